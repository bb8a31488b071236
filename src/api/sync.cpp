// What `branchly sync` and `branchly import` call. These functions are in schema branchly, and are no
// interface for other programs.
#include "api/call/call.hpp"
#include "pg/remotes/sync_jobs.hpp"
#include "pg/remotes/sync_watch.hpp"
#include "pg/server/lock.hpp"
#include "pg/storage/spool.hpp"
#include "repo/remotes/fetch_plan.hpp"
#include "repo/remotes/reconcile.hpp"

namespace branchly::api {
namespace {

HostListing host_listing(Call& call) {
  return HostListing::parse(call.bytes("host_refs"), call.object_format());
}

}  // namespace

BRANCHLY_FUNCTION(branchly_plan_fetch, call) {
  const bool is_sync = call.has("remote");
  pg::Session& session =
      call.open_session(call.repo_name(), is_sync ? Access::admin : Access::read, pg::Session::Intent::read);
  Repository& repo = session.repo();
  const StorageKey& key = repo.settings().key;
  const auto plan_sync = [&](const Remote& remote) {
    return plan_fetch(repo, host_listing(call), remote,
                      pg::read_ref_states(session.view(), key, remote.name));
  };
  const FetchPlan plan = is_sync
                             ? plan_sync(pg::require_remote(session.view(), key, call.text("remote")).remote)
                             : plan_fetch(repo, host_listing(call));
  Rows& rows = call.rows();
  rows.add({Cell::raw("limit"), Cell::raw(std::to_string(repo.objects().limits().push_size.maximum))});
  for (const ObjectId& id : plan.wants) rows.add({Cell::raw("want"), Cell::raw(id.hex())});
  for (const ObjectId& id : plan.haves) rows.add({Cell::raw("have"), Cell::raw(id.hex())});
  for (const ObjectId& id : plan.known) rows.add({Cell::raw("known"), Cell::raw(id.hex())});
  for (const std::string& ref : plan.ahead) rows.add({Cell::raw("ahead"), Cell::raw(ref)});
  return {};
}

BRANCHLY_FUNCTION(branchly_sync_refs, call) {
  pg::Session& session = call.open_session(call.repo_name(), Access::admin, pg::Session::Intent::import);
  Repository& repo = session.repo();
  const StorageKey key = repo.settings().key;
  // Whoever has taken over a lease waits for what its last holder had begun.
  pg::BriefLock(key, call.text("remote"), pg::BriefLock::Purpose::sync_turn).keep();
  // This lock lets the lease be renewed meanwhile.
  const pg::StoredRemote held =
      pg::require_remote(session.view(), key, call.text("remote"), pg::RowLock::key_share);
  // Somebody else may have acted on a later listing, and this one would then seem to undo that.
  if (held.schedule.lease == StorageKey() || held.schedule.lease != pg::parse_storage_key(call.text("lease")))
    throw Error(ErrorCode::stale_ref, "the lease on the remote has ended");
  const RefStates before = pg::read_ref_states(session.view(), key, held.remote.name);
  const Reconciled done =
      reconcile(repo, held.remote, before, host_listing(call), *pg::take_spooled(key, ""), call.authorship());
  pg::write_ref_states(session.view(), key, held.remote.name, before, done.states);
  Rows& rows = call.rows();
  for (const auto& [ref, old_id, new_id] : done.pushes)
    rows.add({Cell::raw(ref), Cell::raw(old_id.hex(repo.format())), Cell::raw(new_id.hex(repo.format()))});
  return {};
}

BRANCHLY_FUNCTION(branchly_end_sync, call) {
  pg::Session& session = call.open_session(call.repo_name(), Access::admin, pg::Session::Intent::write);
  const std::string error = pg::end_sync(
      session.view(), session.record(), call.text("remote"), pg::parse_storage_key(call.text("lease")),
      {call.has("verdicts") ? call.bytes("verdicts") : "",
       call.has("error") ? std::optional(call.bytes("error")) : std::nullopt,
       call.count("retry_after").value_or(0)});
  return error.empty() ? Cell() : Cell::prose(error);
}

BRANCHLY_FUNCTION(branchly_claim_syncs, call) {
  constexpr Limit kLongestLease{nullptr, "length of a lease in seconds", 3600};
  pg::require_writable();
  const uint32_t seconds = call.count("lease_seconds").value_or(1);
  kLongestLease.check(seconds);
  pg::ClaimRequest request{{},
                           call.count("most_jobs").value_or(1),
                           call.count("most_for_a_host").value_or(1),
                           Instant{seconds} * 1'000'000,
                           Instant{call.count("overdue_milliseconds").value_or(0)} * 1000};
  for (const std::string& lease : call.names("running"))
    request.running.push_back(pg::parse_storage_key(lease));
  Rows& rows = call.rows();
  pg::claim_syncs(request, [&](const pg::RepoName& repo, const pg::StoredRemote& stored) {
    std::string patterns;
    for (const std::string& pattern : stored.remote.patterns) patterns.append(pattern) += '\n';
    const StorageKey& lease = stored.schedule.lease;
    rows.add({Cell::raw(repo.full()), Cell::raw(stored.remote.name),
              Cell::raw(to_hex({lease.data(), lease.size()})), Cell::raw(stored.remote.url),
              Cell::raw(patterns)});
  });
  return {};
}

BRANCHLY_FUNCTION(branchly_wake_syncs, call) {
  pg::require_writable();
  return Cell::raw(pg::wake_syncs(call.optional_text("after")));
}

}  // namespace branchly::api
