// VACUUM gives back the room of packed objects' rows, but never that of their index entries.
#pragma once

#include <cstdint>

namespace branchly::pg {

// Builds the index of branchly.objects afresh if it is large and nearly empty. False if that must wait: for
// VACUUM to make the table small, so that it takes only a moment, or until nobody is using the table.
bool try_shrink_loose_index(uint64_t loose_objects);

}  // namespace branchly::pg
