// For a commit that blame is told to ignore: the old line that each changed line most likely was.
#pragma once

#include "git/blame/runs.hpp"

namespace branchly {

// Like take_unchanged, for runs that lie within `changes`. A line that is like no old one stays.
LineRuns take_likely_lines(LineRuns& runs, std::span<const LineChange> changes, LineView old_lines,
                           LineView new_lines);

}  // namespace branchly
