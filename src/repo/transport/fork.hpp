// Filling a new repository from another. Each of these also copies the refs, with their lineage.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// Copies the loose objects, for a fork that shares its parent's packs.
void copy_beside_shared_packs(Repository& parent, Repository& fork);
// Writes what the parent's refs reach as one pack of the fork's own.
void copy_reachable(Repository& parent, Repository& fork);
// The same for a fork of the other object format. It warns of what it must leave out.
void copy_converted(Repository& parent, Repository& fork);

}  // namespace branchly
