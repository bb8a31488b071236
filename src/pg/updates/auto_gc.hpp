// Maintenance that happens by itself. A transaction that leaves a repository past a threshold starts a
// background worker as it commits; the worker ends when it has nothing to do.
#pragma once

#include "repo/maintenance/gc.hpp"

namespace branchly::pg {

// What a worker is started with.
struct WorkerOrder {
  // The zero key stands for every repository.
  StorageKey repo;
  // A prepared transaction whose end it is to wait for, or 0.
  uint32_t prepared = 0;
};

bool is_overdue(const Usage& usage);

// Has a worker look at the repository if the current transaction commits.
void schedule_gc(const StorageKey& repo);

// By the settings, with another age for pruning if one is given.
GcRequest gc_request(std::optional<Instant> prune_before = {});

}  // namespace branchly::pg
