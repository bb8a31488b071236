// The rows of branchly.rules.
#pragma once

#include "pg/server/scan.hpp"
#include "repo/core/repository.hpp"

namespace branchly::pg {

struct StoredRule {
  // Its admits_caller is not filled in.
  RefRule rule;
  // Those who may change the refs, if the rule is restricted. A dropped role leaves it so.
  std::vector<Oid> roles = {};
  std::vector<StorageKey> tokens = {};
};

std::vector<StoredRule> list_rules(View& view, const StorageKey& repo);
// The same as they apply to the current caller. A token passes by its own id, or by its maker's roles.
std::vector<RefRule> rules_for_caller(View& view, const StorageKey& repo);

void add_rule(const StorageKey& repo, const StoredRule& rule);
// False if there was none.
bool remove_rule(const StorageKey& repo, Bytes pattern);

}  // namespace branchly::pg
