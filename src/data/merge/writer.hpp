// Writing a merged file out of pieces of its versions. Nothing here proves that the result means what it
// should.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

struct WrittenMerge {
  std::string text;
  // Both sides changed one comment, and the winner's was taken.
  bool has_comment_clash = false;
};

// `roots` cover the text of `files`. The base may be null in both.
WrittenMerge write_merge(const Trio<const DataFile*>& files, const Versions& roots, const KeyRules& rules);

}  // namespace branchly
