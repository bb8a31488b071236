// Functions on tokens.
#include "pg/access/tokens.hpp"

#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/server/settings.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

void require_role_not_token() {
  if (pg::token_setting().empty()) return;
  throw Error(ErrorCode::denied, "permission denied: a token cannot make, list or revoke tokens");
}

// Makers see their own tokens, and admins all of those in their scope.
bool may_manage(pg::View& view, const pg::Token& token) {
  const Access needed = token.maker == GetUserId() ? Access::read : Access::admin;
  const auto repo = pg::find_repo(view, token.repo);
  return repo ? pg::caller_may(view, *repo, needed) : pg::caller_may(view, token.scope(), needed);
}

}  // namespace

BRANCHLY_FUNCTION(branchly_create_token, call) {
  require_role_not_token();
  const Access permission = pg::parse_access(call.text("permission"));
  const pg::GrantScope scope = call.open_scope("scope", permission);
  pg::Token token{.id = pg::random_key(),
                  .tenant = std::string(scope.tenant),
                  .repo = scope.repo,
                  .maker = GetUserId(),
                  .permission = permission,
                  .name = call.has("name") ? std::string(call.stored_text("name")) : "",
                  .created_at = pg::current_instant(),
                  .expires_at = call.time("expires_at").value_or(INT64_MAX)};
  return Cell::raw(pg::store_token(token));
}

BRANCHLY_FUNCTION(branchly_tokens, call) {
  require_role_not_token();
  Rows& rows = call.rows();
  const auto wanted = call.optional_text("scope");
  pg::View view(pg::View::Kind::statement);
  for (const pg::Token& token :
       pg::list_tokens(view, wanted ? wanted->substr(0, wanted->find('/')) : pg::tenant_setting())) {
    if (!may_manage(view, token)) continue;
    const std::string scope = pg::scope_name(view, token.scope());
    if (wanted && *wanted != scope && *wanted != token.tenant) continue;
    rows.add({Cell::key(token.id), Cell::raw_or_null(token.name), Cell::raw(scope),
              Cell::raw(pg::access_name(token.permission)), Cell::raw_or_null(pg::role_name(token.maker)),
              Cell::time(token.created_at),
              token.expires_at == INT64_MAX ? Cell() : Cell::time(token.expires_at)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_revoke_token, call) {
  require_role_not_token();
  pg::require_writable();
  pg::View view(pg::View::Kind::latest);
  const auto token = pg::find_token(view, pg::datum_key(call.datum("id", UUIDOID)));
  if (!token || !may_manage(view, *token) || !pg::delete_token(view, token->id)) {
    throw Error(ErrorCode::not_found, "the token does not exist")
        .hint("branchly_tokens lists the tokens, with their ids.");
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_use_token, call) {
  // A bad token takes effect too: a caller that ignores the result is left with no rights, not its role's.
  pg::set_token_for_transaction(call.server_text("token").empty() ? "none" : call.server_text("token"));
  pg::View view(pg::View::Kind::statement);
  return Cell::boolean(pg::presented_token(view).has_value());
}

}  // namespace branchly::api
