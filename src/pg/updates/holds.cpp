#include "pg/updates/holds.hpp"

#include "base/error.hpp"
#include "base/id_map.hpp"
#include "pg/access/repo_record.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/scan.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/updates/holding_columns.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/rel.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {
namespace {

enum HoldColumn : uint8_t { kHeldAt = 2, kIsMissed, kHeldCommit, kHoldersOid, kHoldersName };

struct Hold {
  // Whether it was, or may have been, taken for a table that is not recorded.
  bool is_anonymous() const { return tables.contains({}); }
  bool was_taken_for(const HoldingTable& table) const {
    return std::any_of(tables.begin(), tables.end(),
                       [&](const HoldingTable& own) { return own.resembles(table); });
  }

  // When a row last named the commit; or if it is missed, when none was first found to.
  Instant at = INT64_MIN;
  bool is_missed = true;
  std::set<HoldingTable> tables;
  size_t rows = 0;
  bool is_changed = false;
};

// Not before ALTER EXTENSION, nor where a column of the application's took the place first.
bool records_holders(const Table& holds) {
  return holds.columns() > kHoldersName &&
         Bytes(NameStr(TupleDescAttr(RelationGetDescr(holds.relation()), kHoldersOid)->attname)) ==
             "table_oid";
}

void insert_hold(const StorageKey& repo, const ObjectId& commit, const Hold& hold) {
  Table holds("holds", Table::Use::write);
  const auto insert = [&](auto... more) {
    holds.insert({Cell::key(repo), Cell::key(random_key()), Cell::time(hold.at),
                  Cell::boolean(hold.is_missed), Cell::raw(commit.raw()), more...});
  };
  if (!records_holders(holds)) return insert();
  for (const HoldingTable& table : hold.tables)
    OidIsValid(table.oid) ? insert(Cell::oid(table.oid), Cell::raw_or_null(table.name)) : insert();
}

IdMap<Hold> read_holds(View& view, const StorageKey& repo) {
  IdMap<Hold> holds;
  if (!Table::exists("holds")) return holds;
  Table table("holds", Table::Use::read);
  const bool has_holders = records_holders(table);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    Hold& hold = holds[row.id(kHeldCommit)];
    hold.at = std::max(hold.at, row.time(kHeldAt));
    hold.is_missed &= DatumGetBool(row.datum(kIsMissed));
    hold.tables.insert(has_holders ? HoldingTable{DatumGetObjectId(row.datum(kHoldersOid)),
                                                  std::string(row.bytes(kHoldersName))}
                                   : HoldingTable());
    ++hold.rows;
  }
  return holds;
}

// Looks in the application's tables for the rows that name a repository's held commits.
class HolderSearch {
 public:
  struct Finding {
    std::set<HoldingTable> naming;
    // A table that may name the commit could not be read.
    bool is_unsure = false;
  };

  HolderSearch(View& view, const StorageKey& repo, const IdMap<Hold>& holds)
      : view_(view), name_(find_repo(view, repo).value_or(RepoRecord()).name), holds_(holds) {
    std::set<HoldingTable> recorded;
    for (const Hold& hold : holds.values()) recorded.insert(hold.tables.begin(), hold.tables.end());
    for (const HoldingTable& table : are_unchanged(recorded) ? recorded : tables_) search(table);
  }

  const Finding& finding(const ObjectId& commit) { return findings_[commit]; }
  // Whether a table that a hold records has the trigger now, perhaps under another name or oid.
  bool is_present(const HoldingTable& recorded) const {
    return tables_.contains(recorded) ||
           std::any_of(tables_.begin(), tables_.end(),
                       [&](const HoldingTable& table) { return table.resembles(recorded); });
  }

 private:
  bool are_unchanged(const std::set<HoldingTable>& recorded) const {
    return std::all_of(recorded.begin(), recorded.end(),
                       [&](const HoldingTable& table) { return tables_.contains(table); });
  }

  // While a hold's own tables are just as it recorded them, no other counts. Otherwise its rows may be
  // anywhere.
  bool may_name(const HoldingTable& table, const Hold& hold) const {
    return hold.tables.contains(table) || !are_unchanged(hold.tables);
  }

  // A row keeps the old name of a repository that was renamed, which is always within its tenant. So another
  // name counts too, unless the repository of that name holds the commit itself.
  bool names_repo(Bytes name, const ObjectId& commit) {
    // A name without a tenant was completed by branchly.tenant, which may have been ours.
    const bool has_tenant = name.find('/') != Bytes::npos;
    if (name.empty() || (has_tenant && !take_prefix(name, concat(name_.tenant, "/")))) return false;
    if (name == name_.name) return true;
    const auto other = find_repo(view_, RepoName{name_.tenant, std::string(name)});
    if (!other) return true;
    Table table("holds", Table::Use::read);
    return !Scan(table, view_.snapshot(), {Cell::key(other->settings.key), Cell::raw(commit.raw())},
                 {.untracked = true})
                .next();
  }

