#include "pg/access/signers.hpp"

#include "base/error.hpp"
#include "pg/server/clock.hpp"

namespace branchly::pg {
namespace {

enum SignerColumn : uint8_t {
  kValidFrom = 1,
  kValidUntil,
  kRevokedAt,
  kSignerEmail = 5,
  kSignerFingerprint,
  kSignerHandles,
  kSignerKey
};

constexpr Limit kMostSigners{nullptr, "number of signers of one tenant or repository", 10'000};

void change_signers(const GrantScope& scope, Bytes fingerprint, FunctionRef<void(Scan&, View&)> change) {
  View latest(View::Kind::latest);
  Table table("signers", Table::Use::write);
  bool found = false;
  for (Scan row(table, latest.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)}); row.next();) {
    if (row.bytes(kSignerFingerprint) != fingerprint || row.lock(RowLock::exclusive, latest) == Locked::no)
      continue;
    change(row, latest);
    found = true;
  }
  if (!found) {
    throw Error(ErrorCode::not_found, "no signer has the key " + in_quotes(fingerprint))
        .hint("branchly_signers lists the keys.");
  }
}

}  // namespace

std::vector<StoredSigner> list_signers(View& view, const GrantScope& scope, Bytes handle) {
  std::vector<StoredSigner> signers;
  const std::string wanted = handle.empty() ? "" : concat(" ", handle, " ");
  Table table("signers", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)}); row.next();) {
    if (row.bytes(kSignerHandles).find(wanted) == Bytes::npos) continue;
    const auto text = [&](int column) { return std::string(row.bytes(column)); };
    const bool is_revoked = !row.is_null(kRevokedAt);
    signers.push_back({{text(kSignerEmail),
                        {text(kSignerKey), text(kSignerFingerprint), text(kSignerHandles)},
                        row.is_null(kValidFrom) ? INT64_MIN : row.time(kValidFrom),
                        row.is_null(kValidUntil) ? INT64_MAX : row.time(kValidUntil),
                        is_revoked},
                       is_revoked ? row.time(kRevokedAt) : 0});
  }
  return signers;
}

void add_signer(const GrantScope& scope, const Signer& signer) {
  const Cell from = signer.valid_from == INT64_MIN ? Cell() : Cell::time(signer.valid_from);
  const Cell until = signer.valid_until == INT64_MAX ? Cell() : Cell::time(signer.valid_until);
  const PublicKey& key = signer.key;
  retry_on_clash([&] {
    View latest(View::Kind::latest);
    Table table("signers", Table::Use::write);
    uint64_t count = 1;
    for (Scan row(table, latest.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)}); row.next();
         ++count) {
      if (row.bytes(kSignerEmail) != signer.email || row.bytes(kSignerFingerprint) != key.fingerprint ||
          row.lock(RowLock::exclusive, latest) == Locked::no)
        continue;
      row.update({{kValidFrom, from},
                  {kValidUntil, until},
                  {kSignerHandles, Cell::raw(key.handles)},
                  {kSignerKey, Cell::raw(key.text)}});
      return;
    }
    kMostSigners.check(count);
    table.insert({Cell::key(scope.repo), from, until, Cell(), Cell::raw(scope.tenant),
                  Cell::raw(signer.email), Cell::raw(key.fingerprint), Cell::raw(key.handles),
                  Cell::raw(key.text)});
  });
}

void revoke_signer(const GrantScope& scope, Bytes fingerprint) {
  change_signers(scope, fingerprint, [](Scan& row, View& /*view*/) {
    if (row.is_null(kRevokedAt)) row.update({{kRevokedAt, Cell::time(current_instant())}});
  });
}

void remove_signer(const GrantScope& scope, Bytes fingerprint) {
  change_signers(scope, fingerprint, [](Scan& row, View& view) { row.remove(view); });
}

}  // namespace branchly::pg
