// The application's own functions, called around each ref update.
//
// A hook runs as its function's owner, and only while whoever added it has that owner's rights. So its code
// gains nothing from who commits, and adding one gains nothing from who owns it.
#pragma once

#include "pg/access/repo_record.hpp"

namespace branchly::pg {

inline constexpr std::array<Bytes, 2> kHookEventNames = {"before_update", "after_update"};

// Names, not ids, so that a dump restores them; and a hook that has lost its function or its role refuses
// every update, rather than being skipped. All are in the database's encoding.
struct Hook {
  std::string qualified_name() const;

  HookEvent event;
  std::string schema;
  std::string function;
  std::string added_by = {};
};

// By the current search path. Without `must_exist`, a qualified name is taken as it is. Throws `not_found`.
Hook name_hook(HookEvent event, Bytes function, bool must_exist);

// Throws `exists`, or `denied` unless the current role has the rights of the function's owner.
void add_hook(const GrantScope& scope, Hook hook);
// False if there was none.
bool remove_hook(const GrantScope& scope, const Hook& hook);
// Those on exactly this scope, by event and name.
std::vector<Hook> list_hooks(View& view, const GrantScope& scope);

// Throws `refused` with the function's message if it raises an error.
void run_hook(const Hook& hook, const RepoName& repo, const RefUpdate& update);

bool can_run(const Hook& hook);
inline constexpr Bytes kHookCannotRun =
    "its function is gone, or the role that added it lacks the owner's rights";
inline constexpr Bytes kHookRemedy = "An admin can remove it with branchly_remove_hook, and add it again.";

bool is_in_hook();
// Of the push that the running hook was called for.
std::span<const std::string> current_push_options();

}  // namespace branchly::pg
