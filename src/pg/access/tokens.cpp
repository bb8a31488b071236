#include "pg/access/tokens.hpp"

#include "git/object/hash.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/settings.hpp"

namespace branchly::pg {
namespace {

enum TokenColumn : uint8_t {
  kTokenId,
  kTokenRepo,
  kTokenCreatedAt,
  kExpiresAt,
  kMaker,
  kTokenTenant,
  kTokenPermission,
  kTokenName,
  kTokenHash,
  kMakerByName
};

constexpr int kTokensById[] = {kTokenId};
constexpr int kTokensByHash[] = {kTokenHash};

// The secret is random, so a slow hash would add nothing.
ObjectId hash_of(Bytes secret) { return hash_object(ObjectFormat::sha256, ObjectType::blob, secret); }

Token token_from(Scan& row) {
  return {row.key(kTokenId),
          std::string(row.bytes(kTokenTenant)),
          row.key(kTokenRepo),
          stored_role(row, kMaker, kMakerByName),
          parse_access(row.bytes(kTokenPermission)),
          std::string(row.bytes(kTokenName)),
          row.time(kTokenCreatedAt),
          row.time(kExpiresAt)};
}

std::optional<Token> token_where(View& view, const Cell& key, std::span<const int> index) {
  Table table("tokens", Table::Use::read);
  Scan row(table, view.snapshot(), {key}, {.index = index});
  return row.next() ? std::optional(token_from(row)) : std::nullopt;
}

}  // namespace

std::string store_token(const Token& token) {
  std::string secret = "bly_";
  for (const StorageKey& random : {random_key(), random_key()})
    secret += to_hex({random.data(), random.size()});
  Table("tokens", Table::Use::write)
      .insert({Cell::key(token.id), Cell::key(token.repo), Cell::time(token.created_at),
               Cell::time(token.expires_at), Cell::oid(token.maker), Cell::raw(token.tenant),
               Cell::raw(access_name(token.permission)), Cell::raw_or_null(token.name),
               Cell::raw(hash_of(secret).raw())});
  return secret;
}

std::optional<Token> presented_token(View& view) {
  auto token = token_where(view, Cell::raw(hash_of(token_setting()).raw()), kTokensByHash);
  if (token && (token->expires_at <= current_instant() || role_name(token->maker).empty())) token.reset();
  return token;
}

std::optional<Token> find_token(View& view, const StorageKey& id) {
  return token_where(view, Cell::key(id), kTokensById);
}

std::vector<Token> list_tokens(View& view, Bytes tenant) {
  std::vector<Token> tokens;
  Table table("tokens", Table::Use::read);
  const Cell bound = Cell::raw_or_null(tenant);
  for (Scan row(table, view.snapshot(), {}, {.from = bound, .to = bound}); row.next();)
    tokens.push_back(token_from(row));
  std::sort(tokens.begin(), tokens.end(),
            [](const Token& a, const Token& b) { return a.created_at < b.created_at; });
  return tokens;
}

bool delete_token(View& view, const StorageKey& id) {
  return delete_rows("tokens", view, {Cell::key(id)}, {.index = kTokensById}) > 0;
}

}  // namespace branchly::pg
