#include "cli/gateway/transaction.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {
namespace {

// At a stricter level, the losers of racing pushes would get an error in place of Git's report.
constexpr const char* kBegin = "BEGIN ISOLATION LEVEL READ COMMITTED";

// Undoes what an authentication function or a hook may have left. Sent in one message with the transaction's
// end, it reaches the same session behind a pooler. DISCARD ALL cannot be, and would drop cached plans too.
constexpr const char* kForgetSession =
    "; RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; SET client_encoding = 'UTF8'; CLOSE ALL"
    "; DISCARD TEMP; DISCARD SEQUENCES; SELECT pg_catalog.pg_advisory_unlock_all()";

// The function's own errors may quote the password, and the server would log them. So only their code leaves
// this block.
constexpr const char* kAskAuthFunction = R"(DO $$
DECLARE
  given pg_catalog.text[] := pg_catalog.current_setting('branchly_gateway.exchange');
  permission pg_catalog.text;
BEGIN
  EXECUTE pg_catalog.format('SELECT %s($1, $2, $3)', given[1]) INTO permission USING given[2], given[3], given[4];
  PERFORM pg_catalog.set_config('branchly_gateway.exchange', coalesce('=' OPERATOR(pg_catalog.||) permission, ''), true);
EXCEPTION WHEN OTHERS OR assert_failure THEN
  RAISE 'the authentication function raised %', SQLSTATE USING ERRCODE = SQLSTATE;
END $$)";

constexpr const char* kBadCredentials = "the credentials are wrong, expired or revoked";
constexpr const char* kNoCredentials = "credentials are required";

// Tools written for GitHub send a token as the user name, with a filler or nothing for the password.
const std::optional<std::string>& token_in(const Credentials& credentials) {
  const auto is_token = [](const auto& text) { return text && text->starts_with("bly_"); };
  return is_token(credentials.username) && !is_token(credentials.password) ? credentials.username
                                                                           : credentials.password;
}

// Beside a filler for a password, or if it is very long, the user name is itself the secret, and must not be
// recorded.
bool names_a_user(const Credentials& credentials) {
  const auto& [username, password] = credentials;
  return username && password && password->size() > 1 && password != "x-oauth-basic" &&
         username->size() <= kLongestActor.maximum && password != username && !username->starts_with("bly_");
}

bool uses_tokens(const Gateway& gateway) { return !gateway.options.no_auth && gateway.auth_function.empty(); }

db::Pool::Lease lease_for(Gateway& gateway, const Request& request, const Gone& gone) {
  require_credentials(gateway, request);
  return gateway.pool.acquire(kBegin, gone);
}

}  // namespace

void require_credentials(const Gateway& gateway, const Request& request) {
  if (uses_tokens(gateway) && !request.credentials.password) {
    throw Refusal(Status::unauthorized, concat(kNoCredentials, "; give a token as the password"));
  }
}

// Delegating makes the destructor run if the body throws.
Transaction::Transaction(Gateway& gateway, const Request& request, const Gone& gone)
    : Transaction(lease_for(gateway, request, gone)) {
  enter(gateway, request);
}

Transaction Transaction::for_reading(Gateway& gateway, const Request& request, const Gone& gone) {
  require_credentials(gateway, request);
  if (!gateway.replica || request.writes) return {gateway, request, gone};
  if (auto lease = gateway.replica->acquire_caught_up(gateway.pool, kBegin, gone)) {
    try {
      Transaction transaction(std::move(*lease));
      transaction.enter(gateway, request);
      return transaction;
    } catch (const db::SqlError&) {
      // The replica has just gone away.
    } catch (const Refusal&) {
      // An authentication function that writes fails there, so the primary has the last word.
    }
  }
  return {gateway, request, gone};
}

void Transaction::enter(const Gateway& gateway, const Request& request) {
  if (request.traceparent)
    lease_->exec("SELECT pg_catalog.set_config('branchly.traceparent', $1, true)", {request.traceparent});
  if (uses_tokens(gateway)) {
    use_token(gateway, request);
    return;
  }
  if (!gateway.options.no_auth) ask_auth_function(gateway, request);
  lease_->exec("SELECT pg_catalog.set_config('branchly.tenant', $1, true)", {request.tenant});
}

