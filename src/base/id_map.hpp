// Hash tables keyed by object id, which keep their entries in the order of insertion.
#pragma once

#include <vector>

#include "base/object_id.hpp"
#include "base/spill.hpp"

namespace branchly {

// Numbers each id that it is given, from 0.
class IdSet {
 public:
  static constexpr uint32_t kAbsent = UINT32_MAX;

  // The id's number, and whether it is new.
  std::pair<uint32_t, bool> intern(const ObjectId& id) {
    if (2 * ids_.size() >= slots_.size()) grow();
    Slot& slot = slots_[probe(id)];
    if (slot.number != kAbsent) return {slot.number, false};
    ids_.push_back(id);
    slot = {static_cast<uint32_t>(ids_.size() - 1), static_cast<uint32_t>(id.hash())};
    return {slot.number, true};
  }
  bool insert(const ObjectId& id) { return intern(id).second; }
  uint32_t find(const ObjectId& id) const { return slots_.empty() ? kAbsent : slots_[probe(id)].number; }
  bool contains(const ObjectId& id) const { return find(id) != kAbsent; }

  const ObjectId& operator[](size_t number) const { return ids_[number]; }
  size_t size() const { return ids_.size(); }
  bool empty() const { return ids_.empty(); }
  auto begin() const { return ids_.begin(); }
  auto end() const { return ids_.end(); }

 private:
  struct Slot {
    uint32_t number = kAbsent;
    uint32_t hash = 0;
  };

  size_t probe(const ObjectId& id) const {
    const auto hash = static_cast<uint32_t>(id.hash());
    for (size_t at = hash;; ++at) {
      at &= slots_.size() - 1;
      const Slot& slot = slots_[at];
      if (slot.number == kAbsent || (slot.hash == hash && ids_[slot.number] == id)) return at;
    }
  }

  void grow() {
    SpillVector<Slot> larger(slots_.empty() ? 16 : 2 * slots_.size());
    for (const Slot& slot : slots_) {
      if (slot.number == kAbsent) continue;
      size_t at = slot.hash;
      while (larger[at &= larger.size() - 1].number != kAbsent) ++at;
      larger[at] = slot;
    }
    slots_.swap(larger);
  }

  SpillVector<Slot> slots_;
  SpillVector<ObjectId> ids_;
};

// Pointers and references to values last until the next insertion.
template <typename Value>
class IdMap {
 public:
  Value& operator[](const ObjectId& id) {
    const auto [number, added] = ids_.intern(id);
    if (added) values_.emplace_back();
    return values_[number];
  }
  Value* find(const ObjectId& id) {
    const uint32_t number = ids_.find(id);
    return number == IdSet::kAbsent ? nullptr : &values_[number];
  }
  const Value* find(const ObjectId& id) const { return const_cast<IdMap*>(this)->find(id); }

  const IdSet& ids() const { return ids_; }
  const SpillVector<Value>& values() const { return values_; }
  size_t size() const { return ids_.size(); }

 private:
  IdSet ids_;
  SpillVector<Value> values_;
};

}  // namespace branchly
