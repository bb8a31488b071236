#include "pg/remotes/sync_jobs.hpp"

#include <set>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "pg/access/access.hpp"
#include "pg/server/clock.hpp"
#include "pg/storage/adapter.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly::pg {
namespace {

constexpr Instant kOneSecond = 1'000'000;
// Bounded, so that a stream of commits cannot put off the polls for ever.
constexpr Instant kHeadStart = 600 * kOneSecond;
constexpr Instant kLongestBackoff = 900 * kOneSecond;
constexpr Instant kLongestRetryAfter = 86'400 * kOneSecond;
constexpr size_t kLongestProblem = 2000;

struct Upcoming {
  StorageKey repo;
  std::string name;
  std::string endpoint;
  StorageKey lease;
};

// Twice as long after each failure, less up to a quarter, so that remotes which failed together drift apart.
Instant backoff(int failures) {
  const Instant whole = std::min(kOneSecond << std::clamp(failures, 1, 20), kLongestBackoff);
  return whole - whole / 4 * static_cast<uint8_t>(random_key()[0]) / UINT8_MAX;
}

void take_verdicts(RefStates& states, Bytes verdicts, ObjectFormat format) {
  while (!verdicts.empty()) {
    check_interrupts();
    Bytes line = take_until(verdicts, '\n');
    const bool is_accepted = take_until(line, ' ') == "ok";
    const auto id = is_accepted ? ObjectId::parse(take_until(line, ' '), format) : ObjectId();
    if (!id) fail_invalid("the list of the host's verdicts is malformed");
    const auto found = states.find(take_until(line, ' '));
    if (found == states.end()) continue;
    RefState& state = found->second;
    state = is_accepted ? RefState{*id, state.ours, *id}
                        : RefState{state.agreed, state.ours, state.theirs, Stop::refused_by_host,
                                   std::string(line.substr(0, kLongestProblem))};
    if (state == RefState()) states.erase(found);
  }
}

std::string first_problem(const RefStates& states) {
  for (const auto& [ref, state] : states) {
    if (state.stop) return concat(RefName::parse(ref).describe(), " has stopped: ", state.problem);
  }
  return {};
}

}  // namespace

std::optional<RepoRecord> administered_repo(View& view, const StorageKey& key) {
  auto repo = find_repo(view, key);
  return repo && caller_may(view, *repo, Access::admin) ? repo : std::nullopt;
}

void hurry(SyncSchedule& schedule) {
  schedule.due_at = std::min(schedule.due_at, current_instant() - kHeadStart);
}

bool has_unseen_moves(View& view, const StoredRemote& stored, RefStates states) {
  const Remote& remote = stored.remote;
  bool differs = false;
  PgAdapter(view, stored.repo).list_refs("", [&](const Ref& ref) {
    const auto state = states.extract(ref.name);
    differs |= remote.selects(ref.name) && remote.calls_for_sync(state ? state.mapped() : RefState(), ref.id);
  });
  for (const auto& [ref, state] : states) differs |= remote.calls_for_sync(state, {});
  return differs;
}

void claim_syncs(const ClaimRequest& request, FunctionRef<void(const RepoName&, const StoredRemote&)> visit) {
  View view(View::Kind::latest);
  const Instant now = current_instant();
  const std::set<StorageKey> running(request.running.begin(), request.running.end());
  std::map<std::string, uint32_t, std::less<>> jobs_by_host;
  std::vector<Upcoming> expiring;
  std::vector<Upcoming> due;
  visit_upcoming_remotes(
      view, now + request.lease_time,
      [&](const StorageKey& repo, Bytes name, Bytes endpoint, Instant next_at, const StorageKey& lease) {
        const bool is_ours = lease != StorageKey() && running.contains(lease);
        if (is_ours) ++jobs_by_host[std::string(endpoint)];
        if (next_at <= now + (is_ours ? request.lease_time / 4 * 3 : -request.overdue))
          (is_ours ? expiring : due).push_back({repo, std::string(name), std::string(endpoint), lease});
      });
  for (const Upcoming& job : expiring) {
    if (!administered_repo(view, job.repo)) continue;
    change_schedule(view, job.repo, job.name, Waiting::never, [&](StoredRemote& stored) {
      if (stored.schedule.lease == job.lease) stored.schedule.next_at = now + request.lease_time;
    });
  }
  size_t jobs = running.size();
  for (const Upcoming& job : due) {
    if (jobs >= request.most_jobs) return;
    uint32_t& at_host = jobs_by_host[job.endpoint];
    const auto repo = at_host < request.most_for_a_host ? administered_repo(view, job.repo) : std::nullopt;
    if (!repo) continue;
    // Without waiting, only the version that was just seen to be due can be locked.
    change_schedule(view, job.repo, job.name, Waiting::never, [&](StoredRemote& stored) {
      stored.schedule.lease = random_key();
      stored.schedule.next_at = now + request.lease_time;
      stored.schedule.due_at = now + stored.every_seconds * kOneSecond;
      ++jobs;
      ++at_host;
      visit(repo->name, stored);
    });
  }
}

std::string end_sync(View& view, const RepoRecord& repo, Bytes remote, const StorageKey& lease,
                     const SyncEnding& ending) {
  const StorageKey& key = repo.settings.key;
  const auto held = find_remote(view, key, remote, RowLock::update);
  if (!held || lease == StorageKey() || held->schedule.lease != lease) return {};
  const RefStates before = read_ref_states(view, key, remote);
  RefStates after = before;
  take_verdicts(after, ending.verdicts, repo.settings.format.value_or(ObjectFormat::sha1));
  write_ref_states(view, key, remote, before, after);

  const bool has_more_to_do = !ending.error && has_unseen_moves(view, *held, after);
  std::string last_error = escape_text(ending.error ? std::string(ending.error->substr(0, kLongestProblem))
                                                    : first_problem(after));
  change_schedule(view, key, remote, Waiting::for_the_row, [&](StoredRemote& stored) {
    SyncSchedule& schedule = stored.schedule;
    const Instant now = current_instant();
    schedule.lease = {};
    schedule.last_error = last_error;
    schedule.failures = ending.error ? std::min(schedule.failures, INT_MAX - 1) + 1 : 0;
    schedule.backoff_until = ending.error ? now + backoff(schedule.failures) : 0;
    schedule.retry_after = ending.retry_after_seconds > 0
                               ? now + std::min(ending.retry_after_seconds * kOneSecond, kLongestRetryAfter)
                               : 0;
    if (ending.error) schedule.due_at = std::min(schedule.due_at, now);
    if (!ending.error) schedule.last_success_at = now;
    if (has_more_to_do) hurry(schedule);
  });
  return last_error;
}

}  // namespace branchly::pg
