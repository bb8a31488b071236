// The background worker that auto_gc starts. One works in a database at a time, and one more may wait.
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/server/call_memory.hpp"
#include "pg/server/lock.hpp"
#include "pg/server/settings.hpp"
#include "pg/session/session.hpp"
#include "pg/storage/loose_index.hpp"
#include "pg/storage/usage.hpp"
#include "pg/updates/auto_gc.hpp"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_database.h>
#include <commands/extension.h>
#include <pgstat.h>
#include <postmaster/bgworker.h>
#include <storage/ipc.h>
#include <storage/procarray.h>
#include <tcop/tcopprot.h>
#include <utils/guc.h>
#include <utils/snapmgr.h>
#include <utils/timeout.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {
namespace {

constexpr int kWatchEveryMilliseconds = 100;
constexpr Instant kPatience = 5'000'000;
constexpr const char* kLockPatience = "500ms";
constexpr int kLongestPauseMilliseconds = 60'000;

enum class Outcome : uint8_t { done, failed, locked_out };

volatile std::sig_atomic_t time_to_watch = 0;

// DROP DATABASE and its kin lock the database and then wait a few seconds for its processes to leave.
void leave_if_in_the_way() {
  time_to_watch = 0;
  CallMemory::require_room(0);
  guarded([] {
    CHECK_FOR_INTERRUPTS();
    LOCKTAG database;
    SET_LOCKTAG_OBJECT(database, InvalidOid, DatabaseRelationId, MyDatabaseId, 0);
    if (LockAcquire(&database, RowExclusiveLock, true, true) == LOCKACQUIRE_NOT_AVAIL) proc_exit(0);
    LockRelease(&database, RowExclusiveLock, true);
  });
}

void in_transaction(FunctionRef<void()> work) {
  guarded([] {
    SetCurrentStatementStartTimestamp();
    StartTransactionCommand();
    PushActiveSnapshot(GetTransactionSnapshot());
  });
  work();
  guarded([] {
    PopActiveSnapshot();
    CommitTransactionCommand();
  });
}

enum class Need : uint8_t { none, once_idle, now };

Need need_of(View& view, const StorageKey& repo, const Usage& usage) {
  if (is_overdue(usage)) return Need::now;
  if (!is_untidy(usage) || !gc_settings.automatic) return Need::none;
  const Instant rested = current_instant() - loose_tally(view, repo).written_at;
  return rested >= Instant{gc_settings.idle} * 1'000'000 ? Need::now : Need::once_idle;
}

// A failure gets a line in the log. One repository's trouble must not stop the others' turns.
Outcome try_collect(const StorageKey& repo, bool prune) {
  std::string name = "a repository";
  std::string problem;
  Outcome outcome = Outcome::failed;
  try {
    with_savepoint([&] {
      View view(View::Kind::latest);
      const auto record = find_repo(view, repo);
      if (!record || need_of(view, repo, PgAdapter(view, repo).usage()) != Need::now) return;
      name = record->name.full();
      guarded([&] { pgstat_report_activity(STATE_RUNNING, name.c_str()); });
      guarded([] {
        set_config_option("lock_timeout", kLockPatience, PGC_SUSET, PGC_S_SESSION, GUC_ACTION_LOCAL, true, 0,
                          false);
      });
      Session session(*record, kPatience);
      GcRequest request = gc_request(prune ? std::nullopt : std::optional<Instant>(INT64_MIN));
      request.spares_little_garbage = true;
      collect_garbage(session.repo(), request);
    });
    return Outcome::done;
  } catch (const std::exception& error) {
    problem = error.what();
  } catch (const PgError& error) {
    problem = error.data->message;
    if (error.data->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE) outcome = Outcome::locked_out;
  }
  guarded([&] { ereport(LOG, errmsg("branchly could not maintain %s: %s", name.c_str(), problem.c_str())); });
  return outcome;
}

// What a later worker must see to.
struct Unfinished {
  bool is_any_repo_busy = false;
  bool is_index_large = false;
};

// False if an open transaction kept it from some repository.
bool maintain_once(const StorageKey& wanted, Unfinished& left) {
  std::vector<StorageKey> repos;
  // In the repositories that are left as they are; nothing if they were not looked at.
  std::optional<uint64_t> left_loose;
  in_transaction([&] {
    if (!OidIsValid(guarded([] { return get_extension_oid("branchly", true); }))) return;
    if (wanted != StorageKey()) return repos.push_back(wanted);
    View view(View::Kind::latest);
    left_loose = 0;
    for (const RepoRecord& repo : list_repos(view, std::nullopt)) {
      const Usage usage = PgAdapter(view, repo.settings.key).usage();
      const Need need = need_of(view, repo.settings.key, usage);
      need == Need::now ? repos.push_back(repo.settings.key)
                        : static_cast<void>(*left_loose += usage.loose_objects);
      left.is_any_repo_busy |= need == Need::once_idle;
    }
  });
  bool is_done = true;
  for (const StorageKey& repo : repos) {
    // If a long transaction keeps it from pruning, it can still pack.
    in_transaction([&] {
      is_done &= try_collect(repo, true) == Outcome::done || try_collect(repo, false) != Outcome::locked_out;
    });
  }
  if (left_loose && is_done && !left.is_any_repo_busy && gc_settings.idle > 0)
    in_transaction([&] { left.is_index_large = !try_shrink_loose_index(*left_loose); });
  return is_done;
}

// For a minute at most, and one worker for each repository, so that prepared transactions cannot use up the
// slots.
bool await_prepared(const WorkerOrder& order) {
  const BriefLock turn(BriefLock::Purpose::awaiting_prepared, order.repo);
  bool is_open = turn.is_held();
  for (int waited = 0; is_open && waited < kLongestPauseMilliseconds; waited += kWatchEveryMilliseconds) {
    pause_for(kWatchEveryMilliseconds);
    in_transaction([&] { is_open = guarded([&] { return TransactionIdIsInProgress(order.prepared); }); });
  }
  return turn.is_held();
}

void maintain(const WorkerOrder& order, Unfinished& left) {
  if (order.prepared != 0 && !await_prepared(order)) return;
  if (!order.comes_back) {
    const BriefLock seat(BriefLock::Purpose::maintenance_seat);
    if (seat.is_held() && maintain_once(order.repo, left)) return;
  }
  const int first_pause =
      order.comes_back ? std::min(gc_settings.idle, kLongestPauseMilliseconds / 500) * 500 : 0;
  // Whoever is in the queue stands in for all that were turned away meanwhile, or have a repository to come
  // back to.
  for (int pause = first_pause;; pause = std::clamp(2 * pause, 1000, kLongestPauseMilliseconds)) {
    std::optional<BriefLock> queue(std::in_place, BriefLock::Purpose::maintenance_queue);
    if (!queue->is_held()) return;
    for (int waited = 0; waited < pause; waited += kWatchEveryMilliseconds)
      pause_for(kWatchEveryMilliseconds);
    std::optional<BriefLock> seat;
    while (!seat.emplace(BriefLock::Purpose::maintenance_seat).is_held()) pause_for(kWatchEveryMilliseconds);
    queue.reset();
    if (maintain_once({}, left)) return;
  }
}

}  // namespace
}  // namespace branchly::pg

