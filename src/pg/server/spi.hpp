// Running SQL, for what must pass through the application's own code or policies.
#pragma once

#include "pg/server/cell.hpp"

struct SnapshotData;

namespace branchly::pg {

struct SqlArgument {
  Oid type;
  Cell value;
};

// Runs a read-only query as the current user, under `snapshot`, and says whether its first value is true.
// Its plan is kept for the next time.
bool query_is_true(const std::string& sql, std::initializer_list<SqlArgument> arguments,
                   SnapshotData* snapshot);

// Runs a statement that may write, as the current user.
void execute(const std::string& sql, std::initializer_list<SqlArgument> arguments);

// For its lifetime, SQL runs as `role`. Names resolve to pg_catalog alone, literals are read one way, and
// the session's role and settings cannot be changed, so that neither side can lay a trap for the other.
class ActingAs {
 public:
  explicit ActingAs(Oid role);
  ActingAs(const ActingAs&) = delete;
  ActingAs& operator=(const ActingAs&) = delete;
  ~ActingAs();

 private:
  Oid outer_role_ = InvalidOid;
  int outer_context_ = 0;
  int settings_level_ = 0;
};

}  // namespace branchly::pg
