// What one call may ask for. In PostgreSQL each limit is a setting that only an administrator can raise.
#pragma once

#include <cstdint>

namespace branchly {

struct Limit {
  // Null for a limit that cannot be raised.
  const char* setting;
  const char* subject;
  uint64_t maximum;

  // Throws `limit`, naming the setting, the value and the maximum.
  void check(uint64_t value) const {
    if (value > maximum) [[unlikely]] {
      exceeded(value);
    }
  }
  [[noreturn]] void exceeded(uint64_t value) const;
};

inline constexpr uint64_t kMegabyte = uint64_t{1} << 20;

inline constexpr Limit kRefsInOneTransfer{nullptr, "number of refs in one push or bundle", 250'000};

inline constexpr Limit kLongestActor{nullptr, "length of branchly.actor in bytes", 256};

inline constexpr Limit kLargestList{
    nullptr, "size of a .mailmap, or of a file of commits to ignore, in bytes", 4 * kMegabyte};

struct Limits {
  Limit object_size{"branchly.max_object_size", "object size in bytes", 100 * kMegabyte};
  Limit commit_files{"branchly.max_commit_files", "number of files in one commit", 10'000};
  Limit push_size{"branchly.max_push_size", "pack size in bytes", 500 * kMegabyte};
  Limit unpacked_size{"branchly.max_unpacked_size", "unpacked size in bytes", 32 * (kMegabyte << 10)};
  Limit delta_depth{"branchly.max_delta_depth", "delta depth", 4095};
  Limit tree_depth{"branchly.max_tree_depth", "directory depth", 2048};
  Limit tree_paths{"branchly.max_tree_paths", "number of paths in one tree", 10'000'000};
  Limit lfs_size{"branchly.max_lfs_size", "size of a large file in bytes", 4 * (kMegabyte << 10)};
  Limit repo_size{"branchly.max_repo_size", "repository size in bytes", 10 * (kMegabyte << 10)};
};

}  // namespace branchly
