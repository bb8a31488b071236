#pragma once

#include <span>

#include "git/apply/content.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// Stages and returns what `git apply` makes of `tree`. Throws `conflict` if the patch does not fit it, or
// `invalid` or `limit`.
ObjectId patched_tree(ObjectStore& store, const ObjectId& tree, std::span<const FilePatch> files,
                      Leniency leniency);

}  // namespace branchly
