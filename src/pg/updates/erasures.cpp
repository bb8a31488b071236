#include "pg/updates/erasures.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/server/clock.hpp"

namespace branchly::pg {
namespace {

constexpr const char* kErasedObjects = "erased_objects";
enum ErasureColumn : uint8_t {
  kErasureId = 1,
  kErasedAt,
  kLiftedAt,
  kErasedCommits,
  kErasedBlobs,
  kErasedBy,
  kErasureReason
};
constexpr int kErasedOid = 2;

constexpr const char* kInheritedErasures = "inherited_erasures";
constexpr int kKeeper = 2;
constexpr int kInheritedByKeeper[] = {kKeeper, kErasureId};

void insert_erasure(const StorageKey& repo, const ErasureRecord& record) {
  Table("erasures", Table::Use::write)
      .insert({Cell::key(repo), Cell::key(record.id), Cell::time(record.at),
               record.lifted_at != 0 ? Cell::time(record.lifted_at) : Cell(), Cell::number(record.commits),
               Cell::number(record.blobs), Cell::raw(record.actor),
               record.reason ? Cell::raw(*record.reason) : Cell()});
}

void insert_refused(const StorageKey& repo, const StorageKey& erasure, const IdSet& ids) {
  Table table(kErasedObjects, Table::Use::write);
  for (const ObjectId& id : ids) {
    check_interrupts();
    table.insert({Cell::key(repo), Cell::key(erasure), Cell::raw(id.raw())});
  }
}

IdSet read_refused(View& view, const StorageKey& keeper, const StorageKey& erasure) {
  IdSet ids;
  Table table(kErasedObjects, Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(keeper)}, {.untracked = true}); row.next();) {
    if (row.key(kErasureId) == erasure) ids.insert(row.id(kErasedOid));
  }
  return ids;
}

// The repository itself, unless it inherits the erasure.
StorageKey keeper_of(View& view, const StorageKey& repo, const StorageKey& erasure) {
  if (!Table::exists(kInheritedErasures)) return repo;
  Table table(kInheritedErasures, Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(repo), Cell::key(erasure)}, {.untracked = true});
  return row.next() ? row.key(kKeeper) : repo;
}

// False if the repository does not have the erasure in force, once any wait is over.
bool lock_erasure(const StorageKey& repo, const StorageKey& erasure, RowLock mode) {
  View latest(View::Kind::latest);
  Table table("erasures", Table::Use::write);
  Scan row(table, latest.snapshot(), {Cell::key(repo), Cell::key(erasure)}, {.untracked = true});
  return row.next() && row.lock(mode, latest) != Locked::no && row.is_null(kLiftedAt);
}

// The keeper, which then stays so until the transaction ends. Returns nullopt if the erasure is no longer in
// force.
std::optional<StorageKey> pin_keeper(const StorageKey& repo, const StorageKey& erasure) {
  for (View latest(View::Kind::latest);;) {
    const StorageKey keeper = keeper_of(latest, repo, erasure);
    const bool is_in_force = lock_erasure(keeper, erasure, RowLock::key_share);
    latest.refresh();
    if (keeper_of(latest, repo, erasure) == keeper) return is_in_force ? std::optional(keeper) : std::nullopt;
  }
}

// Makes the first heir the keeper, and returns it. Keys are random, so deleting many forks one after another
// seldom moves the ids.
std::optional<StorageKey> appoint_next_keeper(View& latest, const StorageKey& keeper,
                                              const StorageKey& erasure) {
  if (!Table::exists(kInheritedErasures)) return std::nullopt;
  const auto for_each_heir = [&](FunctionRef<void(Scan&)> visit) {
    Table table(kInheritedErasures, Table::Use::write);
    for (Scan row(table, latest.snapshot(), {Cell::key(keeper), Cell::key(erasure)},
                  {.index = kInheritedByKeeper, .untracked = true});
         row.next();)
      visit(row);
  };
  std::optional<StorageKey> next;
  for_each_heir([&](Scan& row) { next = std::min(row.key(0), next.value_or(row.key(0))); });
  if (!next) return std::nullopt;
  const StorageKey& heir = *next;
  for_each_heir([&](Scan& row) {
    if (row.key(0) == heir) {
      row.remove(latest);
    } else if (row.lock(RowLock::update, latest) != Locked::no) {
      row.update({{kKeeper, Cell::key(heir)}});
    }
  });
  return next;
}

// Ends the repository's refusal of an erasure's ids, and no other repository's. The caller has locked its
// record.
void stop_refusing(const StorageKey& repo, const StorageKey& erasure) {
  pin_keeper(repo, erasure);
  View latest(View::Kind::latest);
  if (keeper_of(latest, repo, erasure) != repo) {
    delete_rows(kInheritedErasures, latest, {Cell::key(repo), Cell::key(erasure)}, {.untracked = true});
    return;
  }
  if (const auto heir = appoint_next_keeper(latest, repo, erasure))
    insert_refused(*heir, erasure, read_refused(latest, repo, erasure));
  Table objects(kErasedObjects, Table::Use::write);
  for (Scan row(objects, latest.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    if (row.key(kErasureId) == erasure) row.remove(latest);
  }
}

}  // namespace

