// The other repositories that still have what an erasure takes out.
//
// A fork inserts its row and then calls parent_is_unchanged. An erasure locks the parent and then looks for
// repositories, those of open transactions included. So either the erasure sees the fork, or the fork sees
// the erasure, and neither holds a lock for the other's sake.
#pragma once

#include "pg/access/repo_record.hpp"
#include "repo/erasure/traces.hpp"

namespace branchly::pg {

// Waits for an open transaction that has erased in the repository, pruned, renamed or deleted it. Returns
// false if the row has changed since `view` was taken, or raises 40001 if the view cannot move on.
bool parent_is_unchanged(View& view, const StorageKey& parent);

// For a write to `target` that may copy objects from `source`, which it reads through `view`. That view then
// shows any erasure there, or 40001 is raised. Within a tenant the transaction counts as a writer of the
// source, so a later erasure waits for it and reports what it copied. Another tenant must not be able to hold
// an erasure up.
void hold_source(View& view, const RepoRecord& source, const RepoRecord& target);

struct SurvivingCopy {
  bool is_in_other_tenant = false;
  // nullopt if the caller may not read the repository.
  std::optional<RepoName> name;
};

// A repository of another tenant is not even looked at unless the caller may read it. A fork whose
// transaction is still open cannot be looked into, so it counts as having the content.
std::vector<SurvivingCopy> find_surviving_copies(const RepoRecord& erased, Traces& traces,
                                                 const TextFilter& texts);

}  // namespace branchly::pg
