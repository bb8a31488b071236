// Whether a commit or a tag is signed by a key that is listed for its committer or tagger.
#pragma once

#include <functional>
#include <map>

#include "git/signing/openpgp.hpp"
#include "storage/cache.hpp"

namespace branchly {

struct PublicKey {
  // From an SSH key's line, or an armored OpenPGP key. Throws `invalid` or `limit`, and never quotes the
  // text.
  static PublicKey parse(Bytes text);

  // Without what may have been around it.
  std::string text;
  std::string fingerprint;
  // The names by which signatures call for it, each between spaces.
  std::string handles;
};

struct Signer {
  // In lower case.
  std::string email;
  PublicKey key;
  Instant valid_from = INT64_MIN;
  Instant valid_until = INT64_MAX;
  bool is_revoked = false;
};

struct Verdict {
  SignatureStatus status = SignatureStatus::not_signed;
  // The email under which the key is listed.
  std::string signer = {};
  // Its fingerprint; or of an OpenPGP key that is not listed, its id.
  std::string key = {};
  // "ssh", "openpgp" or "x509".
  Bytes format = {};
};

// The signers whose keys have that handle.
using FindSigners = std::function<std::vector<Signer>(Bytes handle)>;

// It remembers the signers that it has found.
class Verifier {
 public:
  Verifier(ObjectFormat format, FindSigners find) : format_(format), find_(std::move(find)) {}

  Verdict verify(const Object& object);

 private:
  const std::vector<Signer>& signers_of(const std::string& handle);
  Verdict verify_ssh(Bytes payload, Bytes armored, Bytes person);
  std::vector<const Signer*> copies_of(const std::string& fingerprint);
  SignatureStatus check_openpgp(const std::string& fingerprint, Bytes payload, const PgpSignature& signature);
  Verdict verify_openpgp(Bytes payload, Bytes armored, Bytes person);

  ObjectFormat format_;
  FindSigners find_;
  std::map<std::string, std::vector<Signer>> signers_;
  // By their fingerprints.
  std::map<std::string, OpenPgpKey> keys_;
};

}  // namespace branchly
