// Which packs maintenance rewrites together with the loose objects.
#pragma once

#include <set>

#include "git/packing/object_set.hpp"

namespace branchly {

struct PackChoice {
  // The loose objects that are to be packed.
  std::span<const LooseInfo> loose;
  // The packs that must be rewritten in any case.
  const std::set<StoredPack*>& with_garbage;
  // Whether to avoid second copies of files whatever that costs, because the quota has no room for them.
  bool saves_all_space = false;
};

// Returns the packs to merge, smallest first. Each pack that is left is at least twice the size of all
// smaller ones together. A pack must hold the bases of its deltas, so a file whose versions lie in two packs
// is stored whole in both; a pack is also merged if leaving it would waste a twentieth of its size in that
// way.
std::vector<StoredPack*> choose_packs_to_merge(ObjectStore& store, const PackChoice& choice);

}  // namespace branchly
