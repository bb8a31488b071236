#include "pg/updates/feed.hpp"

#include <map>

#include "base/error.hpp"
#include "pg/access/access.hpp"
#include "pg/server/settings.hpp"
#include "pg/updates/feed_cursor.hpp"

extern "C" {
#include <access/transam.h>
#include <access/xact.h>
#include <access/xlog.h>
#include <access/xlog_internal.h>
#include <commands/async.h>
#include <utils/rel.h>
#include <utils/snapshot.h>
}

namespace branchly::pg {
namespace {

// The current transaction is not among them.
EndedTransactions ended_transactions(const SnapshotData& snapshot) {
  const uint64_t next = U64FromFullTransactionId(guarded([] { return ReadNextFullTransactionId(); }));
  const auto widened = [&](TransactionId id) {
    return next - static_cast<uint32_t>(static_cast<uint32_t>(next) - id);
  };
  EndedTransactions ended{widened(snapshot.xmax), {}};
  // A standby lists every running transaction as a subtransaction.
  const std::span running = snapshot.takenDuringRecovery ? std::span(snapshot.subxip, snapshot.subxcnt)
                                                         : std::span(snapshot.xip, snapshot.xcnt);
  for (const TransactionId id : running) ended.open.push_back(widened(id));
  if (const TransactionId own = GetTopTransactionIdIfAny(); TransactionIdIsValid(own))
    ended.open.push_back(widened(own));
  std::erase_if(ended.open, [&](uint64_t id) { return id >= ended.end; });
  std::sort(ended.open.begin(), ended.open.end());
  return ended;
}

enum ChangeColumn : uint8_t {
  kChangeRepo,
  kChangeAt,
  kTransaction,
  kFirstOpen,
  kExpiredBy,
  kChangeRef,
  kChangeOld,
  kChangeNew,
  kChangeActor
};

[[noreturn]] void fail_cursor(Bytes problem) {
  throw Error(ErrorCode::not_found, concat("the cursor ", problem))
      .hint("Start again without a cursor, and compare with branchly_refs what you may have missed.");
}

// A cursor says which transactions have ended. A crash forgets those that had not reached the disk, and the
// cursor would then wait for ids that have yet to be given out, or have shown a commit that was lost.
void make_ended_transactions_durable() {
  guarded([] {
    if (RecoveryInProgress()) return;
    XLogRecPtr end = GetXLogInsertRecPtr();
    // Just past a page's header, it is beyond all that can be flushed.
    const uint64_t header =
        XLogSegmentOffset(end, wal_segment_size) < XLOG_BLCKSZ ? SizeOfXLogLongPHD : SizeOfXLogShortPHD;
    if (end % XLOG_BLCKSZ == header) end -= header;
    XLogFlush(end);
  });
}

class FeedReader {
 public:
  using Visit = FunctionRef<void(Bytes, const RepoName&, const ReflogEntry&)>;

  FeedReader(uint32_t max_count, Visit visit) : room_(max_count), visit_(visit) {}

  void read(std::optional<Bytes> after) {
    const uint64_t origin =
        (GetSystemIdentifier() ^ (uint64_t{MyDatabaseId} << 31) ^ RelationGetRelid(table_.relation())) %
        (uint64_t{1} << 35);
    EndedTransactions now = ended_transactions(*view_.snapshot());
    FeedCursor cursor{.origin = origin, .seen = {}, .batch = {}};
    is_resuming_ = after.has_value();
    if (after) {
      cursor = FeedCursor::parse(*after);
      if (cursor.origin != origin) fail_cursor("is from another database, or from before a restore");
      // A replica, or an old snapshot, may not have reached the cursor yet.
      if (!now.includes(cursor.batch)) return;
      read_batch(cursor);
    }
    cursor = {origin, std::move(cursor.batch), std::move(now), 0};
    const auto start = after ? earliest_in(cursor) : std::optional<Instant>(1);
    cursor.reached = start.value_or(1) - 1;
    const size_t room = room_;
    if (start) read_batch(cursor);
    if (room_ != room) make_ended_transactions_durable();
  }

 private:
  struct Change {
    const RepoName* repo;
    ReflogEntry entry;
  };

  static bool is_in(const FeedCursor& cursor, Scan& row) {
    const auto id = static_cast<uint64_t>(row.int8(kTransaction));
    return cursor.batch.contains(id) && !cursor.seen.contains(id);
  }

