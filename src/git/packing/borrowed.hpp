#pragma once

#include "git/history/commit_graph.hpp"

namespace branchly {

// Copies from the store's lender what the commit `tip` reaches and the store lacks, and nothing else.
// Commits come in as a push does, with its checks and limits. Trees and blobs that only staged commits name
// are staged.
void take_borrowed(ObjectStore& store, CommitGraph& lender, const ObjectId& tip);

}  // namespace branchly
