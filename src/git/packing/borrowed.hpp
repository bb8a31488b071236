#pragma once

#include "git/history/commit_graph.hpp"
#include "git/packing/object_set.hpp"

namespace branchly {

// Copies from the store's lender what the commit `tip` reaches and the store lacks, and nothing else.
// Commits come in as a push does, with its checks and limits. Trees and blobs that only staged commits name
// are staged. `on_taken` gets each set of the lender's objects that was copied.
void take_borrowed(ObjectStore& store, CommitGraph& lender, const ObjectId& tip,
                   FunctionRef<void(const ObjectSet&)> on_taken);

}  // namespace branchly
