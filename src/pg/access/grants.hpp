// Which role may do what in which tenant.
#pragma once

#include "pg/server/scan.hpp"

namespace branchly::pg {

// Each includes those before it.
enum class Access : uint8_t { none, read, write, admin };

const char* access_name(Access access);
// Throws `invalid`.
Access parse_access(Bytes name);

// A grant on this tenant opens whichever one branchly.tenant names.
inline constexpr Bytes kAnyTenant = "*";

// What a grant is on. The zero key stands for all of the tenant's repositories.
struct GrantScope {
  Bytes tenant;
  StorageKey repo{};
};

// The scope whose admins administer Branchly itself.
inline constexpr GrantScope kEverything{""};

// Superusers, the extension's owner, and roles with a grant on kEverything.
bool is_administrator(View& view, Oid role);

// Whether `role`, or a role that it inherits from, has `wanted` there. `active_tenant` is the one that a
// grant on kAnyTenant opens.
bool has_grant(View& view, Oid role, const GrantScope& scope, Access wanted, Bytes active_tenant);

// Replaces the role's grant on that scope; Access::none removes it.
void set_grant(Oid role, const GrantScope& scope, Access access);

// The grants, tokens, quota, hooks and signers of a repository that is being deleted.
void remove_grants(View& view, const GrantScope& scope);

// The role in a regrole column. Nobody if the row's column `by_name` disagrees, as it can where rows were
// copied with the triggers off.
Oid stored_role(Scan& row, int column, int by_name);

// In the database's encoding; empty if there is no such role.
std::string role_name(Oid role);

// By a name in the database's encoding. Throws `not_found`.
Oid find_role(Bytes name);

}  // namespace branchly::pg
