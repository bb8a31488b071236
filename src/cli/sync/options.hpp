#pragma once

#include <string>
#include <vector>

namespace branchly::cli::sync {

struct Options {
  std::string db;
  // HOST, HOST:PORT, or either after "*." for every host below it.
  std::vector<std::string> allowed_hosts;
  std::string credentials;
  std::string credential_helper;
  std::string ca_file;
  unsigned jobs = 128;
  unsigned jobs_per_host = 8;
  unsigned pool_size = 4;
  unsigned timeout_seconds = 60;
  unsigned job_seconds = 3600;
  unsigned lease_seconds = 20;
  bool once = false;
  bool quiet = false;
};

// Returns its exit status, or throws.
int run(const Options& options);

}  // namespace branchly::cli::sync
