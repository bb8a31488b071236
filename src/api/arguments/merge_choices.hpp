#pragma once

#include "api/arguments/arguments.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly::api {

// From "favor", "resolutions", "conflict_style", and the arguments that say how files are merged. Throws
// `invalid`.
MergeChoices read_merge_choices(Arguments& call);

}  // namespace branchly::api
