// Our side of one round with a host: taking what it sent, and working out what it should get.
#pragma once

#include "base/byte_source.hpp"
#include "repo/editing/commit.hpp"
#include "repo/remotes/remote.hpp"

namespace branchly {

struct RefPush {
  std::string ref;
  // No id stands for "absent".
  ObjectId old_id;
  ObjectId new_id;
};

struct Reconciled {
  RefStates states;
  std::vector<RefPush> pushes;
};

// Stores `pack`, which is empty or what plan_fetch asked for, and moves and merges our refs as the remote
// says. A ref that is refused or in conflict stops alone. If no ref moves, no object stays. Merges are made
// `by` that caller.
Reconciled reconcile(Repository& repo, const Remote& remote, const RefStates& before, const HostListing& host,
                     ByteSource& pack, const Authorship& by);

// For a remote that is going.
void remove_tracking_refs(Repository& repo, const Remote& remote, const RefStates& states);

}  // namespace branchly
