// The hunks of one file in a patch.
#pragma once

#include "git/apply/patch.hpp"
#include "git/apply/patch_lines.hpp"

namespace branchly {

// Reads those that start here. Throws `invalid`, also if a changed line follows that no hunk counts.
std::vector<PatchHunk> take_hunks(PatchLines& lines, Bytes path, bool recount);

struct SignedLine {
  // ' ', '-' or '+'.
  char sign;
  // With its line end, unless the patch says that it has none.
  Bytes text;
};

// Takes a line off the front of a hunk's body, which must not be empty.
SignedLine take_hunk_line(Bytes& body);

}  // namespace branchly
