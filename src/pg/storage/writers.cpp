#include "pg/storage/writers.hpp"

#include <set>

#include "pg/server/lock.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <access/xact.h>
}

namespace branchly::pg {
namespace {

// In milliseconds: how long the gate stays shut after a writer last finished, and open between two attempts.
constexpr int kShutFor = 200;
constexpr int kOpenFor = 800;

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

void keep_writers_out(View& view, const StorageKey& repo, Instant patience) {
  const Instant deadline = current_instant() + patience;
  const auto attempt = [&] {
    const BriefLock gate(repo, BriefLock::Purpose::writers_gate);
    // Writers who are queued for one branch leave one by one, and nobody joins them, so this ends.
    for (Instant seen = -1, written = last_write(repo); written != seen;
         seen = std::exchange(written, last_write(repo))) {
      for (const Instant until = current_instant() + Instant{kShutFor} * 1000; current_instant() < until;
           pause_for(1)) {
        if (try_lock_row(view, repo)) return true;
      }
    }
    return false;
  };
  for (; !attempt(); pause_for(kOpenFor)) {
    if (current_instant() < deadline) continue;
    guarded([] {
      ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
              errmsg("could not prune: a transaction that wrote to the repository is still open"),
              errhint("Try again when it has ended."));
    });
  }
  view.refresh();
}

}  // namespace branchly::pg
