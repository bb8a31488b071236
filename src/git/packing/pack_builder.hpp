#pragma once

#include "git/pack/index.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// Stores a new pack: first its entries, then the index and graph that follow from them.
class PackBuilder {
 public:
  PackBuilder(ObjectStore& store, const StorageKey& key);

  // The pack's header and entries, with no trailer.
  PartWriter& entries() { return entries_; }

  // For a caller that has no pack to copy: the header, and then each object, as a delta if that is smaller.
  struct Base {
    uint32_t rank = kNoRank;
    uint64_t offset = 0;
    Bytes content;
  };
  void begin(size_t objects);
  IndexedEntry encode(const ObjectId& id, const Object& object, const Base& base);

  // `entries` are by rank. Whatever they name must be among them or stored. Throws `limit` for a tree that
  // is too large, leaving pages behind: see StorageAdapter::all_or_nothing. The commits may introduce
  // `most_introduced` paths between them.
  PackInfo finish(std::span<const IndexedEntry> entries, Instant stored_at,
                  uint64_t most_introduced = UINT64_MAX);

 private:
  ObjectStore& store_;
  PackInfo info_;
  PartWriter entries_;
};

}  // namespace branchly
