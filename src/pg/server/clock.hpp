// The time, and random keys.
#pragma once

#include "storage/adapter.hpp"

namespace branchly::pg {

Instant current_instant();
StorageKey random_key();

}  // namespace branchly::pg
