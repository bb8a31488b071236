// How each object of an outgoing pack will be written.
#pragma once

#include "git/pack/index.hpp"
#include "git/packing/selection.hpp"

namespace branchly {

inline constexpr uint32_t kDeepestWrittenDelta = 50;

struct PlannedEntry {
  static constexpr uint32_t kNone = UINT32_MAX;

  // No pack for a loose object; the rank then numbers it among the selection's loose ids.
  PackLocation source;
  // The stored entry's bytes, if they can be copied as they are.
  uint64_t offset = 0;
  uint64_t end = 0;
  // Another entry, or past those, one of the plan's outside bases.
  uint32_t base = kNone;
  ObjectType type = ObjectType::blob;
  uint8_t depth = 0;
  // Of the longest chain of copied deltas that rests on it.
  uint8_t height = 0;

  bool is_copy() const { return end != 0; }
};

// Stored entries are copied wherever their base goes too, or, in a thin pack, is with the receiver.
class PackPlan {
 public:
  PackPlan(PackSelection& selection, bool thin);

  std::vector<PlannedEntry>& entries() { return entries_; }
  // Of an entry or an outside base.
  ObjectId id(uint32_t number) const;
  Object read(uint32_t number) const;
  // The entry for an object; kNone if it is not selected.
  uint32_t find(const ObjectId& id) const;
  // The number of an object that may serve as a base from outside the pack; kNone if it may not.
  uint32_t outside_base(const ObjectId& id);
  PackSelection& selection() const { return selection_; }

 private:
  uint32_t find(PackLocation at) const;
  void choose_bases();
  void bound_depths();

  PackSelection& selection_;
  bool thin_;
  std::vector<PlannedEntry> entries_;
  // For each pack, the entry of each rank.
  std::vector<std::vector<uint32_t>> by_rank_;
  uint32_t first_loose_ = 0;
  IdSet outside_;
};

}  // namespace branchly
