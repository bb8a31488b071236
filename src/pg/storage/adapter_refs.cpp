// Refs, a row each, and their log.
#include <map>

#include "pg/observe/operation.hpp"
#include "pg/server/lock.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <access/xact.h>
#include <storage/lmgr.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

enum RefColumn : uint8_t { kCreatedAt = 1, kUpdatedAt, kRefName, kTarget, kPeeled };
enum ReflogColumn : uint8_t { kAt = 1, kLoggedRef, kOldId, kNewId, kAction, kActor, kRenamedFrom };

Ref ref_from(Scan& row) {
  return {std::string(row.bytes(kRefName)), row.id(kTarget), row.id(kPeeled), row.time(kCreatedAt),
          row.time(kUpdatedAt)};
}

// Where this transaction last wrote a ref's row. Its own older versions cannot be pruned until it ends, and
// stepping over them all in the index would make a long run of commits quadratic.
struct LastWrite {
  TransactionId transaction = InvalidTransactionId;
  ItemPointerData place{};
};

LastWrite& last_write_of(const StorageKey& repo, Bytes name) {
  static std::array<LastWrite, 256> writes;
  return writes[(std::hash<Bytes>()(name) ^ load_u32(repo.data())) % writes.size()];
}

// For a scan of that one ref.
bool find_row(Scan& row, const StorageKey& repo, Bytes name) {
  const LastWrite& last = last_write_of(repo, name);
  const bool is_ours =
      TransactionIdIsValid(last.transaction) && last.transaction == GetTopTransactionIdIfAny();
  return (is_ours && row.fetch(last.place) && row.key(0) == repo && row.bytes(kRefName) == name) ||
         row.next();
}

ReflogEntry entry_from(Scan& row) {
  return {std::string(row.bytes(kLoggedRef)),
          row.id(kOldId),
          row.id(kNewId),
          std::string(row.bytes(kAction)),
          std::string(row.bytes(kActor)),
          row.time(kAt),
          std::string(row.bytes(kRenamedFrom))};
}

void insert_entry(const char* table, const StorageKey& repo, const ReflogEntry& entry) {
  Table(table, Table::Use::write)
      .insert({Cell::key(repo), Cell::time(entry.at), Cell::raw(entry.ref),
               Cell::raw_or_null(entry.old_id.raw()), Cell::raw_or_null(entry.new_id.raw()),
               Cell::raw(entry.action), Cell::raw(entry.actor), Cell::raw_or_null(entry.renamed_from)});
}

// No name that starts with `prefix` sorts after this.
std::string last_with_prefix(Bytes prefix) { return std::string(prefix).append(1024, '\xff'); }

// A ref of this name, above it or below it: one that keeps it from being created.
std::optional<std::string> find_rival(Table& table, Snapshot snapshot, const StorageKey& repo, Bytes name) {
  const auto first_between = [&](Bytes from, Bytes to) -> std::optional<std::string> {
    Scan row(table, snapshot, {Cell::key(repo)},
             {.from = Cell::raw(from),
              .to = Cell::raw(to),
              .untracked = snapshot->snapshot_type == SNAPSHOT_MVCC});
    return row.next() ? std::optional(std::string(row.bytes(kRefName))) : std::nullopt;
  };
  for (Bytes at = name; at.find('/') != Bytes::npos; at = at.substr(0, at.rfind('/'))) {
    if (auto rival = first_between(at, at)) return rival;
  }
  const std::string below = concat(name, "/");
  return first_between(below, last_with_prefix(below));
}

}  // namespace

View& PgAdapter::view_of_ref(Bytes name) {
  return newer_ && own_refs(repo_).contains(name) ? content() : view_;
}

std::optional<Ref> PgAdapter::read_ref(Bytes name) {
  const observe::Step step(observe::Storage::read_ref);
  Table table("refs", Table::Use::read);
  Scan row(table, view_of_ref(name).snapshot(), {Cell::key(repo_), Cell::raw(name)});
  return find_row(row, repo_, name) ? std::optional(ref_from(row)) : std::nullopt;
}

void PgAdapter::list_refs_after(Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit) {
  const observe::Step step(observe::Storage::list_refs);
  if (&content() == &view_) return list_refs_in(view_, prefix, after, visit);
  std::map<std::string, Ref> refs;
  for (View* view : {&view_, &content()}) {
    list_refs_in(*view, prefix, after, [&](const Ref& ref) {
      if (&view_of_ref(ref.name) == view) refs[ref.name] = ref;
      return true;
    });
  }
  for (const auto& [name, ref] : refs) {
    if (!visit(ref)) return;
  }
}

void PgAdapter::list_refs_in(View& view, Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit) {
  Table table("refs", Table::Use::read);
  const std::string last = last_with_prefix(prefix);
  // Maintenance reads past its transaction's snapshot, and must not be failed for every ref that moves.
  for (Scan row(table, view.snapshot(), {Cell::key(repo_)},
                {.from = Cell::raw(std::max(prefix, after)),
                 .to = Cell::raw(last),
                 .untracked = !view.is_fixed()});
       row.next();) {
    if (row.bytes(kRefName) != after && !visit(ref_from(row))) return;
  }
}

bool PgAdapter::with_locked_ref(Bytes name, FunctionRef<void(Scan&)> use) {
  while (true) {
    Table table("refs", Table::Use::write);
    Scan row(table, view_.snapshot(), {Cell::key(repo_), Cell::raw(name)}, {.untracked = true});
    if (!find_row(row, repo_, name)) return false;
    const Locked locked = row.lock(RowLock::exclusive, view_);
    // The objects of whoever we waited for are newer than our snapshot.
    if (locked != Locked::yes) view_.refresh();
    if (locked == Locked::no) continue;
    use(row);
    return true;
  }
}