  std::optional<Instant> earliest_in(const FeedCursor& cursor) {
    std::optional<Instant> earliest;
    const auto look = [&](uint64_t from, uint64_t to) {
      for (Scan row(table_, view_.snapshot(), {},
                    {.index = "changes_by_transaction",
                     .from = Cell::number(from),
                     .to = Cell::number(to),
                     .untracked = true});
           room_ > 0 && row.next();) {
        if (is_in(cursor, row)) earliest = std::min(earliest.value_or(INT64_MAX), row.time(kChangeAt));
      }
    };
    for (const uint64_t id : cursor.seen.open) look(id, id);
    look(cursor.seen.end, cursor.batch.end);
    return earliest;
  }

  const RepoName* name_if_readable(const StorageKey& key) {
    const auto [known, is_new] = names_.try_emplace(key);
    if (const auto repo = is_new ? find_repo(view_, key) : std::nullopt;
        repo && caller_may(view_, *repo, Access::read))
      known->second = repo->name;
    return known->second ? &*known->second : nullptr;
  }

  // A cursor cannot stand between changes of one instant, so it stays before them until the last.
  void emit(FeedCursor& cursor, std::vector<Change>& tied) {
    for (const Change& change : tied) {
      cursor.reached = change.entry.at - (&change == &tied.back() ? 0 : 1);
      visit_(cursor.format(), *change.repo, change.entry);
    }
    room_ -= std::min<size_t>(room_, tied.size());
    tied.clear();
  }

  void read_batch(FeedCursor& cursor) {
    std::vector<Change> tied;
    for (Scan row(table_, view_.snapshot(), {},
                  {.index = "changes_by_time", .from = Cell::time(cursor.reached), .untracked = true});
         room_ > 0 && row.next();) {
      const Instant at = row.time(kChangeAt);
      if (!tied.empty() && tied.front().entry.at != at) emit(cursor, tied);
      const RepoName* repo = room_ > 0 && at > cursor.reached && is_in(cursor, row)
                                 ? name_if_readable(row.key(kChangeRepo))
                                 : nullptr;
      if (repo == nullptr) continue;
      // A marker that was there when a consumer first looked stands for nothing that it was promised.
      if (row.is_null(kExpiredBy)) {
        tied.push_back({repo,
                        {std::string(row.bytes(kChangeRef)), row.id(kChangeOld), row.id(kChangeNew), "",
                         std::string(row.bytes(kChangeActor)), at}});
      } else if (cursor.seen.end != 0 || (!cursor.batch.contains(row.int8(kExpiredBy)) && is_resuming_)) {
        fail_cursor("is older than the changes that are kept");
      }
    }
    emit(cursor, tied);
  }

  View view_{View::Kind::statement};
  Table table_{"changes", Table::Use::read};
  bool is_resuming_ = false;
  size_t room_;
  Visit visit_;
  std::map<StorageKey, std::optional<RepoName>> names_;
};

}  // namespace

void publish_change(View& view, const StorageKey& repo, const ReflogEntry& entry) {
  const uint64_t transaction = U64FromFullTransactionId(guarded([] { return GetTopFullTransactionId(); }));
  Table("changes", Table::Use::write)
      .insert({Cell::key(repo), Cell::time(entry.at), Cell::number(transaction),
               Cell::number(ended_transactions(*view.snapshot()).first_open()), Cell(), Cell::raw(entry.ref),
               Cell::raw_or_null(entry.old_id.raw()), Cell::raw_or_null(entry.new_id.raw()),
               Cell::raw(entry.actor)});
  // Any role may listen, so the payload says nothing.
  if (feed_settings.notify) guarded([] { Async_Notify("branchly", ""); });
}

void read_changes(std::optional<Bytes> after, uint32_t max_count,
                  FunctionRef<void(Bytes, const RepoName&, const ReflogEntry&)> visit) {
  FeedReader(max_count, visit).read(after);
}

// The newest old change stays as a marker, and those go that had committed before it was written. Whoever
// has yet to see one of them has yet to see the marker, and so learns of the gap. Any other
// old change becomes a marker too, so that what is left of a ref's changes has no gap.
void expire_changes(View& view, const StorageKey& repo, Instant before) {
  Table table("changes", Table::Use::write);
  std::optional<std::pair<int64_t, int64_t>> marker;
  for (Scan row(table, view.snapshot(), {Cell::key(repo)},
                {.to = Cell::time(before), .backward = true, .untracked = true});
       row.next();) {
    if (marker && (row.int8(kTransaction) == marker->first || row.int8(kTransaction) < marker->second)) {
      row.remove();
      continue;
    }
    if (!marker) marker = {row.int8(kTransaction), row.int8(kFirstOpen)};
    if (!row.is_null(kExpiredBy)) continue;
    const FullTransactionId own = guarded([] { return GetTopFullTransactionId(); });
    row.update({{kExpiredBy, Cell::number(U64FromFullTransactionId(own))}});
  }
}

}  // namespace branchly::pg
