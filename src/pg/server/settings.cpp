#include "pg/server/settings.hpp"

#include "pg/server/boundary.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace branchly::pg {
namespace {

char* tenant = nullptr;
char* author = nullptr;
char* actor = nullptr;
char* token = nullptr;
int object_format = 0;
int cache_kilobytes = 0;
bool is_call_memory_set = false;
int call_kilobytes = static_cast<int>(kCallMemory.maximum / 1024);

struct LimitSetting {
  Limit Limits::* limit;
  const char* description;
  // GUC_UNIT_KB, or 0 for a count.
  int unit;
  int highest;
  int value = 0;

  uint64_t scale() const { return unit == GUC_UNIT_KB ? 1024 : 1; }
};

// An object must fit in one bytea. max_call_memory counts on its limit being the first.
std::array<LimitSetting, 9> limit_settings = {{
    {&Limits::object_size, "The largest file, tree or commit.", GUC_UNIT_KB, 1000 * 1024},
    {&Limits::commit_files, "The most files that one branchly_commit may write or delete.", 0, INT_MAX},
    {&Limits::push_size, "The largest push, pack or bundle, as sent.", GUC_UNIT_KB, 512 * 1024 * 1024},
    {&Limits::unpacked_size, "The largest push, pack or bundle, unpacked.", GUC_UNIT_KB, INT_MAX},
    {&Limits::delta_depth, "The longest chain of deltas accepted in a pack.", 0, INT_MAX},
    {&Limits::tree_depth, "The deepest nesting of directories.", 0, INT_MAX},
    {&Limits::tree_paths, "The most files and directories in one commit's tree.", 0, INT_MAX},
    {&Limits::lfs_size, "The largest file in Git LFS.", GUC_UNIT_KB, INT_MAX},
    {&Limits::repo_size, "The largest repository.", GUC_UNIT_KB, INT_MAX},
}};

constexpr config_enum_entry kFormats[] = {{"sha256", static_cast<int>(ObjectFormat::sha256), false},
                                          {"sha1", static_cast<int>(ObjectFormat::sha1), false},
                                          {nullptr, 0, false}};

// A value that someone has set gets a mark, which PostgreSQL keeps and restores with it.
bool mark_if_set(int* /*value*/, void** mark, GucSource source) {
  if (source == PGC_S_DEFAULT) return true;
  *mark = BRANCHLY_GUC_MALLOC(1);
  return *mark != nullptr;
}

void define_call_memory() {
  DefineCustomIntVariable(
      kCallMemory.setting,
      "The most memory that one call may use, besides the cache. Until it is set, it is at least twenty "
      "times "
      "branchly.max_object_size.",
      nullptr, &call_kilobytes, call_kilobytes, 1, INT_MAX, PGC_SUSET, GUC_UNIT_KB, mark_if_set,
      [](int /*value*/, void* mark) { is_call_memory_set = mark != nullptr; }, nullptr);
}

void define_gc_settings() {
  DefineCustomBoolVariable(
      "branchly.auto_gc", "Whether a background worker maintains the repositories that need it.", nullptr,
      &gc_settings.automatic, gc_settings.automatic, PGC_SUSET, 0, nullptr, nullptr, nullptr);
  const auto define = [](const char* name, const char* description, int& value, int unit) {
    DefineCustomIntVariable(name, description, nullptr, &value, value, 0, INT_MAX, PGC_SUSET, unit, nullptr,
                            nullptr, nullptr);
  };
  define("branchly.auto_gc_threshold",
         "The number of loose objects past which a repository needs maintenance.", gc_settings.threshold, 0);
  define("branchly.auto_gc_idle",
         "How long a repository under the threshold must rest before it is maintained; 0 for never.",
         gc_settings.idle, GUC_UNIT_S);
  define("branchly.prune_after", "How long content that no ref reaches is kept.", gc_settings.prune_after,
         GUC_UNIT_S);
  define("branchly.change_retention", "How long the change feed keeps a change.", feed_settings.retention,
         GUC_UNIT_S);
  define("branchly.reflog_retention", "How long reflog entries are kept.", gc_settings.reflog_retention,
         GUC_UNIT_S);
}

}  // namespace

