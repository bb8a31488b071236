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
  // It follows a worker that found repositories still in use, and waits before it looks.
  bool comes_back = false;
  // How many workers in a row have come back only to shrink the loose index.
  int tries_to_shrink = 0;
};

bool is_overdue(const Usage& usage);
// Whether it is worth packing once it has been idle.
bool is_untidy(const Usage& usage);

// Has a worker see to the repository, if it needs one and the current transaction commits.
void schedule_gc(const StorageKey& repo, const Usage& usage);

// Without a free slot nothing starts, and a later write tries again.
void start_worker(const WorkerOrder& order);

// By the settings, with another age for pruning if one is given.
GcRequest gc_request(std::optional<Instant> prune_before = {});

}  // namespace branchly::pg
