#include "pg/access/grants.hpp"

#include "base/error.hpp"
#include "pg/access/planning.hpp"
#include "pg/server/encoding.hpp"

extern "C" {
#include <utils/acl.h>
#include <utils/rel.h>
}

namespace branchly::pg {
namespace {

enum GrantColumn : uint8_t { kRole = 2, kPermission, kGranteeByName };

bool inherits(Oid member, Oid role) {
  return member == role || guarded([&] { return has_privs_of_role(member, role); });
}

bool is_granted(Table& grants, View& view, Oid role, const GrantScope& scope, Access wanted) {
  for (Scan row(grants, view.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)}); row.next();) {
    if (parse_access(row.bytes(kPermission)) >= wanted &&
        inherits(role, stored_role(row, kRole, kGranteeByName)))
      return true;
  }
  return false;
}

// A superuser inherits from every role.
bool owns(const Table& grants, Oid role) { return inherits(role, grants.relation()->rd_rel->relowner); }

}  // namespace

const char* access_name(Access access) {
  return access == Access::read    ? "read"
         : access == Access::write ? "write"
         : access == Access::admin ? "admin"
                                   : "none";
}

Access parse_access(Bytes name) {
  for (const Access access : {Access::read, Access::write, Access::admin}) {
    if (name == access_name(access)) return access;
  }
  throw Error(ErrorCode::invalid, "unknown permission " + in_quotes(name))
      .hint("Use 'read', 'write' or 'admin'.");
}

bool is_administrator(View& view, Oid role) {
  Table grants("grants", Table::Use::read);
  return owns(grants, role) || is_granted(grants, view, role, kEverything, Access::admin);
}

bool has_grant(View& view, Oid role, const GrantScope& scope, Access wanted, Bytes active_tenant) {
  Table grants("grants", Table::Use::read);
  const bool is_active = scope.tenant == active_tenant && !scope.tenant.empty() && scope.tenant != kAnyTenant;
  const auto on = [&](const GrantScope& where) { return is_granted(grants, view, role, where, wanted); };
  return owns(grants, role) || (is_active && on({kAnyTenant})) || on({scope.tenant}) ||
         (scope.repo != StorageKey() && on(scope)) || on(kEverything);
}

void set_grant(Oid role, const GrantScope& scope, Access access) {
  // A lower grant replaces a higher one, so any but the highest may take something away.
  if (scope.repo == StorageKey() && access != Access::admin) replan_direct_queries();
  const Cells key = {Cell::raw(scope.tenant), Cell::key(scope.repo), Cell::oid(role)};
  retry_on_clash([&] {
    View latest(View::Kind::latest);
    if (access == Access::none) return static_cast<void>(delete_rows("grants", latest, key));
    Table grants("grants", Table::Use::write);
    if (Scan row(grants, latest.snapshot(), key);
        row.next() && row.lock(RowLock::exclusive, latest) != Locked::no) {
      row.update({{kPermission, Cell::raw(access_name(access))}});
      return;
    }
    grants.insert(
        {Cell::raw(scope.tenant), Cell::key(scope.repo), Cell::oid(role), Cell::raw(access_name(access))});
  });
}

void remove_grants(View& view, const GrantScope& scope) {
  for (const char* table : {"grants", "tokens", "quotas", "hooks"})
    delete_rows(table, view, {Cell::raw(scope.tenant), Cell::key(scope.repo)});
  if (Table::exists("signers"))
    delete_rows("signers", view, {Cell::raw(scope.tenant), Cell::key(scope.repo)});
}

Oid stored_role(Scan& row, int column, int by_name) {
  const Oid role = DatumGetObjectId(row.datum(column));
  return !row.has_column(by_name) || DatumGetObjectId(row.datum(by_name)) == role ? role : InvalidOid;
}

std::string role_name(Oid role) {
  char* name = guarded([&] { return GetUserNameFromId(role, true); });
  if (name == nullptr) return {};
  std::string copy = name;
  pfree(name);
  return copy;
}

Oid find_role(Bytes name) {
  const std::string text(name);
  const Oid role = guarded([&] { return get_role_oid(text.c_str(), true); });
  if (OidIsValid(role)) return role;
  throw Error(ErrorCode::not_found, "role " + in_quotes(text_from_server(name)) + " does not exist")
      .with("role", text_from_server(name));
}

}  // namespace branchly::pg
