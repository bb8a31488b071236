#include "pg/access/access.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "pg/access/policies.hpp"
#include "pg/access/tokens.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/settings.hpp"
#include "pg/server/spi.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <rewrite/rowsecurity.h>
#include <tcop/utility.h>
#include <utils/acl.h>
#include <utils/rel.h>
}

namespace branchly::pg {
namespace {

// The role whose grants allow this: the current one, or the maker of the token in use. None if neither.
Oid entitled_role(View& view, const GrantScope& scope, Access wanted) {
  Bytes active = tenant_setting();
  if (!active.empty() && active != scope.tenant) return InvalidOid;
  Oid role = GetUserId();
  if (!token_setting().empty()) {
    const auto token = presented_token(view);
    if (!token || !token->covers(scope, wanted)) return InvalidOid;
    role = token->maker;
    active = scope.tenant;
  }
  return has_grant(view, role, scope, wanted, active) ? role : InvalidOid;
}

bool has_only_our_policies(const Table& repos) {
  const RowSecurityDesc* security = repos.relation()->rd_rsdesc;
  return security != nullptr && list_length(security->policies) == 2 && !has_foreign_policy(repos);
}

// With only our own policies on the table, a query would just repeat caller_may, at many times the cost.
bool passes_row_security(View& view, const RepoRecord& repo, Oid role) {
  Table repos("repos", Table::Use::read);
  const Oid table = RelationGetRelid(repos.relation());
  if (has_only_our_policies(repos) &&
      guarded([&] { return pg_class_aclcheck(table, role, ACL_SELECT); }) == ACLCHECK_OK)
    return true;
  const ActingAs acting(role);
  return query_is_true("SELECT true FROM branchly.repos WHERE id OPERATOR(pg_catalog.=) $1",
                       {{UUIDOID, Cell::key(repo.settings.key)}}, repos.snapshot_to_read(view.snapshot()));
}

// It comes last, and in quotes unless it is plain, so that it cannot pass for a role or a token.
std::string end_user() {
  if (actor_setting().empty()) return {};
  kLongestActor.check(actor_setting().size());
  const std::string name = text_from_server(actor_setting());
  const std::string in_c_quotes = c_quote(name, HighBytes::keep_utf8);
  const bool is_plain =
      in_c_quotes.size() == name.size() + 2 && name.find_first_of("()") == std::string::npos;
  return concat(" (for ", prose_for_server(is_plain ? name : in_c_quotes), ")");
}

[[noreturn]] void fail_denied(Bytes subject, Access wanted) {
  throw Error(ErrorCode::denied,
              concat("permission denied: ", access_name(wanted), " access to ", subject, " is needed"))
      .with("permission", access_name(wanted))
      .hint("An admin can give it with branchly_grant. If branchly.tenant is set, it must name this tenant.");
}

}  // namespace

bool caller_may(View& view, const GrantScope& scope, Access wanted) {
  return OidIsValid(entitled_role(view, scope, wanted));
}

bool caller_may(View& view, const RepoRecord& repo, Access wanted) {
  const Oid role = entitled_role(view, repo.scope(), wanted);
  return OidIsValid(role) && passes_policies(view, repo.scope(), role, wanted) &&
         passes_row_security(view, repo, role);
}

bool caller_could_read(View& view, Bytes tenant, Bytes last_row) {
  const Oid role = entitled_role(view, {tenant}, Access::read);
  if (!OidIsValid(role)) return false;
  // PostgreSQL's own policies can judge only a row that is there.
  return is_administrator(view, role) ||
         (has_only_our_policies(Table("repos", Table::Use::read)) && passed_policies(view, last_row, role));
}

bool caller_may_select(View& view, const GrantScope& scope, Access wanted) {
  // In a query of the caller's own, policies judge the current role and not a token's maker.
  const Oid role = entitled_role(view, scope, wanted);
  return OidIsValid(role) &&
         (role == GetUserId() || has_grant(view, GetUserId(), scope, wanted, scope.tenant)) &&
         (scope.repo == StorageKey() || passes_policies(view, scope, role, wanted));
}

bool has_application_policies(View& view, Access wanted) {
  return has_policies(view, wanted) || !has_only_our_policies(Table("repos", Table::Use::read));
}

void require_tenant_access(View& view, Bytes tenant, Access wanted) {
  if (!caller_may(view, GrantScope{tenant}, wanted)) fail_denied("tenant " + in_quotes(tenant), wanted);
}

void require_administrator(View& view, Bytes tenant) {
  if ((tenant_setting().empty() || tenant_setting() == tenant) && token_setting().empty() &&
      is_administrator(view, GetUserId()))
    return;
  throw Error(ErrorCode::denied, "permission denied: only Branchly's administrators may do this")
      .hint("Call it as a superuser or an administrator, with branchly.tenant unset.");
}

RepoRecord find_permitted_repo(View& view, const RepoName& name, Access wanted) {
  auto repo = find_repo(view, name);
  if (repo && caller_may(view, *repo, wanted)) return std::move(*repo);
  if (repo && wanted > Access::read && caller_may(view, *repo, Access::read))
    fail_denied("repository " + in_quotes(name.full()), wanted);
  fail_no_such_repo(name);
}

void fail_no_such_repo(const RepoName& name) {
  throw Error(ErrorCode::not_found, "repository " + in_quotes(name.full()) + " does not exist")
      .with("repo", name.full())
      .hint("branchly_repos lists the repositories that you may read.");
}

void require_writable() {
  guarded([] {
    PreventCommandIfReadOnly("a Branchly write");
    PreventCommandIfParallelMode("a Branchly write");
  });
}

std::string caller_name(View& view) {
  const auto token = token_setting().empty() ? std::nullopt : presented_token(view);
  if (!token) return role_name(GetUserId()) + end_user();
  const std::string id = to_hex({token->id.data(), 4});
  return concat(role_name(token->maker), " (token ", token->name.empty() ? id : token->name, ")", end_user());
}

}  // namespace branchly::pg
