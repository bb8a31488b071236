// OpenPGP's cryptography, through the library RNP. That library and its own take longer to load than all the
// rest, so a connection loads them only once it needs them. Everything here throws `unsupported` if RNP is
// not installed.
#pragma once

#include <memory>
#include <vector>

#include "git/signing/openpgp_packets.hpp"

struct rnp_ffi_st;

namespace branchly {

// In upper-case hex, as gpg shows them.
struct OpenPgpNames {
  // From an armored block. Throws `invalid` unless it is one public key, with any subkeys.
  static OpenPgpNames of_key(Bytes armored);

  std::string fingerprint;
  // Of the key and each subkey: the 16 digits by which a signature names it.
  std::vector<std::string> key_ids;
};

// A key ring that holds one self-signature and only the packets that it covers. RNP and gpg choose
// differently among a key's self-signatures, so RNP is never given a choice.
class SelfSignedKey {
 public:
  // `subject` is the user id or subkey that the signature is about, or null if it is about the primary key.
  // Returns nullopt unless the primary key made it, with algorithms that gpg accepts. A binding whose key
  // flags allow signing also needs a sound back-signature.
  static std::optional<SelfSignedKey> check(const PgpPublicKey& primary, const PgpPacket* subject,
                                            const PgpSignature& signature);

  // Whether a key of this ring made the signature, within the lifetime that the self-signature gives it.
  bool has_signed(Bytes payload, const PgpSignature& signature) const;

 private:
  explicit SelfSignedKey(std::shared_ptr<rnp_ffi_st> ring) : ring_(std::move(ring)) {}

  std::shared_ptr<rnp_ffi_st> ring_;
};

}  // namespace branchly
