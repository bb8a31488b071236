#include "pg/updates/holds.hpp"

#include "base/error.hpp"
#include "base/id_map.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/scan.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/updates/holding_columns.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {
namespace {

enum HoldColumn : uint8_t { kHeldAt = 2, kIsMissed, kHeldCommit };

struct Hold {
  // When a row last named the commit; or if it is missed, when none was first found to.
  Instant at = INT64_MIN;
  bool is_missed = true;
  size_t rows = 0;
  bool is_changed = false;
};

void insert_hold(const StorageKey& repo, const ObjectId& commit, Instant at, bool is_missed) {
  Table("holds", Table::Use::write)
      .insert({Cell::key(repo), Cell::key(random_key()), Cell::time(at), Cell::boolean(is_missed),
               Cell::raw(commit.raw())});
}

IdMap<Hold> read_holds(View& view, const StorageKey& repo) {
  IdMap<Hold> holds;
  if (!Table::exists("holds")) return holds;
  Table table("holds", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    Hold& hold = holds[row.id(kHeldCommit)];
    hold.at = std::max(hold.at, row.time(kHeldAt));
    hold.is_missed &= DatumGetBool(row.datum(kIsMissed));
    ++hold.rows;
  }
  return holds;
}

void look_for_holders(IdMap<Hold>& holds) {
  IdSet named;
  const bool saw_all = scan_holding_columns([&](const ObjectId& id, Bytes /*table*/) {
    if (holds.find(id) != nullptr) named.insert(id);
  });
  // No later than any time that the caller has worked out, so that a grace of nothing is nothing.
  const Instant start = datum_instant(TimestampTzGetDatum(GetCurrentTransactionStartTimestamp()));
  for (const ObjectId& id : holds.ids()) {
    Hold& hold = holds[id];
    if (!named.contains(id) && (!saw_all || hold.is_missed)) {
      hold.is_missed &= saw_all;
      continue;
    }
    hold = {start, !named.contains(id), hold.rows, true};
  }
}

}  // namespace

void hold_commit(const StorageKey& repo, const ObjectId& commit) {
  insert_hold(repo, commit, current_instant(), false);
}

std::vector<ObjectId> list_holds(View& view, const StorageKey& repo) {
  const IdMap<Hold> holds = read_holds(view, repo);
  return {holds.ids().begin(), holds.ids().end()};
}

std::map<ObjectId, std::string> find_holders(View& view, const StorageKey& repo) {
  const IdMap<Hold> holds = read_holds(view, repo);
  std::map<ObjectId, std::string> holders;
  const bool saw_all = holds.size() == 0 || scan_holding_columns([&](const ObjectId& id, Bytes table) {
                         if (holds.find(id) != nullptr && !holders.contains(id))
                           holders[id] = "table " + in_quotes(text_from_server(table));
                       });
  for (size_t at = 0; !saw_all && at < holds.size(); ++at)
    holders.emplace(holds.ids()[at], "a table that could not be read");
  return holders;
}

void replace_holds(const StorageKey& repo, std::span<const ObjectId> commits) {
  View latest(View::Kind::latest);
  delete_rows("holds", latest, {Cell::key(repo)}, {.untracked = true});
  for (const ObjectId& commit : commits) hold_commit(repo, commit);
}

void review_holds(const StorageKey& repo, Instant before) {
  View seen(View::Kind::latest);
  IdMap<Hold> holds = read_holds(seen, repo);
  const auto is_due = [&](const Hold& hold) { return hold.at <= before; };
  if (std::any_of(holds.values().begin(), holds.values().end(), is_due)) look_for_holders(holds);
  for (const ObjectId& id : holds.ids()) {
    const Hold& hold = holds[id];
    const bool is_released = hold.is_missed && is_due(hold);
    if (!is_released && !hold.is_changed && hold.rows == 1) continue;
    {
      Table table("holds", Table::Use::write);
      for (Scan row(table, seen.snapshot(), {Cell::key(repo), Cell::raw(id.raw())}, {.untracked = true});
           row.next();)
        row.remove(seen);
    }
    if (!is_released) insert_hold(repo, id, hold.at, hold.is_missed);
  }
}

}  // namespace branchly::pg
