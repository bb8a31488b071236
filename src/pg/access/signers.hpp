// The rows of branchly.signers. Nothing here checks access.
#pragma once

#include "git/signing/verifier.hpp"
#include "pg/access/grants.hpp"

namespace branchly::pg {

struct StoredSigner {
  Signer signer;
  // 0 unless it is revoked.
  Instant revoked_at = 0;
};

// Of that scope alone, by email. With a handle, only those whose keys have it.
std::vector<StoredSigner> list_signers(View& view, const GrantScope& scope, Bytes handle = {});

// Replaces the listing of that key under that email, if there is one. A key that is revoked stays so.
void add_signer(const GrantScope& scope, const Signer& signer);

// These two concern the key under every email, and throw `not_found`.
void revoke_signer(const GrantScope& scope, Bytes fingerprint);
void remove_signer(const GrantScope& scope, Bytes fingerprint);

}  // namespace branchly::pg
