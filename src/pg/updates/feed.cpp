#include "pg/updates/feed.hpp"

#include <map>

#include "base/error.hpp"
#include "pg/access/access.hpp"
#include "pg/access/deleted_repos.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/settings.hpp"
#include "pg/updates/feed_cursor.hpp"

extern "C" {
#include <access/transam.h>
#include <access/xact.h>
#include <access/xlog.h>
#include <access/xlog_internal.h>
#include <access/xlogrecovery.h>
#include <commands/async.h>
#include <utils/rel.h>
#include <utils/snapshot.h>
}

namespace branchly::pg {
namespace {

// The 64-bit id of a transaction that began before `next`.
uint64_t widened(TransactionId id, uint64_t next) {
  return next - static_cast<uint32_t>(static_cast<uint32_t>(next) - id);
}

// The current transaction is not among them.
EndedTransactions ended_transactions(const SnapshotData& snapshot) {
  const uint64_t next = U64FromFullTransactionId(guarded([] { return ReadNextFullTransactionId(); }));
  EndedTransactions ended{widened(snapshot.xmax, next), {}};
  // A standby lists every running transaction as a subtransaction.
  const std::span running = snapshot.takenDuringRecovery ? std::span(snapshot.subxip, snapshot.subxcnt)
                                                         : std::span(snapshot.xip, snapshot.xcnt);
  for (const TransactionId id : running) ended.open.push_back(widened(id, next));
  if (const TransactionId own = GetTopTransactionIdIfAny(); TransactionIdIsValid(own))
    ended.open.push_back(widened(own, next));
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
  kChangeActor,
  kFormerName
};

constexpr int kChangesByTime[] = {kChangeAt};
constexpr int kChangesByTransaction[] = {kTransaction};

[[noreturn]] void fail_cursor(Bytes problem) {
  throw Error(ErrorCode::not_found, concat("the cursor ", problem))
      .hint("Start again without a cursor, and compare with branchly_refs what you may have missed.");
}

// How far the log has been written, or replayed.
XLogRecPtr log_position() {
  return guarded([] {
    if (RecoveryInProgress()) return GetCurrentReplayRecPtr(nullptr);
    const XLogRecPtr end = GetXLogInsertRecPtr();
    // Just past a page's header, it is beyond all that can be flushed.
    const uint64_t header =
        XLogSegmentOffset(end, wal_segment_size) < XLOG_BLCKSZ ? SizeOfXLogLongPHD : SizeOfXLogShortPHD;
    return end % XLOG_BLCKSZ == header ? end - header : end;
  });
}

// A cursor says which transactions have ended. A crash forgets those that had not reached the disk, and the
// cursor would then wait for ids that have yet to be given out, or have shown a commit that was lost.
void make_ended_transactions_durable() {
  const XLogRecPtr end = log_position();
  guarded([&] {
    if (!RecoveryInProgress()) XLogFlush(end);
  });
}

// Whether `now` shows every commit that the cursor's batch does; a replica or an old snapshot may not. A
// standby also lists the savepoints of open transactions, which the primary's cursor takes for ended. Once
// the standby has replayed far enough, an id that has not committed is one of those, and no change bears it.
bool catch_up(EndedTransactions& now, const FeedCursor& cursor) {
  if (now.end < cursor.batch.end) return false;
  const auto is_disputed = [&](uint64_t id) { return cursor.batch.contains(id); };
  for (const uint64_t id : now.open) {
    if (is_disputed(id) && (cursor.log_position == 0 || !guarded([&] {
                              return RecoveryInProgress() &&
                                     GetXLogReplayRecPtr(nullptr) >= cursor.log_position &&
                                     !TransactionIdDidCommit(static_cast<TransactionId>(id));
                            })))
      return false;
  }
  std::erase_if(now.open, is_disputed);
  return true;
}

uint64_t origin_of(const Table& changes) {
  return (GetSystemIdentifier() ^ (uint64_t{MyDatabaseId} << 31) ^ RelationGetRelid(changes.relation())) %
         (uint64_t{1} << 35);
}

class FeedReader {
 public:
  using Visit = FunctionRef<void(Bytes, const RepoName&, const ReflogEntry&)>;

  FeedReader(uint32_t max_count, Visit visit) : room_(max_count), visit_(visit) {}

  void read(std::optional<Bytes> after) {
    const uint64_t origin = origin_of(table_);
    EndedTransactions now = ended_transactions(*view_.snapshot());
    FeedCursor cursor{.origin = origin, .seen = {}, .batch = {}};
    is_resuming_ = after.has_value();
    if (after) {
      cursor = FeedCursor::parse(*after);
      if (cursor.origin != origin) fail_cursor("is from another database, or from before a restore");
      if (!catch_up(now, cursor)) return;
      read_batch(cursor);
    }
    cursor = {origin, std::move(cursor.batch), std::move(now), 0, log_position()};
    const auto start = after ? earliest_in(cursor) : std::optional<Instant>(1);
    cursor.reached = start.value_or(1) - 1;
    const size_t room = room_;
    if (start) read_batch(cursor);
    if (room_ != room) make_ended_transactions_durable();
  }