std::vector<ErasureRecord> list_erasures(View& view, const StorageKey& repo) {
  std::vector<ErasureRecord> records;
  if (!Table::exists("erasures")) return records;
  Table table("erasures", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}); row.next();) {
    records.push_back(
        {row.key(kErasureId), row.time(kErasedAt), static_cast<uint64_t>(row.int8(kErasedCommits)),
         static_cast<uint64_t>(row.int8(kErasedBlobs)), std::string(row.bytes(kErasedBy)),
         row.is_null(kErasureReason) ? std::nullopt : std::optional<std::string>(row.bytes(kErasureReason)),
         row.is_null(kLiftedAt) ? 0 : row.time(kLiftedAt)});
  }
  std::sort(records.begin(), records.end(),
            [](const ErasureRecord& a, const ErasureRecord& b) { return a.at < b.at; });
  return records;
}

void record_erasure(const StorageKey& repo, const ErasureRecord& record, const IdSet& refused) {
  insert_erasure(repo, record);
  insert_refused(repo, record.id, refused);
}

void lift_erasure(const StorageKey& repo, const StorageKey& id) {
  View latest(View::Kind::latest);
  Table erasures("erasures", Table::Use::write);
  Scan record(erasures, latest.snapshot(), {Cell::key(repo), Cell::key(id)});
  if (!record.next() || record.lock(RowLock::exclusive, latest) == Locked::no)
    throw Error(ErrorCode::not_found, "the erasure does not exist").hint("branchly_erasures lists them.");
  if (!record.is_null(kLiftedAt)) return;
  stop_refusing(repo, id);
  record.update({{kLiftedAt, Cell::time(current_instant())}});
}

void inherit_erasures(View& view, const StorageKey& parent, const StorageKey& fork) {
  for (const ErasureRecord& record : list_erasures(view, parent)) {
    insert_erasure(fork, record);
    if (record.lifted_at != 0) continue;
    if (const auto keeper =
            Table::exists(kInheritedErasures) ? pin_keeper(parent, record.id) : std::nullopt) {
      Table(kInheritedErasures, Table::Use::write)
          .insert({Cell::key(fork), Cell::key(record.id), Cell::key(*keeper)});
    } else {
      // There is nobody to inherit from any more, but the view still shows the ids.
      insert_refused(fork, record.id, read_refused(view, keeper_of(view, parent, record.id), record.id));
    }
  }
}

void delete_erasures(const StorageKey& repo) {
  View latest(View::Kind::latest);
  const std::vector<ErasureRecord> records = list_erasures(latest, repo);
  for (const ErasureRecord& record : records) {
    if (lock_erasure(repo, record.id, RowLock::exclusive)) stop_refusing(repo, record.id);
  }
  if (!records.empty()) delete_rows("erasures", latest, {Cell::key(repo)}, {.untracked = true});
}

RefusedIds::RefusedIds(View& view, const StorageKey& repo) : snapshot_(view.snapshot()), repo_(repo) {
  if (!Table::exists(kErasedObjects)) return;
  {
    // Most repositories have no erasure, and every write asks.
    Table erasures("erasures", Table::Use::read);
    if (!Scan(erasures, snapshot_, {Cell::key(repo)}, {.untracked = true}).next()) return;
  }
  Table objects(kErasedObjects, Table::Use::read);
  has_own_ = Scan(objects, snapshot_, {Cell::key(repo)}, {.untracked = true}).next();
  if (!Table::exists(kInheritedErasures)) return;
  Table inherited(kInheritedErasures, Table::Use::read);
  for (Scan row(inherited, snapshot_, {Cell::key(repo)}, {.untracked = true}); row.next();)
    inherited_[row.key(kKeeper)].insert(row.key(kErasureId));
}

bool RefusedIds::contains(const ObjectId& id) const {
  if (is_empty()) return false;
  Table table(kErasedObjects, Table::Use::read);
  const auto erasure_at = [&](const StorageKey& keeper) {
    Scan row(table, snapshot_, {Cell::key(keeper), Cell::raw(id.raw())}, {.untracked = true});
    return row.next() ? std::optional(row.key(kErasureId)) : std::nullopt;
  };
  if (has_own_ && erasure_at(repo_)) return true;
  // A keeper's later erasures are not this repository's.
  return std::any_of(inherited_.begin(), inherited_.end(), [&](const auto& kept) {
    const auto erasure = erasure_at(kept.first);
    return erasure && kept.second.contains(*erasure);
  });
}

}  // namespace branchly::pg
