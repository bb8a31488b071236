// Functions on what happens when a ref moves: rules, hooks and the change feed.
#include "repo/refs/rules.hpp"

#include <set>

#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/access/rules.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/settings.hpp"
#include "pg/updates/feed.hpp"
#include "pg/updates/hooks.hpp"
#include "pg/updates/trigger_modes.hpp"

namespace branchly::api {
namespace {

StorageKey token_id(std::string text) {
  std::erase(text, '-');
  const std::string bytes = from_hex(text).value_or("");
  if (bytes.size() != sizeof(StorageKey)) {
    throw Error(ErrorCode::invalid, R"(argument "tokens" takes the ids of tokens)")
        .hint("branchly_tokens lists them. An id is not the secret.");
  }
  return pg::datum_key(PointerGetDatum(bytes.data()));
}

std::string uuid_text(const StorageKey& key) {
  std::string text = to_hex({key.data(), key.size()});
  for (const size_t dash : {8, 13, 18, 23}) text.insert(dash, "-");
  return text;
}

pg::Hook hook_from(Call& call, bool must_exist) {
  call.text("event");
  const auto event =
      static_cast<HookEvent>(call.choice("event", {pg::kHookEventNames[0], pg::kHookEventNames[1]}));
  return pg::name_hook(event, call.server_text("function"), must_exist);
}

}  // namespace

BRANCHLY_FUNCTION(branchly_protect, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  RefRule rule{full_ref_pattern(call.name("pattern")), call.flag("allow_force"), call.flag("allow_delete")};
  rule.requires_signed = call.flag("require_signed");
  const bool names_callers = call.has("roles") || call.has("tokens");
  rule.is_restricted = names_callers;
  pg::StoredRule stored{std::move(rule)};
  std::set<Oid> roles;
  for (const std::string& name : call.names("roles")) roles.insert(pg::find_role(pg::prose_for_server(name)));
  stored.roles.assign(roles.begin(), roles.end());
  for (const std::string& id : call.names("tokens")) stored.tokens.push_back(token_id(id));
  if (call.has("paths")) {
    std::vector<std::string>& paths = stored.rule.paths.emplace();
    for (const std::string& path : call.names("paths"))
      paths.emplace_back(RepoPath::parse(path).is_root() ? "*" : RepoPath::parse(path).bytes());
  }
  pg::retry_on_clash([&] {
    pg::remove_rule(repo, stored.rule.pattern);
    pg::add_rule(repo, stored);
  });
  return {};
}

BRANCHLY_FUNCTION(branchly_unprotect, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  if (!pg::remove_rule(repo, full_ref_pattern(call.name("pattern")))) {
    throw Error(ErrorCode::not_found, "there is no rule with the pattern " + in_quotes(call.name("pattern")))
        .hint("branchly_rules lists them.");
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_rules, call) {
  const StorageKey repo = call.open_repo(Access::read).settings().key;
  Rows& rows = call.rows();
  for (const pg::StoredRule& stored : pg::list_rules(call.session().view(), repo)) {
    std::vector<std::string> roles;
    std::vector<std::string> tokens(stored.tokens.size());
    for (const Oid role : stored.roles) {
      if (const std::string name = pg::role_name(role); !name.empty())
        roles.push_back(pg::text_from_server(name));
    }
    std::transform(stored.tokens.begin(), stored.tokens.end(), tokens.begin(), uuid_text);
    const RefRule& rule = stored.rule;
    rows.add({Cell::name(rule.pattern), Cell::boolean(rule.allow_force), Cell::boolean(rule.allow_delete),
              stored.rule.is_restricted ? Cell::names(roles) : Cell(),
              stored.rule.is_restricted ? Cell::names(tokens) : Cell(),
              rule.paths ? Cell::names(*rule.paths) : Cell()});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_add_hook, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  // A token stands for access to repositories, not for its connection's role.
  if (!pg::token_setting().empty())
    throw Error(ErrorCode::denied, "permission denied: a token cannot add a hook");
  const pg::Hook hook = hook_from(call, true);
  pg::retry_on_clash([&] { pg::add_hook(scope, hook); });
  return {};
}

BRANCHLY_FUNCTION(branchly_remove_hook, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  if (!pg::remove_hook(scope, hook_from(call, false)))
    throw Error(ErrorCode::not_found, "the hook does not exist").hint("branchly_hooks lists them.");
  return {};
}

BRANCHLY_FUNCTION(branchly_hooks, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::read, pg::Session::Intent::read);
  Rows& rows = call.rows();
  pg::View view(pg::View::Kind::statement);
  for (const pg::Hook& hook : pg::list_hooks(view, scope)) {
    rows.add({Cell::raw(pg::kHookEventNames[static_cast<size_t>(hook.event)]),
              Cell::raw(hook.qualified_name()), Cell::raw(hook.added_by)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_push_options, call) { return Cell::names(pg::current_push_options()); }

BRANCHLY_FUNCTION(branchly_changes, call) {
  constexpr uint32_t kUsualCount = 1000;
  Rows& rows = call.rows();
  pg::require_feed_trigger();
  pg::read_changes(
      call.optional_text("after"), call.count("max_count").value_or(kUsualCount),
      [&](Bytes cursor, const pg::RepoName& repo, const ReflogEntry& change) {
        rows.add({Cell::raw(cursor), Cell::raw(repo.full()), Cell::name(change.ref), Cell::id(change.old_id),
                  Cell::id(change.new_id), Cell::raw(change.actor), Cell::time(change.at)});
      });
  return {};
}

}  // namespace branchly::api
