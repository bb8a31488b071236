// Maintenance: packing, merging packs, and pruning.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

struct GcRequest {
  // What was stored, or left by a ref, before this time goes unless a ref reaches it.
  Instant prune_before = INT64_MIN;
  // Reflog entries older than this go in any case.
  Instant reflog_before = INT64_MIN;
  // Leaves garbage that is at most a twentieth of a large pack.
  bool spares_little_garbage = false;
  // Unless the caller has just settled which commits are held.
  bool reviews_holds = true;
};

struct GcReport {
  uint64_t packed_objects = 0;
  uint64_t merged_packs = 0;
  uint64_t pruned_objects = 0;
  uint64_t expired_reflog_entries = 0;
  // The size of the merged packs that stay stored, because other repositories use them.
  uint64_t unshared_bytes = 0;
};

// Folds the loose objects and the packs that choose_packs_to_merge names into one new pack. It packs nothing
// if that would grow the repository past a quota, unless there is garbage to prune. Writers are held up only
// while objects are being pruned. Nothing may be staged, and references from graph() do not outlast it.
GcReport collect_garbage(Repository& repo, const GcRequest& request);

}  // namespace branchly
