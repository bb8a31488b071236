// Holding a merged file against the three-way merge of the values.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

// JSON Pointers, in the order of the file. Past a megabyte of them, further ones are left out.
struct Findings {
  bool is_clean() const { return clashes.empty() && wrong.empty(); }

  // Where the sides disagree.
  std::vector<std::string> clashes;
  // Where the result is not what it should be, with the winner's value at each clash.
  std::vector<std::string> wrong;
};

// `result` is null if the merged text cannot be read.
Findings check_merge(const Versions& files, const DataNode* result, const KeyRules& rules);

}  // namespace branchly
