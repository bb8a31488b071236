// The columns of the application's tables that have the trigger branchly_keep_commit.
#pragma once

#include "base/function_ref.hpp"
#include "base/object_id.hpp"
#include "pg/server/boundary.hpp"

extern "C" {
#include <utils/relcache.h>
}

namespace branchly::pg {

// Its number, from 1, if the table has a column of that name and of a text type; otherwise 0.
int find_text_column(Relation table, const char* name);

// Without the padding of a char(n).
Bytes unpadded_text(Datum value);

// Visits each id that such a column holds in what has committed. It reads the rows directly, so that no
// policy hides one and none of the application's code runs. False if a table was locked, or has lost its
// column.
bool scan_holding_columns(FunctionRef<void(const ObjectId&, Bytes table)> visit);

}  // namespace branchly::pg