Transaction::~Transaction() {
  if (!lease_ || lease_->idle() || lease_->busy()) return;
  try {
    end("ROLLBACK");
  } catch (const std::exception&) {
    // The lease closes a connection that is not idle, to the same effect.
  }
}

void Transaction::require_repo(const Gateway& gateway, const Request& request) const {
  const char* cheapest_call = request.writes ? "branchly_feed($1, ''::bytea)" : "branchly_refs($1, 'HEAD')";
  lease_->exec(gateway.select(cheapest_call), {request.repo()});
}

std::optional<db::SqlError> Transaction::attempt(FunctionRef<void()> work) const {
  lease_->script("SAVEPOINT attempt");
  try {
    work();
  } catch (const db::SqlError& error) {
    for (const ErrorCode code : {ErrorCode::invalid, ErrorCode::not_found, ErrorCode::exists,
                                 ErrorCode::limit, ErrorCode::unsupported, ErrorCode::refused}) {
      if (error.sqlstate != sqlstate(code)) continue;
      lease_->script("ROLLBACK TO attempt; RELEASE attempt");
      return error;
    }
    throw;
  }
  lease_->script("RELEASE attempt");
  return std::nullopt;
}

void Transaction::commit() { end("COMMIT"); }

void Transaction::end(Bytes command) { lease_->script(concat(command, kForgetSession)); }

void Transaction::use_token(const Gateway& gateway, const Request& request) {
  if (lease_->value(gateway.select("branchly_use_token($1)::text"), {token_in(request.credentials)}) !=
      "true") {
    throw Refusal(Status::unauthorized, kBadCredentials);
  }
}

void Transaction::ask_auth_function(const Gateway& gateway, const Request& request) {
  const auto& [username, password] = request.credentials;
  const char* turned_away = password ? kBadCredentials : kNoCredentials;
  std::optional<std::string> permission;
  try {
    lease_->exec(
        "SELECT FROM pg_catalog.set_config('branchly_gateway.exchange', ARRAY[$1::text, $2::text, $3::text, "
        "$4::text]::text, true) AS exchange, pg_catalog.set_config('branchly.actor', $5, true) AS actor",
        {gateway.auth_function, username, password, request.repo(),
         names_a_user(request.credentials) ? username : ""});
    lease_->exec(kAskAuthFunction);
    const std::string answer =
        lease_->value("SELECT pg_catalog.current_setting('branchly_gateway.exchange')").value_or("");
    if (!answer.empty()) permission = answer.substr(1);
  } catch (const db::SqlError& error) {
    const std::string cause = "the authentication function raised " + error.sqlstate;
    // On a 401 Git erases the stored password. That takes a verdict: a RAISE, a value that does not parse, or
    // an error of the authorization classes. An outage or a broken function is none.
    const std::string kind = error.sqlstate.substr(0, 2);
    for (const Bytes trouble :
         {"08", "25", "38", "39", "3F", "40", "42", "53", "54", "55", "57", "58", "F0", "HV", "XX"}) {
      if (kind == trouble && error.sqlstate != "42501")
        throw Refusal(Status::unavailable, "the credentials could not be checked; try again", cause);
    }
    throw Refusal(Status::unauthorized, turned_away, cause);
  }
  if (!permission) throw Refusal(Status::unauthorized, turned_away);
  if (permission == "write" || permission == "admin") return;
  if (permission != "read") {
    throw Refusal(Status::unauthorized, turned_away,
                  "the authentication function returned neither read, write nor admin");
  }
  if (!request.writes) return;
  // Git asks for a password only after a 401.
  if (!password) throw Refusal(Status::unauthorized, kNoCredentials);
  throw Refusal(Status::forbidden, "write permission is needed on repository " + in_quotes(request.repo()));
}

}  // namespace branchly::cli::serve
