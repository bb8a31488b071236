#pragma once

#include <span>

#include "git/apply/content.hpp"
#include "git/apply/hunks.hpp"

namespace branchly {

// As in Git, each hunk goes to the nearest place that has all of its lines and that no earlier hunk took, and
// one that was made at an end of the file must be at that end. Throws `conflict`.
std::string apply_hunks(Bytes text, std::span<const PatchHunk> hunks, Bytes path, Leniency leniency);

}  // namespace branchly
