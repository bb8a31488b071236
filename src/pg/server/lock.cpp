#include "pg/server/lock.hpp"

#include "base/interrupt.hpp"

extern "C" {
#include <storage/latch.h>
#include <utils/wait_event.h>
}

namespace branchly::pg {
namespace {

LOCKTAG lock_tag(const StorageKey& key, BriefLock::Purpose purpose) {
  constexpr uint16_t kKeySpace = 0x4200;
  LOCKTAG tag;
  SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, load_u32(key.data()), load_u32(key.data() + 4),
                       kKeySpace + static_cast<uint16_t>(purpose));
  return tag;
}

}  // namespace

BriefLock::BriefLock(const StorageKey& repo, Purpose purpose, LOCKMODE mode) : mode_(mode) {
  acquire(repo, purpose);
}

BriefLock::BriefLock(const StorageKey& repo, Bytes name, Purpose purpose) {
  StorageKey key{};
  const size_t hash = std::hash<Bytes>()(concat(Bytes(repo.data(), repo.size()), name));
  std::memcpy(key.data(), &hash, sizeof hash);
  acquire(key, purpose);
}

BriefLock::BriefLock(Purpose purpose, const StorageKey& repo) : for_session_(true) { acquire(repo, purpose); }

void BriefLock::acquire(const StorageKey& repo, Purpose purpose) {
  tag_ = lock_tag(repo, purpose);
  held_ =
      guarded([&] { return LockAcquire(&tag_, mode_, for_session_, for_session_); }) != LOCKACQUIRE_NOT_AVAIL;
}

bool BriefLock::is_taken(Purpose purpose) {
  const LOCKTAG tag = lock_tag({}, purpose);
  return !guarded([&] {
    return LockAcquire(&tag, ShareLock, false, true) != LOCKACQUIRE_NOT_AVAIL &&
           LockRelease(&tag, ShareLock, false);
  });
}

BriefLock::~BriefLock() {
  if (held_) release([&] { LockRelease(&tag_, mode_, for_session_); });
}

void pause_for(int milliseconds) {
  guarded([&] {
    WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds, PG_WAIT_EXTENSION);
    ResetLatch(MyLatch);
  });
  check_interrupts();
}

}  // namespace branchly::pg
