#include "cli/gateway/replica.hpp"

#include <thread>

#include "cli/gateway/options.hpp"
#include "cli/system/log.hpp"

namespace branchly::cli::serve {
namespace {

// A healthy replica of a busy primary is always a moment behind.
constexpr auto kCatchUpTime = std::chrono::milliseconds(100);
constexpr auto kCatchUpPoll = std::chrono::milliseconds(4);
constexpr auto kLongestSilence = std::chrono::seconds(2);
constexpr auto kRetryInterval = std::chrono::seconds(1);

// Only flushed WAL is sent, so a later position is asked for only where commits do not wait for the flush.
constexpr const char* kPrimaryPosition = R"(
  SELECT system_identifier::text, pg_catalog.current_database()::text,
         pg_catalog.left(pg_catalog.pg_walfile_name(lsn), 8), lsn::text
  FROM pg_catalog.pg_control_system(),
       (SELECT CASE pg_catalog.current_setting('synchronous_commit')
          WHEN 'off' THEN pg_catalog.pg_current_wal_insert_lsn()
          ELSE pg_catalog.pg_current_wal_flush_lsn() END) AS wal (lsn))";

// No row for another database, or for a history that parted from the primary's at a promotion: positions in
// those say nothing.
constexpr const char* kHasReplayed = R"(
  SELECT (pg_catalog.pg_last_wal_replay_lsn() >= $4::pg_catalog.pg_lsn)::text
  FROM pg_catalog.pg_control_system(), pg_catalog.pg_control_checkpoint(), pg_catalog.pg_control_recovery()
  WHERE pg_catalog.pg_is_in_recovery() AND system_identifier::text = $1
    AND pg_catalog.current_database()::text = $2
    AND greatest(timeline_id, min_recovery_end_timeline) = ('x' || $3::text)::bit(32)::integer)";

db::Parameters position_of(db::Pool& primary, const Gone& gone) {
  const std::vector<db::Row> rows = primary.acquire("SELECT 1", gone)->rows(kPrimaryPosition);
  const db::Row& row = rows.at(0);
  return {row[0], row[1], row[2], row[3]};
}

// Why the replica cannot serve, if it cannot.
std::optional<std::string> await_replay(const db::Pool::Lease& replica, const db::Parameters& position) {
  const auto deadline = Clock::now() + kCatchUpTime;
  while (const auto replayed = replica->value(kHasReplayed, position)) {
    if (replayed == "true") return std::nullopt;
    if (Clock::now() > deadline) return "it lags";
    std::this_thread::sleep_for(kCatchUpPoll);
  }
  return "it is not a standby of the primary's database and timeline";
}

}  // namespace

Replica::Replica(std::string conninfo, unsigned pool_size)
    : pool_(std::move(conninfo), kApplication, pool_size, std::chrono::seconds(0)) {}

std::optional<db::Pool::Lease> Replica::acquire_caught_up(db::Pool& primary, const std::string& opening,
                                                          const Gone& gone) {
  auto retry_at = retry_at_.load();
  const bool was_aside = retry_at != Clock::time_point();
  if (was_aside && (Clock::now() < retry_at ||
                    !retry_at_.compare_exchange_strong(retry_at, Clock::now() + kRetryInterval))) {
    return std::nullopt;
  }
  const db::Parameters position = position_of(primary, gone);
  try {
    const auto deadline = Clock::now() + kLongestSilence;
    db::Pool::Lease lease = pool_.acquire(opening, [&] { return gone() || Clock::now() > deadline; });
    if (const auto reason = await_replay(lease, position)) {
      lease->script("ROLLBACK");
      set_aside(*reason);
      return std::nullopt;
    }
    lease->watch(gone);
    if (was_aside) {
      retry_at_ = Clock::time_point();
      log_line("fetches go to the replica again");
    }
    return lease;
  } catch (const db::SqlError& error) {
    set_aside(error.what());
  } catch (const db::Abandoned&) {
    if (gone()) throw;
    set_aside("it does not answer");
  } catch (const db::PoolBusy&) {
    // Its pool is full, which is no fault: the primary takes the overflow.
  }
  return std::nullopt;
}

void Replica::set_aside(const std::string& reason) {
  if (retry_at_.exchange(Clock::now() + kRetryInterval) == Clock::time_point())
    log_line("fetches go to the primary, and not to the replica: " + reason);
}

}  // namespace branchly::cli::serve
