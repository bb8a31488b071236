#pragma once

#include "api/arguments.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly::api {

// From "favor", "resolutions" and "json_merge". Throws `invalid`.
MergeChoices read_merge_choices(Arguments& call);

}  // namespace branchly::api
