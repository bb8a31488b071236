// VACUUM gives back the room of packed objects' rows, but never that of their index entries.
#pragma once

#include <cstdint>

namespace branchly::pg {

// Builds the index of branchly.objects afresh if it is large and nearly empty, and that takes only a moment.
// As when VACUUM truncates the table, nobody may be using it: false if somebody was.
bool try_shrink_loose_index(uint64_t loose_objects);

}  // namespace branchly::pg
