#include "cli/db/extension.hpp"

#include "base/error.hpp"

namespace branchly::cli::db {
namespace {

std::string find_schema(Connection& connection) {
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
      .hint("Run CREATE EXTENSION branchly in it, or name another database.");
}

}  // namespace

Extension::Extension(Connection& connection)
    : schema_(find_schema(connection)),
      has_lfs_(connection.value("SELECT '' FROM pg_catalog.pg_proc WHERE proname = 'branchly_write_lfs'")
                   .has_value()) {}

}  // namespace branchly::cli::db
