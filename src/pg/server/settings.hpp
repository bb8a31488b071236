// The `branchly.*` settings.
#pragma once

#include "base/limits.hpp"
#include "storage/cache.hpp"

namespace branchly::pg {

void define_settings();

// Empty when unset, in the database's encoding.
Bytes tenant_setting();
Bytes author_setting();
Bytes actor_setting();
Bytes token_setting();

// As SET LOCAL would.
void set_token_for_transaction(Bytes secret);

struct GcSettings {
  bool automatic = true;
  // Loose objects.
  int threshold = 2000;
  // Seconds.
  int prune_after = 14 * 86400;
  int reflog_retention = 90 * 86400;
  int idle = 60;
};

inline GcSettings gc_settings;

struct FeedSettings {
  bool notify = false;
  // Seconds.
  int retention = 7 * 86400;
};

inline FeedSettings feed_settings;

// Its maximum here is the setting's default.
inline constexpr Limit kCallMemory{"branchly.max_call_memory", "memory of one call in bytes",
                                   2048 * kMegabyte};
// In bytes.
int64_t max_call_memory();

// The two settings that, with the current role, say who is calling.
struct CallerSettings {
  std::string tenant;
  std::string token;
};

// While this is not null, tenant_setting and token_setting answer from it. See pg/access/caller.hpp.
inline const CallerSettings* pinned_caller_settings = nullptr;

ObjectFormat default_object_format();
Limits current_limits();
// This backend's cache, at its configured size.
ObjectCache& backend_cache();

}  // namespace branchly::pg
