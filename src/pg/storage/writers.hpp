// How writers and pruning keep out of each other's way. A writer that finds an object stored does not store
// it again, so nothing may be pruned while one is at work. Writers hold the repository's row FOR KEY SHARE,
// and pruning FOR UPDATE.
#pragma once

#include "pg/server/view.hpp"
#include "storage/adapter.hpp"

namespace branchly::pg {

// A writer calls this before it locks the row. Row locks do not queue, so without it a steady stream of
// writers would keep pruning out for ever.
void pass_writers_gate(const StorageKey& repo);

// Whether the view shows the row's latest version, and so no pruning has committed since.
// Call it once the row is locked for key share: that lock alone can miss a pruning which took
// its own lock under a savepoint, since PostgreSQL then records the update as one that changes no key.
bool is_row_current(View& view, const StorageKey& repo);

// Locks the row until the transaction ends, and moves `view`, a latest one, on. While one long transaction
// keeps it waiting, other writers go on. They are held up only for about as long as their own transactions
// have been seen to take. Raises 55P03 if it has to wait again after `patience`.
void keep_writers_out(View& view, const StorageKey& repo, Instant patience);

}  // namespace branchly::pg
