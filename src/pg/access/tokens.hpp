// Secrets that stand for part of their maker's access. Only a hash of each is stored.
#pragma once

#include "pg/access/grants.hpp"

namespace branchly::pg {

struct Token {
  GrantScope scope() const { return {tenant, repo}; }
  bool covers(const GrantScope& other, Access wanted) const {
    return other.tenant == tenant && (repo == StorageKey() || repo == other.repo) && wanted <= permission;
  }

  StorageKey id{};
  std::string tenant;
  StorageKey repo{};
  Oid maker = InvalidOid;
  Access permission = Access::none;
  // In the database's encoding; may be empty.
  std::string name;
  Instant created_at = 0;
  Instant expires_at = INT64_MAX;
};

// Returns the secret.
std::string store_token(const Token& token);

// The token whose secret is in branchly.token, unless it is unknown or expired, or its maker is gone.
std::optional<Token> presented_token(View& view);

std::optional<Token> find_token(View& view, const StorageKey& id);
// Of one tenant, or of all if it is empty.
std::vector<Token> list_tokens(View& view, Bytes tenant);
// False if it had gone.
bool delete_token(View& view, const StorageKey& id);

}  // namespace branchly::pg