  void search(const HoldingTable& table) {
    const TableReading reading =
        scan_holding_table(table.oid, [&](const ObjectId& id, std::optional<Bytes> repo) {
          const Hold* hold = holds_.find(id);
          if (hold == nullptr || findings_[id].naming.contains(table)) return;
          if (!repo) {
            findings_[id].is_unsure |= may_name(table, *hold);
          } else if (may_name(table, *hold) && names_repo(*repo, id)) {
            findings_[id].naming.insert(table);
          }
        });
    if (reading == TableReading::complete) return;
    for (const ObjectId& id : holds_.ids()) {
      const Hold& hold = *holds_.find(id);
      findings_[id].is_unsure |=
          hold.was_taken_for(table) || (hold.is_anonymous() && reading == TableReading::impossible);
    }
  }

  View& view_;
  const RepoName name_;
  const IdMap<Hold>& holds_;
  const std::set<HoldingTable> tables_ = list_holding_tables();
  IdMap<Finding> findings_;
};

void look_for_holders(View& view, const StorageKey& repo, IdMap<Hold>& holds) {
  HolderSearch search(view, repo, holds);
  // No later than any time that the caller has worked out, so that a grace of nothing is nothing.
  const Instant start = datum_instant(TimestampTzGetDatum(GetCurrentTransactionStartTimestamp()));
  for (const ObjectId& id : holds.ids()) {
    Hold& hold = holds[id];
    const auto& [naming, is_unsure] = search.finding(id);
    if (naming.empty() && (is_unsure || hold.is_missed)) {
      hold.is_missed &= !is_unsure;
      continue;
    }
    // A table that is absent stays on record, since a migration may have yet to bring it over.
    if (!naming.empty() && !is_unsure) {
      std::erase_if(hold.tables, [&](const HoldingTable& table) {
        return !OidIsValid(table.oid) || search.is_present(table);
      });
    }
    hold.tables.insert(naming.begin(), naming.end());
    hold.at = start;
    hold.is_missed = naming.empty();
    hold.is_changed = true;
  }
}

}  // namespace

void hold_commit(const StorageKey& repo, const ObjectId& commit, Oid table) {
  insert_hold(repo, commit, {current_instant(), false, {describe_holding_table(table)}});
}

std::vector<ObjectId> list_holds(View& view, const StorageKey& repo) {
  const IdMap<Hold> holds = read_holds(view, repo);
  return {holds.ids().begin(), holds.ids().end()};
}

std::map<ObjectId, std::string> find_holders(View& view, const StorageKey& repo) {
  const IdMap<Hold> holds = read_holds(view, repo);
  std::map<ObjectId, std::string> holders;
  if (holds.size() == 0) return holders;
  HolderSearch search(view, repo, holds);
  for (const ObjectId& id : holds.ids()) {
    const auto& [naming, is_unsure] = search.finding(id);
    if (!naming.empty()) {
      const Bytes name = naming.begin()->name;
      holders[id] = "table " + in_quotes(text_from_server(name.substr(name.find('.') + 1)));
    } else if (is_unsure) {
      holders[id] = "a table that could not be read";
    }
  }
  return holders;
}

void move_holds(const StorageKey& repo, const std::map<ObjectId, ObjectId>& new_ids) {
  View latest(View::Kind::latest);
  IdMap<Hold> holds = read_holds(latest, repo);
  delete_rows("holds", latest, {Cell::key(repo)}, {.untracked = true});
  for (const auto& [old_id, new_id] : new_ids)
    insert_hold(repo, new_id, {current_instant(), false, holds[old_id].tables});
}

void review_holds(const StorageKey& repo, Instant before) {
  View seen(View::Kind::latest);
  IdMap<Hold> holds = read_holds(seen, repo);
  const auto is_due = [&](const Hold& hold) { return hold.at <= before; };
  if (std::any_of(holds.values().begin(), holds.values().end(), is_due)) look_for_holders(seen, repo, holds);
  for (const ObjectId& id : holds.ids()) {
    const Hold& hold = holds[id];
    const bool is_released = hold.is_missed && is_due(hold);
    if (!is_released && !hold.is_changed && hold.rows == hold.tables.size()) continue;
    {
      Table table("holds", Table::Use::write);
      for (Scan row(table, seen.snapshot(), {Cell::key(repo), Cell::raw(id.raw())}, {.untracked = true});
           row.next();)
        row.remove(seen);
    }
    if (!is_released) insert_hold(repo, id, hold);
  }
}

}  // namespace branchly::pg