extern "C" PGDLLEXPORT void branchly_gc_worker(Datum database) {
  using namespace branchly::pg;
  pqsignal(SIGTERM, die);
  BackgroundWorkerUnblockSignals();
  BackgroundWorkerInitializeConnectionByOid(DatumGetObjectId(database), InvalidOid, 0);
  SetConfigOption("search_path", "pg_catalog, pg_temp", PGC_SUSET, PGC_S_OVERRIDE);
  SetConfigOption("default_transaction_isolation", "read committed", PGC_SUSET, PGC_S_OVERRIDE);
  SetConfigOption("default_transaction_read_only", "off", PGC_SUSET, PGC_S_OVERRIDE);
  enable_timeout_every(RegisterTimeout(USER_TIMEOUT, [] { time_to_watch = 1; }), GetCurrentTimestamp(),
                       kWatchEveryMilliseconds);
  branchly::interrupt_source = {&time_to_watch, leave_if_in_the_way};
  enter([](std::string& /*repo*/) {
    WorkerOrder order;
    std::memcpy(&order, MyBgworkerEntry->bgw_extra, sizeof order);
    constexpr int kMostTriesToShrink = 10;
    Unfinished left;
    maintain(order, left);
    const int tries = left.is_any_repo_busy ? 0 : order.tries_to_shrink + 1;
    // A new process, so that it goes by the database's settings as they are by then.
    if (left.is_any_repo_busy || (left.is_index_large && tries < kMostTriesToShrink))
      start_worker({.repo = {}, .comes_back = true, .tries_to_shrink = tries});
    return Datum{0};
  });
}
