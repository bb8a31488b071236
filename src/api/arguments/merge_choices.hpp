#pragma once

#include "api/arguments/arguments.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly::api {

// From "favor", "resolutions", "json_merge" and "conflict_style". Throws `invalid`.
MergeChoices read_merge_choices(Arguments& call);

}  // namespace branchly::api