void define_settings() {
  // No check hook: a value refused as the library loads would be dropped, and access left un-narrowed.
  DefineCustomStringVariable("branchly.tenant",
                             "Confines calls to this tenant, and completes bare repository names.", nullptr,
                             &tenant, "", PGC_USERSET, 0, nullptr, nullptr, nullptr);
  DefineCustomStringVariable("branchly.author", "The default author of commits and tags, as 'Name <email>'.",
                             nullptr, &author, "", PGC_USERSET, 0, nullptr, nullptr, nullptr);
  DefineCustomStringVariable(
      "branchly.actor",
      "The application's user, recorded beside the role in the reflog, the tag log and the feed.", nullptr,
      &actor, "", PGC_USERSET, 0, nullptr, nullptr, nullptr);
  DefineCustomStringVariable(
      "branchly.token", "A token whose rights replace the role's. Set it with branchly_use_token.", nullptr,
      &token, "", PGC_USERSET, GUC_NO_SHOW_ALL | GUC_DISALLOW_IN_FILE, nullptr, nullptr, nullptr);
  DefineCustomEnumVariable("branchly.default_object_format", "The hash that new repositories use.", nullptr,
                           &object_format, static_cast<int>(ObjectFormat::sha256), kFormats, PGC_USERSET, 0,
                           nullptr, nullptr, nullptr);
  DefineCustomIntVariable(
      "branchly.cache_size", "The memory in which each connection keeps objects and pages.", nullptr,
      &cache_kilobytes, 64 * 1024, 0, INT_MAX, PGC_SUSET, GUC_UNIT_KB, nullptr, nullptr, nullptr);
  define_call_memory();
  define_gc_settings();

  DefineCustomBoolVariable("branchly.notify", "Whether a ref update sends NOTIFY branchly.", nullptr,
                           &feed_settings.notify, false, PGC_SUSET, 0, nullptr, nullptr, nullptr);
  const Limits defaults;
  for (LimitSetting& setting : limit_settings) {
    const Limit& limit = defaults.*setting.limit;
    DefineCustomIntVariable(limit.setting, setting.description, nullptr, &setting.value,
                            static_cast<int>(limit.maximum / setting.scale()), 1, setting.highest, PGC_SUSET,
                            setting.unit, nullptr, nullptr, nullptr);
  }
}

Bytes tenant_setting() {
  if (pinned_caller_settings != nullptr) return pinned_caller_settings->tenant;
  return tenant != nullptr ? tenant : "";
}

Bytes token_setting() {
  if (pinned_caller_settings != nullptr) return pinned_caller_settings->token;
  return token != nullptr ? token : "";
}

Bytes author_setting() { return author != nullptr ? author : ""; }
Bytes actor_setting() { return actor != nullptr ? actor : ""; }

void set_token_for_transaction(Bytes secret) {
  const std::string value(secret);
  guarded([&] {
    set_config_option("branchly.token", value.c_str(), PGC_USERSET, PGC_S_SESSION, GUC_ACTION_LOCAL, true, 0,
                      false);
  });
}

int64_t max_call_memory() {
  // Whoever has allowed larger files must be able to work with them.
  const int64_t for_largest_object = int64_t{20} * limit_settings.front().value;
  return std::max<int64_t>(call_kilobytes, is_call_memory_set ? 0 : for_largest_object) * 1024;
}

ObjectFormat default_object_format() { return static_cast<ObjectFormat>(object_format); }

Limits current_limits() {
  Limits limits;
  for (const LimitSetting& setting : limit_settings)
    (limits.*setting.limit).maximum = setting.value * setting.scale();
  return limits;
}

ObjectCache& backend_cache() {
  // Never destroyed: freeing it piece by piece would only slow the backend's exit.
  static auto* const cache = new ObjectCache(0);
  cache->resize(static_cast<size_t>(cache_kilobytes) * 1024);
  return *cache;
}

}  // namespace branchly::pg
