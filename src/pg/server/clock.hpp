// The time, and random keys.
#pragma once

#include "storage/adapter.hpp"

namespace branchly::pg {

Instant current_instant();
StorageKey random_key();
// From 32 hex digits. Throws `invalid`.
StorageKey parse_storage_key(Bytes hex);

}  // namespace branchly::pg
