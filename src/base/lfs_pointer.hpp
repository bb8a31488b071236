// The small text file that stands in a commit for a large one, whose content Git LFS keeps.
#pragma once

#include "base/object_id.hpp"

namespace branchly {

struct LfsPointer {
  // No shorter blob is a pointer, and none as long as the other.
  static constexpr size_t kShortest = 100;
  static constexpr size_t kTooLong = 1024;
  static bool could_be_of_size(uint64_t size) { return size >= kShortest && size < kTooLong; }

  // As git-lfs reads one: with blank lines, either line end, and extensions.
  static std::optional<LfsPointer> parse(Bytes blob);
  // As git-lfs writes it. An empty file stands for itself.
  std::string text() const;

  // The SHA-256 of the content, whatever the repository's object format.
  ObjectId oid;
  uint64_t size = 0;
};

// Nothing unless it is 64 lowercase hex digits.
std::optional<ObjectId> parse_lfs_oid(Bytes hex);

inline constexpr const char* kLfsMediaType = "application/vnd.git-lfs+json";

}  // namespace branchly
