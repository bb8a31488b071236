// The rows of branchly.file_locks: Git LFS's notices that somebody is at work on a file.
#pragma once

#include "pg/server/scan.hpp"

namespace branchly::pg {

struct FileLock {
  std::string path;
  // As caller_name gave it.
  std::string owner;
  Instant locked_at = 0;
  StorageKey id{};
};

// In order of path.
std::vector<FileLock> list_file_locks(View& view, const StorageKey& repo);
// Throws `exists` if anybody has it, or `limit`.
FileLock lock_file(const StorageKey& repo, Bytes path, Bytes owner);
// Throws `not_found`; or `denied` if it is another's, unless `force`.
void unlock_file(const StorageKey& repo, Bytes path, Bytes caller, bool force);

}  // namespace branchly::pg
