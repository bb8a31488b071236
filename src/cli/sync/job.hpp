// Bringing one remote into step. It holds a database connection only for single steps, and never while it
// waits for the host.
#pragma once

#include "cli/db/extension.hpp"
#include "cli/db/pool.hpp"
#include "cli/sync/host_policy.hpp"

namespace branchly::cli::sync {

struct Job {
  std::string repo;
  std::string remote;
  std::string lease;
  std::string url;
  std::vector<std::string> patterns;
};

// Records how it ended, and gives up the lease. Returns whether all is well, and never throws.
bool run_job(const Job& job, db::Pool& pool, const db::Extension& extension, HostPolicy& policy);

}  // namespace branchly::cli::sync
