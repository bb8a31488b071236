// Pairing and ordering the items of a map, or of a list whose elements have keys.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

// A hash of each item's key.
using Identities = Trio<std::vector<uint64_t>>;

// A side that moved items decides their order, and the other side's own items follow what they followed
// there. Where both add at one place, sorted keys stay sorted. Otherwise ours come first in a map, and in a
// list the order does not depend on which side is ours. `key` is null for a map.
Plan plan_by_key(const Versions& containers, const Identities& identities, const ListKey* key,
                 const KeyRules& rules);

}  // namespace branchly
