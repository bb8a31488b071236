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

ObjectFormat default_object_format();
Limits current_limits();
// This backend's cache, at its configured size.
ObjectCache& backend_cache();

}  // namespace branchly::pg
