// `branchly sync`: one thread follows the feed and takes leases, and each job gets a thread of its own.
#include <thread>

#include "base/error.hpp"
#include "cli/sync/job.hpp"
#include "cli/system/log.hpp"
#include "cli/system/stop_signals.hpp"

namespace branchly::cli::sync {
namespace {

constexpr std::chrono::milliseconds kTick{200};
// Jobs that end together are replaced together.
constexpr long kShortestTickMilliseconds = 10;
constexpr std::chrono::seconds kTimeToFinish{5};
constexpr const char* kApplication = "branchly sync";

class Dispatcher {
 public:
  explicit Dispatcher(const Options& options)
      : options_(options),
        policy_(options),
        pool_(options.db, kApplication, options.pool_size, std::chrono::seconds(options.job_seconds)),
        database_(std::in_place, options.db, kApplication),
        extension_(*database_) {}

  int run() {
    wake();
    if (!options_.once) log_line("syncing");
    while (!signals_.arrive_within(kShortestTickMilliseconds)) {
      const bool is_idle = forget_ended() == 0;
      options_.once ? dispatch() : try_dispatch();
      if (options_.once && is_idle && running_.empty()) return has_failed_ ? 1 : 0;
      std::unique_lock lock(mutex_);
      if (!running_.empty() || !options_.once)
        job_ended_.wait_for(lock, kTick, [&] { return !ended_.empty(); });
    }
    for (const auto deadline = Clock::now() + kTimeToFinish;
         forget_ended() > 0 && Clock::now() < deadline &&
         !signals_.arrive_within(kShortestTickMilliseconds);) {
    }
    if (running_.empty()) return 0;
    // Their leases will run out, and no step depends on its successor.
    log_line("stopping; syncs cut short: " + std::to_string(running_.size()));
    std::_Exit(0);
  }

 private:
  db::Connection& database() { return database_ ? *database_ : database_.emplace(options_.db, kApplication); }

  void wake() {
    try {
      cursor_ = database().value("SELECT branchly.wake_syncs($1)", {cursor_});
    } catch (const db::SqlError& error) {
      // The feed has moved on without us. With no cursor, every remote is looked at.
      if (error.sqlstate != sqlstate(ErrorCode::not_found) || !std::exchange(cursor_, std::nullopt)) throw;
    }
  }

  void dispatch() {
    wake();
    std::vector<std::string> leases;
    leases.reserve(running_.size());
    for (const auto& [lease, thread] : running_) leases.push_back(lease);
    for (const db::Row& row : database().rows(
             "SELECT repo, remote, lease, url, patterns FROM branchly.claim_syncs($1, $2, $3, $4, $5)",
             {db::array_of_words(leases), std::to_string(options_.jobs),
              std::to_string(options_.jobs_per_host), std::to_string(options_.lease_seconds),
              options_.once ? db::Parameter(milliseconds_running()) : nullptr})) {
      Job job{std::string(row[0]), std::string(row[1]), std::string(row[2]), std::string(row[3]), {}};
      for (Bytes rest = row[4]; !rest.empty();) job.patterns.emplace_back(take_until(rest, '\n'));
      running_.emplace(row[2], std::jthread([this, job = std::move(job)] {
                         const bool is_well = run_job(job, pool_, extension_, policy_);
                         const std::lock_guard lock(mutex_);
                         ended_.push_back(job.lease);
                         has_failed_ |= !is_well;
                         job_ended_.notify_one();
                       }));
    }
  }

  // With --once, what falls due meanwhile is left to the next run.
  std::string milliseconds_running() const {
    return std::to_string(
        std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - started_).count());
  }

  void try_dispatch() {
    try {
      dispatch();
      if (!std::exchange(trouble_, {}).empty()) log_line("syncing again");
    } catch (const std::exception& error) {
      if (std::exchange(trouble_, error.what()) != error.what()) log_line(trouble_);
      // After a crash or a failover, the cursor may name transactions that are no more.
      database_.reset();
      cursor_.reset();
      std::this_thread::sleep_for(4 * kTick);
    }
  }

  // Returns how many are still running.
  size_t forget_ended() {
    std::vector<std::string> ended;
    {
      const std::lock_guard lock(mutex_);
      ended.swap(ended_);
    }
    for (const std::string& lease : ended) running_.erase(lease);
    return running_.size();
  }

  const Options& options_;
  const StopSignals signals_;
  const Clock::time_point started_ = Clock::now();
  HostPolicy policy_;
  db::Pool pool_;
  std::optional<db::Connection> database_;
  const db::Extension extension_;
  std::optional<std::string> cursor_;
  std::string trouble_;
  std::mutex mutex_;
  std::condition_variable job_ended_;
  std::vector<std::string> ended_;
  bool has_failed_ = false;
  // By lease. Last, so that they are joined before what they use has gone.
  std::map<std::string, std::jthread> running_;
};

}  // namespace

int run(const Options& options) {
  std::signal(SIGPIPE, SIG_IGN);
  allow_all_descriptors();
  return Dispatcher(options).run();
}

}  // namespace branchly::cli::sync
