#include "pg/storage/usage.hpp"

#include <map>

#include "pg/server/clock.hpp"
#include "pg/server/scan.hpp"

extern "C" {
#include <access/xact.h>
#include <commands/extension.h>
#include <commands/trigger.h>
}

namespace branchly::pg {
namespace {

enum UsageColumn : uint8_t { kUsageObjects = 2, kUsageBytes, kUsageWrittenAt };

struct Undo {
  SubTransactionId savepoint;
  LooseTally* tally;
  LooseTally before;
};

std::map<StorageKey, LooseTally> unrecorded;
std::vector<Undo> undo_log;
std::map<StorageKey, std::set<std::string, std::less<>>> written_refs;

// A writer adds to whichever of the repository's rows is free, or starts another, so that none ever waits.
void record(View& latest, const StorageKey& repo, const LooseTally& tally) {
  Table table("usage", Table::Use::write);
  for (Scan row(table, latest.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    if (!row.try_lock(RowLock::update)) continue;
    row.update({{kUsageObjects, Cell::number(row.int8(kUsageObjects) + tally.objects)},
                {kUsageBytes, Cell::number(row.int8(kUsageBytes) + tally.bytes)},
                {kUsageWrittenAt, Cell::time(std::max(row.time(kUsageWrittenAt), tally.written_at))}});
    return;
  }
  table.insert({Cell::key(repo), Cell::number(load_big_endian<8>(random_key().data())),
                Cell::number(tally.objects), Cell::number(tally.bytes), Cell::time(tally.written_at)});
}

constexpr int kLfsUsageBytes = 2;

void record_lfs(View& latest, const StorageKey& repo, int64_t bytes) {
  Table table("lfs_usage", Table::Use::write);
  for (Scan row(table, latest.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    if (!row.try_lock(RowLock::update)) continue;
    row.update({{kLfsUsageBytes, Cell::number(row.int8(kLfsUsageBytes) + bytes)}});
    return;
  }
  table.insert({Cell::key(repo), Cell::number(load_big_endian<8>(random_key().data())), Cell::number(bytes)});
}

// A trigger on the table may defer its work, which the commit is past doing by now, or write to a repository
// in turn.
void record_all() {
  constexpr Limit kRounds{nullptr, "number of times that triggers on branchly.usage write to repositories",
                          16};
  for (uint64_t round = 1; !unrecorded.empty(); kRounds.check(round++)) {
    undo_log.clear();
    View latest(View::Kind::latest);
    for (const auto& [repo, tally] : std::exchange(unrecorded, {})) {
      if (tally.written_at != 0) record(latest, repo, tally);
      if (tally.lfs_bytes != 0) record_lfs(latest, repo, tally.lfs_bytes);
    }
    guarded(AfterTriggerFireDeferred);
  }
}

void record_at_commit(XactEvent event, void* /*unused*/) {
  if (unrecorded.empty() && written_refs.empty()) return;
  // The transaction may have gone on to drop the extension.
  if ((event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) &&
      OidIsValid(get_extension_oid("branchly", true))) {
    enter([](std::string& /*repo*/) {
      record_all();
      return Datum{0};
    });
  }
  undo_log.clear();
  unrecorded.clear();
  written_refs.clear();
}

void undo_at_rollback(SubXactEvent event, SubTransactionId savepoint, SubTransactionId /*parent*/,
                      void* /*unused*/) {
  for (; event == SUBXACT_EVENT_ABORT_SUB && !undo_log.empty() && undo_log.back().savepoint >= savepoint;
       undo_log.pop_back()) {
    *undo_log.back().tally = undo_log.back().before;
  }
}

LooseTally& tally_to_change(const StorageKey& repo) {
  static bool registered = false;
  if (!std::exchange(registered, true)) {
    guarded([] {
      RegisterXactCallback(record_at_commit, nullptr);
      RegisterSubXactCallback(undo_at_rollback, nullptr);
    });
  }
  LooseTally& tally = unrecorded[repo];
  const SubTransactionId savepoint = GetCurrentSubTransactionId();
  const bool is_logged =
      !undo_log.empty() && undo_log.back().savepoint == savepoint && undo_log.back().tally == &tally;
  if (savepoint != TopSubTransactionId && !is_logged) undo_log.push_back({savepoint, &tally, tally});
  return tally;
}

}  // namespace

void note_write(const StorageKey& repo, int64_t objects, int64_t bytes) {
  LooseTally& tally = tally_to_change(repo);
  tally = {tally.objects + objects, tally.bytes + bytes, current_instant(), guarded(GetCurrentTransactionId),
           tally.lfs_bytes};
}

void note_lfs_write(const StorageKey& repo, int64_t bytes) {
  note_write(repo);
  tally_to_change(repo).lfs_bytes += bytes;
}

void note_ref_write(const StorageKey& repo, Bytes name) {
  note_write(repo);
  written_refs[repo].emplace(name);
}

LooseTally own_tally(const StorageKey& repo) {
  const auto own = unrecorded.find(repo);
  return own != unrecorded.end() ? own->second : LooseTally();
}

const std::set<std::string, std::less<>>& own_refs(const StorageKey& repo) { return written_refs[repo]; }

void forget_writes(const StorageKey& repo) { tally_to_change(repo) = {}; }

LooseTally loose_tally(View& view, const StorageKey& repo) {
  LooseTally total = own_tally(repo);
  Table table("usage", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    total = {total.objects + row.int8(kUsageObjects), total.bytes + row.int8(kUsageBytes),
             std::max(total.written_at, row.time(kUsageWrittenAt))};
  }
  return total;
}

uint64_t lfs_tally(View& view, const StorageKey& repo) {
  if (!Table::exists("lfs_usage")) return 0;
  int64_t total = own_tally(repo).lfs_bytes;
  Table table("lfs_usage", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();)
    total += row.int8(kLfsUsageBytes);
  return std::max<int64_t>(total, 0);
}

}  // namespace branchly::pg
