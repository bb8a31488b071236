// One row's write as a whole statement, for a table to which the application has added triggers, rules,
// foreign keys or defaults. The executor then does all that it would for the application's own statement.
//
// As through a view, privileges and row-level security are those of the table's owner, while triggers run as
// the caller. Each throws `refused` if a trigger or a rule keeps the row from being written.
#pragma once

#include "pg/server/table.hpp"

namespace branchly::pg {

void insert_by_statement(Relation table, Cells row);
// The row at `place` must be locked.
void update_by_statement(Relation table, ItemPointerData place, Changes changes);
void delete_by_statement(Relation table, ItemPointerData place);

// Whether one of these is under way, so that the caller is its trigger.
bool is_in_trigger();

}  // namespace branchly::pg
