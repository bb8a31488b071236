#include "pg/remotes/sync_watch.hpp"

#include <set>

#include "base/error.hpp"
#include "pg/remotes/sync_jobs.hpp"
#include "pg/server/clock.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/updates/feed.hpp"

namespace branchly::pg {
namespace {

class SyncWatch {
 public:
  // The feed's cursor, and then the repositories with a remote whose row was locked.
  std::string run(std::optional<Bytes> after) {
    constexpr uint32_t kChangesAtATime = 10'000;
    std::string cursor = after ? std::string(take_until(*after, ' ')) : current_cursor();
    if (after) {
      read_changes(std::string(cursor), kChangesAtATime,
                   [&](Bytes reached, const RepoName& repo, const ReflogEntry& change) {
                     cursor = reached;
                     note_change(repo, change);
                   });
      while (!after->empty()) compare_refs(list_remotes(view_, parse_storage_key(take_until(*after, ' '))));
    } else {
      compare_refs(list_remotes(view_, std::nullopt));
    }
    for (const StorageKey& repo : locked_) cursor += " " + to_hex({repo.data(), repo.size()});
    return cursor;
  }

 private:
  void wake(const StoredRemote& stored) {
    if (administered_repo(view_, stored.repo) &&
        !change_schedule(view_, stored.repo, stored.remote.name, Waiting::never, [](StoredRemote& row) {
          // end_sync looks for itself, once it holds the row.
          if (row.schedule.lease == StorageKey()) hurry(row.schedule);
        }))
      locked_.insert(stored.repo);
  }

  void note_change(const RepoName& name, const ReflogEntry& change) {
    const auto [sleeping, is_new] = sleeping_.try_emplace(name.full());
    if (const auto repo = is_new ? find_repo(view_, name) : std::nullopt)
      sleeping->second = list_remotes(view_, repo->settings.key);
    std::erase_if(sleeping->second, [&](const StoredRemote& stored) {
      const Remote& remote = stored.remote;
      const bool wakes =
          remote.selects(change.ref) &&
          remote.calls_for_sync(read_ref_state(view_, stored.repo, remote.name, change.ref),
                                PgAdapter(view_, stored.repo).read_ref(change.ref).value_or(Ref{}).id);
      if (wakes) wake(stored);
      return wakes;
    });
  }

  void compare_refs(const std::vector<StoredRemote>& remotes) {
    for (const StoredRemote& stored : remotes) {
      if (!administered_repo(view_, stored.repo)) continue;
      if (has_unseen_moves(view_, stored, read_ref_states(view_, stored.repo, stored.remote.name)))
        wake(stored);
    }
  }

  View view_{View::Kind::latest};
  // By repository.
  std::map<std::string, std::vector<StoredRemote>> sleeping_;
  std::set<StorageKey> locked_;
};

}  // namespace

std::string wake_syncs(std::optional<Bytes> after) { return SyncWatch().run(after); }

}  // namespace branchly::pg
