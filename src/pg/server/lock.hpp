#pragma once

#include "pg/server/boundary.hpp"
#include "storage/adapter.hpp"

extern "C" {
#include <storage/lock.h>
}

namespace branchly::pg {

// An advisory lock in a key space that SQL's own advisory locks cannot name. A transaction keeps at most one
// for a ref and one for a remote to its end, so one that touches many repositories cannot fill the lock
// table.
class BriefLock {
 public:
  enum class Purpose : uint8_t {
    ref_creation,
    // Writers pass through it, shared, on their way into a repository; pruning shuts it to let them drain.
    writers_gate,
    // These outlive transactions.
    maintenance_seat,
    maintenance_queue,
    awaiting_prepared,
    // Writers of one ref wait here in order, and keep it.
    ref_queue,
    // Kept by whoever acts on a remote's listing.
    sync_turn,
  };

  BriefLock(const StorageKey& repo, Purpose purpose, LOCKMODE mode = ExclusiveLock);
  // For one named thing of the repository's.
  BriefLock(const StorageKey& repo, Bytes name, Purpose purpose);
  // Does not wait: see is_held.
  explicit BriefLock(Purpose purpose, const StorageKey& repo = {});
  BriefLock(const BriefLock&) = delete;
  BriefLock& operator=(const BriefLock&) = delete;
  ~BriefLock();

  bool is_held() const { return held_; }
  // By another process. Asking takes the lock for a moment, which may turn away one that tries just then.
  static bool is_taken(Purpose purpose);
  // Leaves it to the end of the transaction, or of the savepoint if that is rolled back.
  void keep() { held_ = false; }

 private:
  void acquire(const StorageKey& repo, Purpose purpose);

  LOCKTAG tag_{};
  LOCKMODE mode_ = ExclusiveLock;
  bool for_session_ = false;
  bool held_ = false;
};

// Sleeps, and still notices a cancel or a shutdown.
void pause_for(int milliseconds);

}  // namespace branchly::pg
