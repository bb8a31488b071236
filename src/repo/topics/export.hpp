// A stack of patches as an ordinary branch.
#pragma once

#include "repo/editing/commit.hpp"

namespace branchly {

// Puts `branch` at one commit for each patch that changes something, on top of the stack's upstream. The last
// has the files of the patch `name`. Throws `stale_ref` if the stack needs an update, and `exists` unless
// `force`.
ObjectId export_topic(Repository& repo, const std::string& name, const RefName& branch, const Authorship& by,
                      bool force);

}  // namespace branchly
