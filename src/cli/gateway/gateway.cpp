#include "cli/gateway/gateway.hpp"

#include "base/error.hpp"

namespace branchly::cli::serve {
namespace {

std::string find_auth_function(db::Connection& connection, const std::string& name) {
  const auto found = connection.value(
      "SELECT pg_catalog.format('%s.%I', pronamespace::pg_catalog.regnamespace, proname) FROM "
      "pg_catalog.pg_proc"
      " WHERE oid = pg_catalog.to_regprocedure($1) AND prorettype = 'text'::pg_catalog.regtype AND NOT "
      "proretset",
      {name + "(text, text, text)"});
  if (found) return *found;
  throw Error(ErrorCode::not_found, "there is no authentication function " + in_quotes(name))
      .hint("It must take (username text, password text, repo text) and return text.");
}

}  // namespace

Gateway::Gateway(const Options& chosen)
    : options(chosen),
      pool(options.db, kApplication, options.pool_size, timeout()),
      health_pool(options.db, kApplication, 1, timeout()),
      spool_space(uint64_t{options.spool_megabytes} << 20) {
  db::Connection connection(options.db, kApplication);
  extension.emplace(connection);
  if (!options.replica.empty()) replica.emplace(options.replica, options.pool_size);
  if (!options.auth_function.empty()) auth_function = find_auth_function(connection, options.auth_function);
}

}  // namespace branchly::cli::serve
