// Following lines from one version of a file to the version before it.
#pragma once

#include "git/diff/line_diff.hpp"

namespace branchly {

// Consecutive lines of the blamed file, and where they lie in some version of it.
struct LineRun {
  LineRange in_version;
  // The blamed file's line for the first of them, from 0.
  uint32_t first_line;
};

using LineRuns = LineVector<LineRun>;

// Splits `runs`, which lie in the new side of `changes`. What the old side has too is returned, in that
// side's numbers; the rest stays. Runs may be in any order, and may overlap.
LineRuns take_unchanged(LineRuns& runs, std::span<const LineChange> changes);

}  // namespace branchly
