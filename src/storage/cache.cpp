#include "storage/cache.hpp"

#include <algorithm>

namespace branchly {
namespace {

constexpr size_t kDroppedBits = size_t{1} << 19;

// Neighbouring entries and pages of a pack get neighbouring buckets, and so share lines of the CPU's cache.
uint64_t hash_of(const ObjectCache::Key& key) {
  uint64_t owner = 0;
  std::memcpy(&owner, key.owner.data(), sizeof owner);
  return ((owner + (key.number >> 32)) * 0x9e3779b97f4a7c15 >> 24) + static_cast<uint32_t>(key.number) +
         key.id.hash();
}

}  // namespace

struct ObjectCache::Node {
  Node* next_in_bucket;
  // Tells most other keys apart without a look beyond the first words of the node.
  uint64_t hash;
  Key key;
  Value value;
  Node* newer = nullptr;
  Node* older = nullptr;

  // Counts the allocator's own headers and the bucket too.
  size_t cost() const { return value.object.content.size() + sizeof(Node) + 64; }
};

ObjectCache::~ObjectCache() { resize(0); }

ObjectCache::Node** ObjectCache::slot_of(const Key& key) {
  const uint64_t hash = hash_of(key);
  Node** slot = &buckets_[hash & (buckets_.size() - 1)];
  while (*slot != nullptr && ((*slot)->hash != hash || !((*slot)->key == key)))
    slot = &(*slot)->next_in_bucket;
  return slot;
}

void ObjectCache::unlink(Node* node) {
  (node->newer != nullptr ? node->newer->older : newest_) = node->older;
  (node->older != nullptr ? node->older->newer : oldest_) = node->newer;
}

void ObjectCache::make_newest(Node* node) {
  node->newer = nullptr;
  node->older = newest_;
  (newest_ != nullptr ? newest_->newer : oldest_) = node;
  newest_ = node;
}

void ObjectCache::rehash() {
  buckets_ = std::vector<Node*>(2 * buckets_.size());
  for (Node* node = newest_; node != nullptr; node = node->older) {
    node->next_in_bucket = nullptr;
    *slot_of(node->key) = node;
  }
}

const ObjectCache::Value* ObjectCache::find(const Key& key) {
  Node* node = *slot_of(key);
  ++(node != nullptr ? hits_ : misses_);
  if (node == nullptr) return nullptr;
  unlink(node);
  make_newest(node);
  return &node->value;
}

void ObjectCache::put(const Key& key, Value value) {
  if (value.object.content.size() > capacity_ / 8) return;
  if (2 * count_ >= buckets_.size()) rehash();
  Node** slot = slot_of(key);
  if (*slot != nullptr) return;
  *slot = new Node{nullptr, hash_of(key), key, std::move(value)};
  make_newest(*slot);
  used_ += (*slot)->cost();
  ++count_;
  if (allowance_ < capacity_) {
    const bool was_dropped = !dropped_.empty() && dropped_[(*slot)->hash % kDroppedBits];
    allowance_ = std::max(allowance_ + (was_dropped ? 2 * (*slot)->cost() : 0), 4 * (*slot)->cost());
  }
  evict_down_to(std::min(allowance_, capacity_));
}

void ObjectCache::resize(size_t capacity) {
  capacity_ = capacity;
  evict_down_to(capacity);
}

void ObjectCache::evict_down_to(size_t size) {
  while (used_ > size) {
    Node* node = oldest_;
    if (size < capacity_) {
      dropped_.resize(kDroppedBits);
      dropped_[node->hash % kDroppedBits] = true;
    }
    *slot_of(node->key) = node->next_in_bucket;
    unlink(node);
    used_ -= node->cost();
    --count_;
    delete node;
  }
}

}  // namespace branchly
