#include "pg/updates/auto_gc.hpp"

#include "pg/server/lock.hpp"
#include "pg/server/settings.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <access/xact.h>
#include <postmaster/bgworker.h>
}

namespace branchly::pg {
namespace {

constexpr uint64_t kMostPacks = 16;
constexpr uint64_t kFewestUntidy = 50;
constexpr uint64_t kLooseBytesPerObject = 32 << 10;
constexpr Instant kSecond = 1'000'000;

// The zero key, when there are several, has the worker look at every repository.
std::optional<StorageKey> scheduled;
TransactionId preparing = InvalidTransactionId;

void on_transaction_end(XactEvent event, void* /*unused*/) {
  if (event == XACT_EVENT_PRE_PREPARE) preparing = GetTopTransactionIdIfAny();
  if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) return;
  if (scheduled && event == XACT_EVENT_COMMIT) start_worker({*scheduled});
  if (scheduled && event == XACT_EVENT_PREPARE) start_worker({*scheduled, preparing});
  scheduled.reset();
}

void schedule_at_commit(const StorageKey& repo) {
  static bool registered = false;
  if (!std::exchange(registered, true)) guarded([] { RegisterXactCallback(on_transaction_end, nullptr); });
  scheduled = scheduled.value_or(repo) == repo ? repo : StorageKey();
}

// A worker in the queue will look at every repository, though perhaps before this transaction commits.
bool queued_worker_will_do(const StorageKey& repo) {
  const LooseTally own = own_tally(repo);
  return own.objects < static_cast<int64_t>(kFewestUntidy) && own.bytes < static_cast<int64_t>(kMegabyte) &&
         BriefLock::is_taken(BriefLock::Purpose::maintenance_queue);
}

}  // namespace

void start_worker(const WorkerOrder& order) {
  BackgroundWorker worker{};
  worker.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION;
  worker.bgw_start_time = BgWorkerStart_RecoveryFinished;
  worker.bgw_restart_time = BGW_NEVER_RESTART;
  worker.bgw_main_arg = ObjectIdGetDatum(MyDatabaseId);
  strlcpy(worker.bgw_library_name, "$libdir/branchly", sizeof worker.bgw_library_name);
  strlcpy(worker.bgw_function_name, "branchly_gc_worker", sizeof worker.bgw_function_name);
  strlcpy(worker.bgw_name, "branchly gc", sizeof worker.bgw_name);
  strlcpy(worker.bgw_type, "branchly gc", sizeof worker.bgw_type);
  std::memcpy(worker.bgw_extra, &order, sizeof order);
  RegisterDynamicBackgroundWorker(&worker, nullptr);
}

bool is_overdue(const Usage& usage) {
  const auto threshold = static_cast<uint64_t>(gc_settings.threshold);
  return usage.loose_objects > threshold || usage.loose_bytes > threshold * kLooseBytesPerObject ||
         usage.packs > kMostPacks;
}

// Maintenance looks at every object, so a large repository waits for more.
bool is_untidy(const Usage& usage) {
  return gc_settings.idle > 0 && usage.loose_objects >= std::max(kFewestUntidy, usage.packed_objects / 100);
}

void schedule_gc(const StorageKey& repo, const Usage& usage) {
  // While a worker is at it every commit finds the repository overdue, and need not start another.
  static std::pair<StorageKey, Instant> last{};
  static Instant last_sweep = 0;
  if (!gc_settings.automatic) return;
  const Instant now = current_instant();
  if (is_overdue(usage) && (last.first != repo || now - last.second >= kSecond)) {
    last = {repo, now};
    if (!queued_worker_will_do(repo)) schedule_at_commit(repo);
  } else if (is_untidy(usage) && now - last_sweep >= gc_settings.idle * kSecond / 2) {
    last_sweep = now;
    if (!BriefLock::is_taken(BriefLock::Purpose::maintenance_queue)) schedule_at_commit({});
  }
}

GcRequest gc_request(std::optional<Instant> prune_before) {
  const Instant now = current_instant();
  return {prune_before.value_or(now - gc_settings.prune_after * kSecond),
          now - gc_settings.reflog_retention * kSecond};
}

}  // namespace branchly::pg