 private:
  struct Change {
    RepoName repo;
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
                    {.index = kChangesByTransaction,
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
    if (is_new) {
      const auto repo = find_repo(view_, key);
      known->second = !repo                                    ? deleted_repo_name(view_, key)
                      : caller_may(view_, *repo, Access::read) ? std::optional(repo->name)
                                                               : std::nullopt;
    }
    return known->second ? &*known->second : nullptr;
  }

  // A cursor cannot stand between changes of one instant, so it stays before them until the last.
  void emit(FeedCursor& cursor, std::vector<Change>& tied) {
    for (const Change& change : tied) {
      cursor.reached = change.entry.at - (&change == &tied.back() ? 0 : 1);
      visit_(cursor.format(), change.repo, change.entry);
    }
    room_ -= std::min<size_t>(room_, tied.size());
    tied.clear();
  }

  void read_batch(FeedCursor& cursor) {
    std::vector<Change> tied;
    for (Scan row(table_, view_.snapshot(), {},
                  {.index = kChangesByTime, .from = Cell::time(cursor.reached), .untracked = true});
         room_ > 0 && row.next();) {
      const Instant at = row.time(kChangeAt);
      if (!tied.empty() && tied.front().entry.at != at) emit(cursor, tied);
      const RepoName* repo = room_ > 0 && at > cursor.reached && is_in(cursor, row)
                                 ? name_if_readable(row.key(kChangeRepo))
                                 : nullptr;
      if (repo == nullptr) continue;
      // A marker that was there when a consumer first looked stands for nothing that it was promised.
      if (row.is_null(kExpiredBy)) {
        const Bytes former = row.has_column(kFormerName) ? row.bytes(kFormerName) : "";
        tied.push_back({{repo->tenant, former.empty() ? repo->name : std::string(former)},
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

void publish_change(View& view, const StorageKey& repo, const ReflogEntry& entry, Bytes former_name) {
  const uint64_t transaction = U64FromFullTransactionId(guarded([] { return GetTopFullTransactionId(); }));
  const uint64_t first_open =
      widened(view.snapshot()->xmin, U64FromFullTransactionId(guarded(ReadNextFullTransactionId)));
  Table table("changes", Table::Use::write);
  const auto insert = [&](auto... more) {
    table.insert({Cell::key(repo), Cell::time(entry.at), Cell::number(transaction),
                  Cell::number(std::min(first_open, transaction)), Cell(), Cell::raw(entry.ref),
                  Cell::raw_or_null(entry.old_id.raw()), Cell::raw_or_null(entry.new_id.raw()),
                  Cell::raw(entry.actor), more...});
  };
  former_name.empty() ? insert() : insert(Cell::raw(former_name));
  // Any role may listen, so the payload says nothing.
  if (feed_settings.notify) guarded([] { Async_Notify("branchly", ""); });
}

void read_changes(std::optional<Bytes> after, uint32_t max_count,
                  FunctionRef<void(Bytes, const RepoName&, const ReflogEntry&)> visit) {
  FeedReader(max_count, visit).read(after);
}

std::string current_cursor() {
  View view(View::Kind::statement);
  const EndedTransactions now = ended_transactions(*view.snapshot());
  return FeedCursor{origin_of(Table("changes", Table::Use::read)), now, now, current_instant(),
                    log_position()}
      .format();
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
      row.remove(view);
      continue;
    }
    if (!marker) marker = {row.int8(kTransaction), row.int8(kFirstOpen)};
    if (!row.is_null(kExpiredBy) || row.lock(RowLock::update, view) == Locked::no) continue;
    const FullTransactionId own = guarded([] { return GetTopFullTransactionId(); });
    row.update({{kExpiredBy, Cell::number(U64FromFullTransactionId(own))}});
  }
}

// A repository's markers outlast its changes, so that a consumer who is late is still told.
void expire_deleted_repos(Instant now) {
  const Instant changes_before = now - Instant{feed_settings.retention} * 1'000'000;
  const Instant markers_before = changes_before - Instant{gc_settings.reflog_retention} * 1'000'000;
  View latest(View::Kind::latest);
  sweep_deleted_repos(changes_before, [&](const StorageKey& repo, Instant deleted_at) {
    // It may have been restored from a dump.
    if (find_repo(latest, repo)) return true;
    if (deleted_at < markers_before) {
      delete_rows("changes", latest, {Cell::key(repo)}, {.untracked = true});
      return true;
    }
    expire_changes(latest, repo, changes_before);
    return false;
  });
}

}  // namespace branchly::pg
