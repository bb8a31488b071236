// Commits that rows of the application's keep alive.
//
// The trigger branchly_keep_commit adds a row to branchly.holds for each id that it lets through, as a writer
// of the repository. Nothing counts, and nothing is told of a deletion: maintenance looks in the
// application's tables, so that TRUNCATE, DROP TABLE and a restore need no care. A hold and the row that
// caused it become visible together, and maintenance replaces only holds that it saw before it looked, so it
// takes no lock that the trigger waits for.
//
// Any role can put the trigger on a table of its own, and forks have the same commits. So a hold records the
// table that it was taken for, and only a row that names the repository counts. A hold from before 0.3.0 has
// no table until maintenance finds one.
#pragma once

#include <map>

#include "pg/server/view.hpp"
#include "storage/adapter.hpp"

namespace branchly::pg {

void hold_commit(const StorageKey& repo, const ObjectId& commit, Oid table);

// Each once.
std::vector<ObjectId> list_holds(View& view, const StorageKey& repo);

// The held commits that a row still names, each with the words for one such table.
std::map<ObjectId, std::string> find_holders(View& view, const StorageKey& repo);
// Moves the holds on these commits to their new ids, and forgets all others. The caller keeps writers away.
void move_holds(const StorageKey& repo, const std::map<ObjectId, ObjectId>& new_ids);

// Leaves one row for each commit and table. If one was last confirmed before `before`, it looks for them all,
// and forgets those that it has missed since then. The caller keeps other maintenance away.
void review_holds(const StorageKey& repo, Instant before);

}  // namespace branchly::pg
