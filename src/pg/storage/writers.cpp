#include "pg/storage/writers.hpp"

#include <set>

#include "pg/server/lock.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/multixact.h>
#include <access/relscan.h>
#include <access/xact.h>
#include <executor/tuptable.h>
#include <storage/bufmgr.h>
#include <storage/procarray.h>
#include <utils/fmgroids.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

// In microseconds: how long the gate stays shut, at the first attempt, after a writer last finished.
constexpr Instant kFirstShutFor = 200'000;

bool try_lock_row(View& view, const StorageKey& repo) {
  Table table("repos", Table::Use::write);
  Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true});
  if (!row.next() || !row.try_lock(RowLock::exclusive)) return false;
  // A new version of a row that is locked FOR UPDATE fails each writer whose snapshot is older, and so may
  // show it objects that are gone.
  row.update({});
  return true;
}

Instant last_write(const StorageKey& repo) {
  View latest(View::Kind::latest);
  return loose_tally(latest, repo).written_at;
}

// What PostgreSQL keeps about one version of a repository's row.
struct RowHeader {
  // Invalid if there is no such row.
  ItemPointerData place{};
  TransactionId locker = InvalidTransactionId;
  uint16_t flags = HEAP_XMAX_INVALID;
};

RowHeader read_row_header(SnapshotData* snapshot, const StorageKey& repo) {
  Table table("repos", Table::Use::read);
  snapshot = table.snapshot_to_read(snapshot);
  RowHeader header;
  const Datum key_value = Cell::key(repo).datum();
  guarded([&] {
    ScanKeyData key;
    ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_UUID_EQ, key_value);
    Relation repos = table.relation();
    if (!repos->rd_indexvalid) RelationGetIndexList(repos);
    SysScanDesc scan =
        systable_beginscan(repos, repos->rd_pkindex, OidIsValid(repos->rd_pkindex), snapshot, 1, &key);
    if (HeapTuple row = systable_getnext(scan); row != nullptr && TTS_IS_BUFFERTUPLE(scan->slot)) {
      const Buffer buffer = reinterpret_cast<BufferHeapTupleTableSlot*>(scan->slot)->buffer;
      LockBuffer(buffer, BUFFER_LOCK_SHARE);
      header = {row->t_self, HeapTupleHeaderGetRawXmax(row->t_data), row->t_data->t_infomask};
      LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
    }
    systable_endscan(scan);
  });
  return header;
}

// The other transactions that have locked the repository's row. Some may have ended.
std::vector<TransactionId> row_lockers(const StorageKey& repo) {
  const RowHeader header = read_row_header(SnapshotSelf, repo);
  const TransactionId locker = header.locker;
  const uint16_t flags = header.flags;
  if ((flags & HEAP_XMAX_INVALID) != 0) return {};
  std::vector<TransactionId> lockers;
  if ((flags & HEAP_XMAX_IS_MULTI) == 0) {
    lockers.push_back(locker);
  } else {
    MultiXactMember* members = nullptr;
    const int count = guarded(
        [&] { return GetMultiXactIdMembers(locker, &members, false, HEAP_XMAX_IS_LOCKED_ONLY(flags)); });
    for (int i = 0; i < count; ++i) lockers.push_back(members[i].xid);
  }
  std::erase_if(lockers, TransactionIdIsCurrentTransactionId);
  return lockers;
}

// Shuts the gate, and waits for those inside until none has finished for `shut_for`.
bool try_lock_behind_gate(View& view, const StorageKey& repo, Instant shut_for) {
  const BriefLock gate(repo, BriefLock::Purpose::writers_gate);
  // Writers who are queued for one branch leave one by one, and nobody joins them, so this ends.
  for (Instant seen = -1, written = last_write(repo); written != seen;
       seen = std::exchange(written, last_write(repo))) {
    for (const Instant until = current_instant() + shut_for; current_instant() < until; pause_for(1)) {
      if (try_lock_row(view, repo)) return true;
    }
  }
  return false;
}

// Waits, with the gate open, for the transactions that are inside now. False if one outlasts the deadline.
bool await_present_writers(const StorageKey& repo, Instant deadline) {
  for (const TransactionId writer : row_lockers(repo)) {
    for (; guarded([&] { return TransactionIdIsInProgress(writer); }); pause_for(5)) {
      if (current_instant() >= deadline) return false;
    }
  }
  return true;
}

}  // namespace

void pass_writers_gate(const StorageKey& repo) {
  // A transaction that is inside already must be let through, or it could never leave.
  static TimestampTz transaction = 0;
  static std::set<StorageKey> entered;
  if (std::exchange(transaction, GetCurrentTransactionStartTimestamp()) !=
      GetCurrentTransactionStartTimestamp())
    entered.clear();
  if (entered.insert(repo).second) const BriefLock gate(repo, BriefLock::Purpose::writers_gate, ShareLock);
}

bool is_row_current(View& view, const StorageKey& repo) {
  RowHeader seen = read_row_header(view.snapshot(), repo);
  RowHeader latest = read_row_header(SnapshotSelf, repo);
  return ItemPointerIsValid(&seen.place) && ItemPointerIsValid(&latest.place) &&
         ItemPointerEquals(&seen.place, &latest.place);
}

void keep_writers_out(View& view, const StorageKey& repo, Instant patience) {
  const Instant deadline = current_instant() + patience;
  Instant shut_for = kFirstShutFor;
  for (Instant start = current_instant(); !try_lock_behind_gate(view, repo, shut_for);
       start = current_instant()) {
    if (current_instant() < deadline && await_present_writers(repo, deadline)) {
      // Those who came in meanwhile are likely to take as long as the last ones did.
      shut_for = std::min(2 * (current_instant() - start), patience);
      continue;
    }
    guarded([] {
      ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
              errmsg("could not prune: a transaction that wrote to the repository is still open"),
              errhint("Try again when it has ended."));
    });
  }
  view.refresh();
}

}  // namespace branchly::pg
