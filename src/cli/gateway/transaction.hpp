// The one way from a request to the database.
#pragma once

#include "cli/gateway/gateway.hpp"
#include "cli/gateway/request.hpp"

namespace branchly::cli::serve {

// Refuses, without the database, a request that could never be let in.
void require_credentials(const Gateway& gateway, const Request& request);

// A transaction with the rights of a request's credentials. It rolls back unless committed, and either way
// leaves nothing in the session.
class Transaction {
 public:
  // Throws Refusal if the credentials are bad, or the authentication function does not allow the request.
  Transaction(Gateway& gateway, const Request& request, const Gone& gone);
  // The same, but on the replica if the request only reads and the replica can serve it.
  static Transaction for_reading(Gateway& gateway, const Request& request, const Gone& gone);
  Transaction(Transaction&&) noexcept = default;
  Transaction& operator=(Transaction&&) = delete;
  ~Transaction();

  db::Connection* operator->() const { return lease_.operator->(); }
  bool connection_wanted() const { return lease_.wanted(); }
  // Throws unless the caller may read the request's repository, or write to it if the request does.
  void require_repo(const Gateway& gateway, const Request& request) const;
  // Runs `work` under a savepoint. If the extension turns something in it down, other than for a lack of
  // permission, that is undone and returned.
  std::optional<db::SqlError> attempt(FunctionRef<void()> work) const;
  void commit();

 private:
  explicit Transaction(db::Pool::Lease lease) : lease_(std::move(lease)) {}
  void enter(const Gateway& gateway, const Request& request);
  void use_token(const Gateway& gateway, const Request& request);
  void ask_auth_function(const Gateway& gateway, const Request& request);
  void end(Bytes command);

  db::Pool::Lease lease_;
};

}  // namespace branchly::cli::serve
