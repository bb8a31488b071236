#include "pg/updates/file_locks.hpp"

#include "base/error.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/encoding.hpp"

namespace branchly::pg {
namespace {

constexpr const char* kFileLocks = "file_locks";
enum FileLockColumn : uint8_t { kLockId = 1, kLockedAt, kLockedPath, kLockOwner };

constexpr Limit kMostFileLocks{nullptr, "number of locked files in one repository", 10'000};
// It must fit in an index.
constexpr Limit kLongestLockedPath{nullptr, "length of a locked file's path in bytes", 2000};

Error lock_error(ErrorCode code, Bytes path, Bytes owner) {
  const std::string name = text_from_server(owner);
  return Error(code, concat("file ", in_quotes(path), " is locked by ", name))
      .with("path", path)
      .with("owner", name);
}

}  // namespace

std::vector<FileLock> list_file_locks(View& view, const StorageKey& repo) {
  std::vector<FileLock> locks;
  Table table(kFileLocks, Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}); row.next();) {
    locks.push_back({std::string(row.bytes(kLockedPath)), std::string(row.bytes(kLockOwner)),
                     row.time(kLockedAt), row.key(kLockId)});
  }
  return locks;
}

FileLock lock_file(const StorageKey& repo, Bytes path, Bytes owner) {
  kLongestLockedPath.check(path.size());
  FileLock lock{std::string(path), std::string(owner), current_instant(), random_key()};
  retry_on_clash([&] {
    View latest(View::Kind::latest);
    const std::vector<FileLock> others = list_file_locks(latest, repo);
    for (const FileLock& other : others) {
      if (other.path == path) throw lock_error(ErrorCode::exists, path, other.owner);
    }
    kMostFileLocks.check(others.size() + 1);
    Table(kFileLocks, Table::Use::write)
        .insert({Cell::key(repo), Cell::key(lock.id), Cell::time(lock.locked_at), Cell::raw(path),
                 Cell::raw(owner)});
  });
  return lock;
}

void unlock_file(const StorageKey& repo, Bytes path, Bytes caller, bool force) {
  View latest(View::Kind::latest);
  Table table(kFileLocks, Table::Use::write);
  Scan row(table, latest.snapshot(), {Cell::key(repo), Cell::raw(path)});
  if (!row.next() || row.lock(RowLock::exclusive, latest) == Locked::no)
    throw Error(ErrorCode::not_found, concat("file ", in_quotes(path), " is not locked")).with("path", path);
  if (!force && row.bytes(kLockOwner) != caller)
    throw lock_error(ErrorCode::denied, path, row.bytes(kLockOwner))
        .hint("Unlock it with force to break the lock.");
  row.remove(latest);
}

}  // namespace branchly::pg
