// Functions on signers, on verifying, and on signing.
#include "api/call/call.hpp"
#include "base/text.hpp"
#include "pg/access/signers.hpp"
#include "repo/editing/signing.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_add_signer, call) {
  constexpr size_t kLongestEmail = 254;
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  const Bytes email = trimmed(call.text("email"));
  if (email.empty() || email.size() > kLongestEmail || email.find_first_of("<>\r\n") != Bytes::npos) {
    throw Error(ErrorCode::invalid, R"(argument "email" must be an address of at most 254 bytes)")
        .hint("Give what commits have between < and >.");
  }
  const Signer signer{ascii_lower(email), PublicKey::parse(call.text("public_key")),
                      call.time("valid_from").value_or(INT64_MIN),
                      call.time("valid_until").value_or(INT64_MAX)};
  if (signer.valid_from > signer.valid_until)
    fail_invalid(R"(argument "valid_until" is before "valid_from")");
  pg::add_signer(scope, signer);
  return Cell::raw(signer.key.fingerprint);
}

BRANCHLY_FUNCTION(branchly_revoke_signer, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  pg::revoke_signer(scope, call.text("key"));
  return {};
}

BRANCHLY_FUNCTION(branchly_remove_signer, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  pg::remove_signer(scope, call.text("key"));
  return {};
}

BRANCHLY_FUNCTION(branchly_signers, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::read, pg::Session::Intent::read);
  Rows& rows = call.rows();
  pg::View view(pg::View::Kind::statement);
  const auto time_unless = [](Instant time, Instant absent) {
    return time == absent ? Cell() : Cell::time(time);
  };
  for (const auto& [signer, revoked_at] : pg::list_signers(view, scope)) {
    rows.add({Cell::prose(signer.email), Cell::raw(signer.key.fingerprint),
              time_unless(signer.valid_from, INT64_MIN), time_unless(signer.valid_until, INT64_MAX),
              time_unless(revoked_at, 0), Cell::prose(signer.key.text)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_verify, call) {
  Repository& repo = call.open_repo(Access::read);
  const auto [id, verdict] = verify_revision(repo, call.revision("rev"));
  return call.record({Cell::raw(status_name(verdict.status)),
                      verdict.signer.empty() ? Cell() : Cell::prose(verdict.signer),
                      Cell::raw_or_null(verdict.key), Cell::raw_or_null(verdict.format), Cell::id(id)});
}

BRANCHLY_FUNCTION(branchly_signing_payload, call) {
  Repository& repo = call.open_repo(Access::read);
  const auto payload =
      signing_payload(repo, resolve(repo, call.name("oid")), call.branch_target(repo, "branch").name);
  return payload ? Cell::raw(*payload) : Cell();
}

BRANCHLY_FUNCTION(branchly_sign, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(sign_and_publish(repo, resolve(repo, call.name("oid")), call.text("signature"),
                                   call.branch_target(repo, "branch").name, call.flag("force")));
}

}  // namespace branchly::api
