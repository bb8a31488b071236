// The rows of branchly.remotes and branchly.remote_refs. Callers settle access first.
#pragma once

#include "pg/server/scan.hpp"
#include "repo/remotes/remote.hpp"

namespace branchly::pg {

// When a remote is next to be synced, and by whom. Times are 0 for never.
struct SyncSchedule {
  bool operator==(const SyncSchedule&) const = default;

  // When a process may take it: the end of its lease, or else the latest of the three times below.
  Instant next_at = 0;
  Instant due_at = 0;
  Instant backoff_until = 0;
  // The host's own word.
  Instant retry_after = 0;
  // Nil unless a process is at it.
  StorageKey lease{};
  int failures = 0;
  Instant last_success_at = 0;
  std::string last_error = {};
};

struct StoredRemote {
  StorageKey repo{};
  Remote remote;
  // As RemoteUrl::endpoint.
  std::string endpoint;
  int every_seconds = 0;
  SyncSchedule schedule = {};
};

// By name. All repositories' if none is given.
std::vector<StoredRemote> list_remotes(View& view, const std::optional<StorageKey>& repo);
// Those whose next_at is no later than `until`, earliest first. It is given only what decides who is next.
void visit_upcoming_remotes(View& view, Instant until,
                            FunctionRef<void(const StorageKey& repo, Bytes name, Bytes endpoint,
                                             Instant next_at, const StorageKey& lease)>
                                visit);
// With a lock, the row stays until the transaction ends, and the view moves on past whoever was waited for.
std::optional<StoredRemote> find_remote(View& view, const StorageKey& repo, Bytes name,
                                        std::optional<RowLock> lock = {});

// The same, but it throws `not_found`.
StoredRemote require_remote(View& view, const StorageKey& repo, Bytes name, std::optional<RowLock> lock = {});

void insert_remote(const StoredRemote& stored);
// Its refs' states stay.
void delete_remote(View& view, const StorageKey& repo, Bytes name);

enum class Waiting : uint8_t { for_the_row, never };
// False if the row has gone, or is locked and not waited for.
bool change_schedule(View& view, const StorageKey& repo, Bytes name, Waiting waiting,
                     FunctionRef<void(StoredRemote&)> change);

RefStates read_ref_states(View& view, const StorageKey& repo, Bytes remote);
RefState read_ref_state(View& view, const StorageKey& repo, Bytes remote, Bytes ref);
// Writes only what differs.
void write_ref_states(View& view, const StorageKey& repo, Bytes remote, const RefStates& before,
                      const RefStates& after);

}  // namespace branchly::pg
