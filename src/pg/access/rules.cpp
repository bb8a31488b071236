#include "pg/access/rules.hpp"

#include "pg/access/repo_options.hpp"
#include "pg/access/tokens.hpp"
#include "pg/server/settings.hpp"

extern "C" {
#include <utils/acl.h>
}

namespace branchly::pg {
namespace {

enum RuleColumn : uint8_t {
  kAllowForce = 1,
  kAllowDelete,
  kIsRestricted,
  kRulePattern,
  kRuleTokens,
  kRulePaths
};
constexpr int kRuleRoleColumn = 1;
constexpr int kRuleRoleByNameColumn = 3;

StoredRule rule_from(Scan& row) {
  StoredRule stored{{std::string(row.bytes(kRulePattern)), DatumGetBool(row.datum(kAllowForce)),
                     DatumGetBool(row.datum(kAllowDelete))}};
  stored.rule.is_restricted = DatumGetBool(row.datum(kIsRestricted));
  for (Bytes ids = row.bytes(kRuleTokens); ids.size() >= sizeof(StorageKey);
       ids.remove_prefix(sizeof(StorageKey))) {
    ids.copy(stored.tokens.emplace_back().data(), sizeof(StorageKey));
  }
  if (row.is_null(kRulePaths)) return stored;
  std::vector<std::string>& paths = stored.rule.paths.emplace();
  for (Bytes rest = row.bytes(kRulePaths); !rest.empty();) paths.emplace_back(take_until(rest, '\0'));
  return stored;
}

// The table of rules has no column for it, and users select from that.
std::string signing_option(Bytes pattern) { return "require_signed " + to_hex(pattern); }

}  // namespace

std::vector<StoredRule> list_rules(View& view, const StorageKey& repo) {
  std::vector<StoredRule> rules;
  Table table("rules", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}); row.next();) {
    StoredRule& stored = rules.emplace_back(rule_from(row));
    stored.rule.requires_signed = read_option(view, repo, signing_option(stored.rule.pattern)).has_value();
    if (!stored.rule.is_restricted) continue;
    Table roles("rule_roles", Table::Use::read);
    for (Scan role(roles, view.snapshot(), {Cell::key(repo), Cell::raw(stored.rule.pattern)}); role.next();) {
      stored.roles.push_back(stored_role(role, kRuleRoleColumn, kRuleRoleByNameColumn));
    }
  }
  return rules;
}

std::vector<RefRule> rules_for_caller(View& view, const StorageKey& repo) {
  std::vector<RefRule> rules;
  // An old snapshot must not be a writer's way around a new rule. A reader sees the rules as of its
  // statement, as it sees the refs.
  std::optional<View> latest;
  for (StoredRule& stored :
       list_rules(view.is_of_statement() ? view : latest.emplace(View::Kind::latest), repo)) {
    const auto token =
        stored.rule.is_restricted && !token_setting().empty() ? presented_token(view) : std::nullopt;
    const Oid caller = token ? token->maker : GetUserId();
    // Rules bind superusers too.
    const auto is_member = [&](Oid role) {
      return guarded([&] { return is_member_of_role_nosuper(caller, role); });
    };
    stored.rule.admits_caller =
        !stored.rule.is_restricted || std::any_of(stored.roles.begin(), stored.roles.end(), is_member) ||
        (token && std::find(stored.tokens.begin(), stored.tokens.end(), token->id) != stored.tokens.end());
    rules.push_back(std::move(stored.rule));
  }
  return rules;
}

void add_rule(const StorageKey& repo, const StoredRule& stored) {
  const RefRule& rule = stored.rule;
  std::string tokens;
  for (const StorageKey& id : stored.tokens) tokens.append(id.data(), id.size());
  std::string paths;
  for (const std::string& path : rule.paths.value_or(std::vector<std::string>())) paths.append(path) += '\0';
  kLargestSetting.check(tokens.size() + paths.size());
  Table("rules", Table::Use::write)
      .insert({Cell::key(repo), Cell::boolean(rule.allow_force), Cell::boolean(rule.allow_delete),
               Cell::boolean(stored.rule.is_restricted), Cell::raw(rule.pattern), Cell::raw(tokens),
               rule.paths ? Cell::raw(paths) : Cell()});
  if (rule.requires_signed) write_option(repo, signing_option(rule.pattern), "true");
  for (const Oid role : stored.roles) {
    Table("rule_roles", Table::Use::write)
        .insert({Cell::key(repo), Cell::oid(role), Cell::raw(rule.pattern)});
  }
}

bool remove_rule(const StorageKey& repo, Bytes pattern) {
  View latest(View::Kind::latest);
  // The rule's row is the lock on its roles.
  const bool existed = delete_rows("rules", latest, {Cell::key(repo), Cell::raw(pattern)}) > 0;
  delete_rows("rule_roles", latest, {Cell::key(repo), Cell::raw(pattern)});
  if (existed) write_option(repo, signing_option(pattern), std::nullopt);
  return existed;
}

}  // namespace branchly::pg
