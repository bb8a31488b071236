// The command line of `branchly serve`.
#pragma once

#include <string>
#include <vector>

namespace branchly::cli::serve {

// To the database.
inline constexpr const char* kApplication = "branchly serve";

struct Options {
  std::string listen = "127.0.0.1:8080";
  std::string db;
  std::string replica;
  bool no_auth = false;
  std::string auth_function;
  std::vector<std::string> cors_origins;
  bool no_pages = false;
  std::string tls_cert;
  std::string tls_key;
  unsigned pool_size = 10;
  unsigned max_connections = 256;
  // Zero sets no limit.
  unsigned max_connections_per_address = 0;
  unsigned timeout_seconds = 60;
  unsigned shutdown_seconds = 30;
  unsigned spool_megabytes = 4096;
  bool quiet = false;
};

}  // namespace branchly::cli::serve
