// OpenPGP keys and signatures, through RNP. That library and its own take longer to load than all the rest,
// so a connection loads them only once it needs them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "git/signing/verdict.hpp"

struct rnp_ffi_st;

namespace branchly {

// Everything here throws `unsupported` if the library is not installed.
class OpenPgpKey {
 public:
  // From an armored block. Throws `invalid` unless it is one public key, with any subkeys.
  explicit OpenPgpKey(Bytes armored);

  // In upper-case hex, as gpg shows them.
  const std::string& fingerprint() const { return fingerprint_; }
  // Of the key and each subkey: the 16 digits by which a signature names it.
  const std::vector<std::string>& key_ids() const { return key_ids_; }

  // `signature` is without its armor. Like gpg, this goes by whether the key has expired by now.
  SignatureStatus check(Bytes payload, Bytes signature) const;

 private:
  std::shared_ptr<rnp_ffi_st> ring_;
  std::string fingerprint_;
  std::vector<std::string> key_ids_;
};

// The id of the key that it claims to be by. Nothing unless it is exactly one signature.
std::optional<std::string> openpgp_issuer(Bytes signature);

}  // namespace branchly