std::optional<Ref> PgAdapter::lock_ref(Bytes name) {
  const observe::Step step(observe::Storage::lock_ref);
  // Those who wait for a row all wake when it changes, and then wait again. A queue wakes one.
  static TimestampTz queued_in = 0;
  std::optional<BriefLock> turn;
  if (std::exchange(queued_in, GetCurrentTransactionStartTimestamp()) !=
      GetCurrentTransactionStartTimestamp()) {
    turn.emplace(repo_, name, BriefLock::Purpose::ref_queue);
    if (!view_.is_fixed()) view_.refresh();
  }
  std::optional<Ref> ref;
  with_locked_ref(name, [&](Scan& row) { ref = ref_from(row); });
  if (turn && ref) turn->keep();
  return ref;
}

// A missing row cannot be locked. So creators take turns, each just long enough to look for rivals,
// uncommitted ones included, and to insert its own row. False if a rival got the same name first.
bool PgAdapter::try_create_ref(const Ref& ref) {
  while (true) {
    SnapshotData dirty{};
    InitDirtySnapshot(dirty);
    {
      const BriefLock turn(repo_, BriefLock::Purpose::ref_creation);
      Table table("refs", Table::Use::write);
      auto rival = find_rival(table, &dirty, repo_, ref.name);
      if (!rival) {
        // A dirty scan can miss a row that is updated under it; an MVCC scan cannot.
        dirty.xmin = dirty.xmax = InvalidTransactionId;
        rival = find_rival(table, View(View::Kind::latest).snapshot(), repo_, ref.name);
      }
      if (!rival) {
        table.insert({Cell::key(repo_), Cell::time(ref.created_at), Cell::time(ref.updated_at),
                      Cell::raw(ref.name), Cell::raw(ref.id.raw()), Cell::raw_or_null(ref.peeled.raw())});
        return true;
      }
      if (!TransactionIdIsValid(dirty.xmin) && !TransactionIdIsValid(dirty.xmax)) {
        if (*rival != ref.name) fail_ref_clash(ref.name, *rival);
        return false;
      }
    }
    guarded([&] {
      XactLockTableWait(TransactionIdIsValid(dirty.xmin) ? dirty.xmin : dirty.xmax, nullptr, nullptr,
                        XLTW_None);
    });
  }
}

ObjectId PgAdapter::swap_ref(const Ref& ref, const ObjectId& expected) {
  const observe::Step step(observe::Storage::swap_ref);
  while (true) {
    ObjectId held;
    const bool exists = with_locked_ref(ref.name, [&](Scan& row) {
      held = row.id(kTarget);
      if (held != expected) return;
      note_ref_write(repo_, ref.name);
      if (!ref.id) return static_cast<void>(row.remove(view_));
      last_write_of(repo_, ref.name) = {GetTopTransactionIdIfAny(),
                                        row.update({{kCreatedAt, Cell::time(ref.created_at)},
                                                    {kUpdatedAt, Cell::time(ref.updated_at)},
                                                    {kTarget, Cell::raw(ref.id.raw())},
                                                    {kPeeled, Cell::raw_or_null(ref.peeled.raw())}})};
    });
    if (exists || expected || !ref.id) return held;
    if (try_create_ref(ref)) {
      note_ref_write(repo_, ref.name);
      return {};
    }
    if (view_.is_fixed()) fail_serialization();
    view_.refresh();
  }
}

void PgAdapter::append_reflog(const ReflogEntry& entry) {
  const observe::Step step(observe::Storage::append_reflog);
  insert_entry("reflog", repo_, entry);
  observe::note_ref_update(entry.ref, entry.old_id, entry.new_id);
}

void PgAdapter::append_tag_log(const ReflogEntry& entry) {
  const observe::Step step(observe::Storage::append_tag_log);
  insert_entry("tag_log", repo_, entry);
}

void PgAdapter::read_tag_log(Bytes ref, FunctionRef<void(const ReflogEntry&)> visit) {
  const observe::Step step(observe::Storage::read_tag_log);
  Table table("tag_log", Table::Use::read);
  for (Scan row(table, view_.snapshot(), {Cell::key(repo_), Cell::raw(ref)}, {.backward = true}); row.next();)
    visit(entry_from(row));
}

void PgAdapter::read_reflog(Bytes ref, Instant until, FunctionRef<bool(const ReflogEntry&)> visit) {
  const observe::Step step(observe::Storage::read_reflog);
  Table table("reflog", Table::Use::read);
  std::optional<Scan> row;
  if (ref.empty()) {
    row.emplace(table, view_.snapshot(), Cells{Cell::key(repo_)},
                ScanOptions{.backward = true, .untracked = true});
  } else {
    row.emplace(table, view_.snapshot(), Cells{Cell::key(repo_), Cell::raw(ref)},
                ScanOptions{.to = Cell::time(until), .backward = true});
  }
  while (row->next()) {
    const ReflogEntry entry = entry_from(*row);
    if (entry.at <= until && !visit(entry)) return;
  }
}

uint64_t PgAdapter::expire_reflog(Bytes ref, Instant until) {
  const observe::Step step(observe::Storage::expire_reflog);
  return delete_rows("reflog", view_, {Cell::key(repo_), Cell::raw(ref)},
                     {.to = Cell::time(until), .untracked = true});
}

}  // namespace branchly::pg
