// The background worker that auto_gc starts. One works in a database at a time, and one more may wait.
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/server/lock.hpp"
#include "pg/server/settings.hpp"
#include "pg/session/session.hpp"
#include "pg/updates/auto_gc.hpp"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_database.h>
#include <commands/extension.h>
#include <pgstat.h>
#include <postmaster/bgworker.h>
#include <storage/ipc.h>
#include <tcop/tcopprot.h>
#include <utils/guc.h>
#include <utils/snapmgr.h>
#include <utils/timeout.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {
namespace {

constexpr int kWatchEveryMilliseconds = 100;
constexpr Instant kPatience = 2'000'000;

volatile std::sig_atomic_t time_to_watch = 0;

// DROP DATABASE and its kin lock the database and then wait a few seconds for its processes to leave.
void leave_if_in_the_way() {
  time_to_watch = 0;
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

bool repo_is_overdue(View& view, const StorageKey& repo) { return is_overdue(PgAdapter(view, repo).usage()); }

// False, with a line in the log, if it failed. One repository's trouble must not stop the others' turns.
bool try_collect(const StorageKey& repo, bool prune) {
  std::string name = "a repository";
  std::string problem;
  try {
    with_savepoint([&] {
      View view(View::Kind::latest);
      const auto record = find_repo(view, repo);
      if (!record || !repo_is_overdue(view, repo)) return;
      name = record->name.full();
      guarded([&] { pgstat_report_activity(STATE_RUNNING, name.c_str()); });
      Session session(*record, kPatience);
      collect_garbage(session.repo(), gc_request(prune ? std::nullopt : std::optional<Instant>(INT64_MIN)));
    });
    return true;
  } catch (const std::exception& error) {
    problem = error.what();
  } catch (const PgError& error) {
    problem = error.data->message;
  }
  guarded([&] { ereport(LOG, errmsg("branchly could not maintain %s: %s", name.c_str(), problem.c_str())); });
  return false;
}

void maintain(StorageKey wanted) {
  std::optional<BriefLock> seat(std::in_place, BriefLock::Purpose::maintenance_seat);
  if (!seat->is_held()) {
    const BriefLock queue(BriefLock::Purpose::maintenance_queue);
    if (!queue.is_held()) return;
    while (!seat.emplace(BriefLock::Purpose::maintenance_seat).is_held()) pause_for(kWatchEveryMilliseconds);
    // It stands in for all that were turned away while it waited.
    wanted = {};
  }
  std::vector<StorageKey> repos;
  in_transaction([&] {
    if (!OidIsValid(guarded([] { return get_extension_oid("branchly", true); }))) return;
    if (wanted != StorageKey()) return repos.push_back(wanted);
    View view(View::Kind::latest);
    for (const RepoRecord& repo : list_repos(view, std::nullopt)) {
      if (repo_is_overdue(view, repo.settings.key)) repos.push_back(repo.settings.key);
    }
  });
  for (const StorageKey& repo : repos) {
    // If a long transaction keeps it from pruning, it can still pack.
    in_transaction([&] { try_collect(repo, true) || try_collect(repo, false); });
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
    maintain(datum_key(PointerGetDatum(MyBgworkerEntry->bgw_extra)));
    return Datum{0};
  });
}
