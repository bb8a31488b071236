// Handing remotes to the processes that sync them. A process holds a lease on each remote that it works on,
// and renews it while it lives. Nothing here waits for another transaction, unless it says so.
#pragma once

#include "pg/access/repo_record.hpp"
#include "pg/remotes/remote_rows.hpp"

namespace branchly::pg {

// Nothing unless it exists, and the caller is its admin.
std::optional<RepoRecord> administered_repo(View& view, const StorageKey& key);

// Puts it ahead of the remotes that are only due for a poll.
void hurry(SyncSchedule& schedule);

// Whether some ref has moved since those states, in a way that calls for a sync.
bool has_unseen_moves(View& view, const StoredRemote& stored, RefStates states);

struct ClaimRequest {
  // The leases of the caller's jobs, which are renewed.
  std::vector<StorageKey> running;
  uint32_t most_jobs = 0;
  uint32_t most_for_a_host = 0;
  Instant lease_time = 0;
  // How long a remote must have been due.
  Instant overdue = 0;
};

// Leases the remotes that have been due for longest, of those where the caller is an admin.
void claim_syncs(const ClaimRequest& request, FunctionRef<void(const RepoName&, const StoredRemote&)> visit);

struct SyncEnding {
  // Lines of the forms "ok ID REF" and "ng REF WORDS", for what was pushed.
  Bytes verdicts;
  // Why the round broke off, if it did.
  std::optional<Bytes> error;
  uint32_t retry_after_seconds = 0;
};

// Gives up a lease, and returns the remote's last error. It waits for the row, and does nothing if the lease
// has passed to another.
std::string end_sync(View& view, const RepoRecord& repo, Bytes remote, const StorageKey& lease,
                     const SyncEnding& ending);

}  // namespace branchly::pg
