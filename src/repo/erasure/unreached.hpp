// What a repository stores, whether or not a ref reaches it.
#pragma once

#include "git/history/commit_graph.hpp"
#include "git/packing/object_set.hpp"

namespace branchly {

// These return true as soon as `test` does. An object that is stored twice may be tested twice.
using ObjectTest = FunctionRef<bool(const ObjectId&, ObjectType)>;
bool any_packed_object(StoredPack& pack, ObjectTest test);
bool any_loose_object(ObjectStore& store, ObjectTest test);
bool any_stored_object(ObjectStore& store, ObjectTest test);

// Tips from which everything that is stored outside `reached` can be reached. `reached` is what `live` reach.
std::vector<ObjectId> unreached_tips(CommitGraph& graph, std::span<const ObjectId> live,
                                     const ObjectSet& reached);

}  // namespace branchly
