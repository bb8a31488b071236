// gpg's verdict on an OpenPGP signature: which of a key's self-signatures are in force, and what they allow.
#pragma once

#include <map>

#include "git/signing/rnp.hpp"
#include "git/signing/verdict.hpp"

namespace branchly {

// All that is known of one primary key, with its user ids and subkeys.
class OpenPgpKey {
 public:
  // Merges armored exports of the same key, as a key ring does. Each has passed OpenPgpNames::of_key.
  explicit OpenPgpKey(const std::vector<Bytes>& exports);
  // Its parts are views into `packets_`.
  OpenPgpKey(const OpenPgpKey&) = delete;
  OpenPgpKey& operator=(const OpenPgpKey&) = delete;

  // Like gpg, this goes by whether the key has expired by `now`, which is in seconds since 1970.
  SignatureStatus check(Bytes payload, const PgpSignature& signature, uint64_t now);

 private:
  // A user id or a subkey, and the self-signatures that follow it, newest first.
  struct Part {
    PgpPacket packet;
    std::vector<PgpSignature> signatures;
  };
  struct SelfSignature {
    PgpSignature fields;
    SelfSignedKey ring;
  };
  // What the self-signatures in force say of the primary key or of a subkey.
  struct Standing {
    // Good, unless none of the key's signatures can be.
    SignatureStatus status = SignatureStatus::unknown_key;
    bool may_sign = false;
    uint64_t created = 0;
    uint64_t expires = UINT64_MAX;
    std::optional<SelfSignedKey> ring = {};
  };

  void read_packets();
  std::optional<SelfSignature> checked(const PgpPacket* subject, const PgpSignature& signature) const;
  bool is_revoked(const PgpPacket* subkey) const;
  Standing judge_primary(uint64_t now) const;
  Standing judge_subkey(const Part& subkey, uint64_t now) const;
  const Standing& standing_of(const std::string& id, uint64_t now);

  std::string packets_;
  PgpPublicKey primary_;
  std::vector<PgpSignature> direct_signatures_;
  // A revocation certificate may be appended anywhere, so these are not kept with their parts.
  std::vector<PgpSignature> revocations_;
  std::vector<Part> user_ids_;
  // These two are by key id.
  std::map<std::string, Part> subkeys_;
  std::map<std::string, Standing> standings_;
};

// `packets` is a signature block without its armor. Returns nullopt unless it holds exactly one signature,
// which names its key. The result is a view into `packets`.
std::optional<PgpSignature> parse_openpgp_signature(Bytes packets);

}  // namespace branchly
