// The columns of the application's tables that have the trigger branchly_keep_commit.
#pragma once

#include <optional>
#include <set>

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

// A table that has the trigger. A restore changes its oid, and a rename its name.
struct HoldingTable {
  auto operator<=>(const HoldingTable&) const = default;
  bool resembles(const HoldingTable& other) const { return oid == other.oid || name == other.name; }

  Oid oid = InvalidOid;
  // With its schema, in the database's encoding. Empty if it is not known.
  std::string name;
};

HoldingTable describe_holding_table(Oid table);
std::set<HoldingTable> list_holding_tables();

enum class TableReading : uint8_t {
  complete,
  // A trigger names a column that the table lacks, so all of its text columns were read in place of that one.
  trigger_is_broken,
  // The table is locked, or it is unlogged and this is a standby.
  impossible,
};

// Visits each id that the table holds in what has committed, with the name of its repository, or nullopt if a
// broken trigger does not say. It reads the rows directly, so that no policy hides one and none of the
// application's code runs.
using VisitHeldId = FunctionRef<void(const ObjectId&, std::optional<Bytes> repo)>;
TableReading scan_holding_table(Oid table, VisitHeldId visit);

}  // namespace branchly::pg
