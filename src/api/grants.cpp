// Functions that give, take and restrict access.
#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/access/policies.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

Oid role_argument(Call& call) { return pg::find_role(call.server_text("role")); }

void begin_administration() {
  pg::require_writable();
  pg::View view(pg::View::Kind::transaction);
  pg::require_administrator(view);
}

void change_administrator(Call& call, Access access) {
  const Oid role = role_argument(call);
  begin_administration();
  pg::set_grant(role, pg::kEverything, access);
}

void change_grant(Call& call, Access access) {
  pg::require_writable();
  pg::View view(pg::View::Kind::transaction);
  pg::GrantScope scope{call.text("tenant")};
  if (call.has("name")) {
    const auto name = pg::RepoName::parse(concat(scope.tenant, "/", call.text("name")));
    scope.repo = call.open_session(name, Access::admin, pg::Session::Intent::write).record().settings.key;
  } else if (scope.tenant == pg::kAnyTenant) {
    pg::require_administrator(view);
  } else {
    pg::check_tenant_name(scope.tenant);
    pg::require_tenant_access(view, scope.tenant, Access::admin);
  }
  pg::set_grant(role_argument(call), scope, access);
}

}  // namespace

BRANCHLY_FUNCTION(branchly_grant, call) {
  change_grant(call, pg::parse_access(call.text("permission")));
  return {};
}

BRANCHLY_FUNCTION(branchly_revoke, call) {
  change_grant(call, Access::none);
  return {};
}

BRANCHLY_FUNCTION(branchly_add_administrator, call) {
  change_administrator(call, Access::admin);
  return {};
}

BRANCHLY_FUNCTION(branchly_remove_administrator, call) {
  change_administrator(call, Access::none);
  return {};
}

BRANCHLY_FUNCTION(branchly_create_policy, call) {
  const Bytes name = call.server_text("name");
  const Bytes expression = call.stored_text("expression");
  begin_administration();
  const Access restricts = pg::parse_access(call.optional_text("restricts").value_or("read"));
  pg::retry_on_clash([&] { pg::create_policy(name, expression, restricts); });
  return {};
}

BRANCHLY_FUNCTION(branchly_drop_policy, call) {
  const Bytes name = call.server_text("name");
  begin_administration();
  pg::drop_policy(name);
  return {};
}

// Behind the row-level policies.
BRANCHLY_FUNCTION(branchly_caller_may, call) {
  pg::View view(pg::View::Kind::statement);
  const pg::GrantScope scope{call.text("tenant"), pg::datum_key(call.datum("repo_id", UUIDOID))};
  return Cell::boolean(pg::caller_may_select(view, scope, pg::parse_access(call.text("permission"))));
}

}  // namespace branchly::api
