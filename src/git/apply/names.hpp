// The names of files in a patch's headers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// What follows "--- " or "+++ ".
struct PatchName {
  explicit PatchName(Bytes text);

  // With its prefix. Empty for /dev/null.
  std::string name;
  // By /dev/null, or by the date 1970 that `diff -N` gives.
  bool is_absent = false;
};

// Unquoted, and without its first `count` directories. Empty if it has too few.
std::string stripped_name(Bytes written, uint32_t count);

// The path that both names of a "diff --git" line stand for. Empty if there is none.
std::string path_in_git_header(Bytes names, std::optional<uint32_t> strip);

// The paths that a pair of names may stand for, the likeliest first.
std::vector<std::string> candidate_paths(const PatchName& before, const PatchName& after,
                                         std::optional<uint32_t> strip);

}  // namespace branchly
