// Following the change feed for the remotes that have something to push.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly::pg {

// Hurries the remotes whose refs have moved since `after`, where the caller is an admin, and returns what to
// pass next. Without it, every remote is held against its repository's refs. It waits for no other
// transaction. Throws as read_changes does.
std::string wake_syncs(std::optional<Bytes> after);

}  // namespace branchly::pg
