// What all requests share.
#pragma once

#include <string>

#include "cli/db/extension.hpp"
#include "cli/db/pool.hpp"
#include "cli/gateway/options.hpp"
#include "cli/gateway/replica.hpp"
#include "cli/gateway/spool.hpp"

namespace branchly::cli::serve {

struct Gateway {
  // Throws unless the database has the extension, and the authentication function if one is named.
  explicit Gateway(const Options& chosen);

  std::chrono::seconds timeout() const { return std::chrono::seconds(options.timeout_seconds); }
  // `SELECT` of a call to one of the extension's functions, wherever that is installed.
  std::string select(Bytes call) const { return extension->select(call); }
  std::string qualified(Bytes call) const { return extension->qualified(call); }

  const Options options;
  db::Pool pool;
  // Apart, so that health checks and scrapes neither wait behind transfers nor crowd them out.
  db::Pool health_pool;
  SpoolSpace spool_space;
  std::optional<Replica> replica;
  std::optional<db::Extension> extension;
  // Quoted by the server, ready for a query.
  std::string auth_function;
};

}  // namespace branchly::cli::serve
