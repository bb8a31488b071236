// The application's restrictions on who may use which repository. They are rows that each access check
// evaluates, not catalog entries, so a dump carries them and no restore can lose one unnoticed.
#pragma once

#include "pg/access/grants.hpp"

namespace branchly::pg {

// `expression` is SQL over a row of branchly.repos, in the database's encoding. It restricts access of the
// level `restricts` and above. Throws `exists`, or what PostgreSQL has against the expression.
void create_policy(Bytes name, Bytes expression, Access restricts);
// Throws `not_found`.
void drop_policy(Bytes name);

// Whether someone has added to the table's policies with CREATE POLICY.
bool has_foreign_policy(const Table& table);

// Whether any policy restricts access of that level.
bool has_policies(View& view, Access wanted);

// Evaluates them as `role`. Administrators are exempt, as a table's owner is from its policies.
bool passes_policies(View& view, const GrantScope& repo, Oid role, Access wanted);

// For reading a repository whose row is given as JSON.
bool passed_policies(View& view, Bytes last_row, Oid role);

}  // namespace branchly::pg
