// One part of a stored pack, as a byte string over its pages.
#pragma once

#include "base/byte_source.hpp"
#include "storage/cache.hpp"

namespace branchly {

// Random access, through the cache.
class PartReader final : public ByteSource {
 public:
  PartReader(StorageAdapter& storage, ObjectCache& cache, const PackInfo& pack, PackPart part);

  uint64_t size() const override { return size_; }
  Bytes window(uint64_t offset, size_t wanted) override;

  // Exactly `length` bytes, valid until the next call. Throws `damaged` if the part is shorter.
  const char* record(uint64_t offset, size_t length) {
    const uint64_t within = offset - current_offset_;
    if (within < current_.size() && length <= current_.size() - within) return current_.data() + within;
    return fetch_record(offset, length);
  }

 private:
  struct Pinned {
    uint32_t number = UINT32_MAX;
    SharedBytes page;
  };

  const char* fetch_record(uint64_t offset, size_t length);
  Bytes page(uint32_t number);

  StorageAdapter& storage_;
  ObjectCache& cache_;
  StorageKey key_;
  PackPart part_;
  uint64_t size_;
  // Recent pages by number. It grows with use, so that a call that reads little sets up little.
  std::vector<Pinned> pinned_;
  size_t misses_ = 0;
  Bytes current_;
  uint64_t current_offset_ = 0;
  std::string joined_;
};

// Mostly forward access. It reads ahead, and leaves the cache alone.
class PartScanner final : public ByteSource {
 public:
  PartScanner(StorageAdapter& storage, const PackInfo& pack, PackPart part)
      : storage_(storage), key_(pack.key), part_(part), size_(pack.part_sizes[static_cast<size_t>(part)]) {}

  uint64_t size() const override { return size_; }
  Bytes window(uint64_t offset, size_t wanted) override;

 private:
  StorageAdapter& storage_;
  StorageKey key_;
  PackPart part_;
  uint64_t size_;
  std::string buffer_;
  uint64_t buffer_offset_ = 0;
  uint32_t read_ahead_ = 0;
};

class PartWriter {
 public:
  PartWriter(StorageAdapter& storage, PackInfo& pack, PackPart part)
      : storage_(storage), pack_(pack), part_(part) {}

  void append(Bytes bytes);
  uint64_t size() const { return uint64_t{pages_} * kPageSize + partial_.size(); }
  // Writes the last page, and records the part's size in the PackInfo.
  void finish();

 private:
  StorageAdapter& storage_;
  PackInfo& pack_;
  PackPart part_;
  uint32_t pages_ = 0;
  std::string partial_;
};

}  // namespace branchly
