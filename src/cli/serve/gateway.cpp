#include "cli/serve/gateway.hpp"

#include "base/error.hpp"

namespace branchly::cli::serve {
namespace {

std::string find_schema(db::Connection& connection) {
  const auto schema = connection.value(
      "SELECT extnamespace::pg_catalog.regnamespace::text FROM pg_catalog.pg_extension WHERE extname = "
      "'branchly'");
  if (schema) return *schema;
  // The front server of several shards has proxies in the extension's place.
  const auto proxies = connection.value(
      "SELECT pronamespace::pg_catalog.regnamespace::text FROM pg_catalog.pg_proc, pg_catalog.pg_namespace"
      " WHERE proname = 'branchly_use_token' AND nspname = 'branchly_proxy' AND proowner = nspowner");
  if (proxies) return *proxies;
  throw Error(ErrorCode::not_found, "the database does not have the branchly extension")
      .hint("Run CREATE EXTENSION branchly in it, or name another with --db.");
}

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
      pool(options.db, options.pool_size, timeout()),
      health_pool(options.db, 1, timeout()),
      spool_space(uint64_t{options.spool_megabytes} << 20) {
  db::Connection connection(options.db, "branchly serve");
  schema = find_schema(connection);
  if (!options.replica.empty()) replica.emplace(options.replica, options.pool_size);
  if (!options.auth_function.empty()) auth_function = find_auth_function(connection, options.auth_function);
}

}  // namespace branchly::cli::serve
