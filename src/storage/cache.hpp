#pragma once

#include <vector>

#include "storage/adapter.hpp"

namespace branchly {

struct Object {
  ObjectType type = ObjectType::blob;
  SharedBytes content;

  Bytes bytes() const BRANCHLY_BORROWED { return content.view(); }
};

// Immutable content, least recently used first out. It says what an object or page holds, never whether
// a repository has it.
//
// It takes its capacity only as content turns out to be wanted again. A scan that reads everything once then
// goes round in a few megabytes, which is much quicker than touching fresh memory.
class ObjectCache {
 public:
  struct Key {
    // A loose object belongs to its repository.
    static Key loose(const StorageKey& repo, const ObjectId& id) { return {repo, 0, id}; }
    // Packed objects and pages belong to their pack.
    static Key packed(const StorageKey& pack, uint32_t rank) { return {pack, uint64_t{1} << 32 | rank, {}}; }
    static Key page(const StorageKey& pack, PackPart part, uint32_t number) {
      return {pack, (static_cast<uint64_t>(part) + 2) << 32 | number, {}};
    }
    bool operator==(const Key&) const = default;

    StorageKey owner;
    uint64_t number;
    ObjectId id;
  };

  struct Value {
    Object object;
    // For loose commits.
    CommitMeasures measures = {};
    ObjectId tag_anchor = {};
  };

  explicit ObjectCache(size_t capacity) : capacity_(capacity) {}
  ObjectCache(const ObjectCache&) = delete;
  ObjectCache& operator=(const ObjectCache&) = delete;
  ~ObjectCache();

  // The pointer lasts until the next put or resize.
  const Value* find(const Key& key);
  // Content that would crowd out much else is not kept.
  void put(const Key& key, Value value);
  void resize(size_t capacity);

  size_t used() const { return used_; }
  uint64_t hits() const { return hits_; }
  uint64_t misses() const { return misses_; }

 private:
  struct Node;

  Node** slot_of(const Key& key);
  void unlink(Node* node);
  void make_newest(Node* node);
  void rehash();
  void evict_down_to(size_t size);

  size_t capacity_;
  // How much of the capacity it has had reason to use.
  size_t allowance_ = size_t{4} << 20;
  // By hash: what was evicted only to stay within that.
  std::vector<bool> dropped_;
  size_t used_ = 0;
  size_t count_ = 0;
  uint64_t hits_ = 0;
  uint64_t misses_ = 0;
  std::vector<Node*> buckets_ = std::vector<Node*>(64);
  Node* newest_ = nullptr;
  Node* oldest_ = nullptr;
};

}  // namespace branchly
