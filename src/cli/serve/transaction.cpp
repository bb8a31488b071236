#include "cli/serve/transaction.hpp"

#include "base/error.hpp"
#include "cli/serve/refusal.hpp"

namespace branchly::cli::serve {
namespace {

// At a stricter level, the losers of racing pushes would get an error in place of Git's report.
constexpr const char* kBegin = "BEGIN ISOLATION LEVEL READ COMMITTED";

// Undoes what an authentication function or a hook may have left. Sent in one message with the transaction's
// end, it reaches the same session behind a pooler. DISCARD ALL cannot be, and would drop cached plans too.
constexpr const char* kForgetSession =
    "; RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; SET client_encoding = 'UTF8'; CLOSE ALL"
    "; DISCARD TEMP; DISCARD SEQUENCES; SELECT pg_catalog.pg_advisory_unlock_all()";

constexpr const char* kBadCredentials = "the credentials are wrong, expired or revoked";
constexpr const char* kNoCredentials = "credentials are required";

// Tools written for GitHub send a token as the user name, with a filler or nothing for the password.
const std::optional<std::string>& token_in(const Credentials& credentials) {
  const auto is_token = [](const auto& text) { return text && text->starts_with("bly_"); };
  return is_token(credentials.username) && !is_token(credentials.password) ? credentials.username
                                                                           : credentials.password;
}

bool uses_tokens(const Gateway& gateway) { return !gateway.options.no_auth && gateway.auth_function.empty(); }

}  // namespace

void require_credentials(const Gateway& gateway, const GitRequest& request) {
  if (uses_tokens(gateway) && !request.credentials.password) {
    throw Refusal(Status::unauthorized, concat(kNoCredentials, "; give a token as the password"));
  }
}

// Delegating makes the destructor run if the body throws.
Transaction::Transaction(Gateway& gateway, const GitRequest& request, const Gone& gone)
    : Transaction(gateway.pool.acquire(kBegin, gone)) {
  enter(gateway, request);
}

Transaction Transaction::for_reading(Gateway& gateway, const GitRequest& request, const Gone& gone) {
  if (!gateway.replica || request.service != Service::upload_pack) return {gateway, request, gone};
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

void Transaction::enter(const Gateway& gateway, const GitRequest& request) {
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

void Transaction::commit() { end("COMMIT"); }

void Transaction::end(Bytes command) { lease_->script(concat(command, kForgetSession)); }

void Transaction::use_token(const Gateway& gateway, const GitRequest& request) {
  if (lease_->value(gateway.select("branchly_use_token($1)::text"), {token_in(request.credentials)}) !=
      "true") {
    throw Refusal(Status::unauthorized, kBadCredentials);
  }
}

void Transaction::ask_auth_function(const Gateway& gateway, const GitRequest& request) {
  const auto& [username, password] = request.credentials;
  const char* turned_away = password ? kBadCredentials : kNoCredentials;
  std::optional<std::string> permission;
  try {
    permission = lease_->value(concat("SELECT ", gateway.auth_function, "($1::text, $2::text, $3::text)"),
                               {username, password, request.repo()});
  } catch (const db::SqlError& error) {
    // On a 401 Git erases the stored password, which an outage is no reason for.
    if (error.connection_lost()) throw;
    throw Refusal(Status::unauthorized, turned_away,
                  concat("the authentication function raised ", error.sqlstate, ": ", error.what()));
  }
  if (!permission) throw Refusal(Status::unauthorized, turned_away);
  if (permission == "write" || permission == "admin") return;
  if (permission != "read") {
    throw Refusal(Status::unauthorized, turned_away,
                  concat("the authentication function returned ", in_quotes(*permission),
                         ", not read, write or admin"));
  }
  if (request.service == Service::upload_pack) return;
  // Git asks for a password only after a 401.
  if (!password) throw Refusal(Status::unauthorized, kNoCredentials);
  throw Refusal(Status::forbidden, "write permission is needed on repository " + in_quotes(request.repo()));
}

}  // namespace branchly::cli::serve
