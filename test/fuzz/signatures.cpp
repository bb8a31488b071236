// Public keys and signatures: within a commit, and without their armor, so that a changed byte is a changed
// field.
#include "base/base64.hpp"
#include "git/signing/signed_object.hpp"
#include "git/signing/ssh.hpp"
#include "git/signing/verifier.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

void verify_commit(Bytes input, ObjectFormat format) {
  const PublicKey key = PublicKey::parse(take_until(input, '\f'));
  Verifier verifier(format, [&](Bytes handle) {
    return key.handles.find(handle) != Bytes::npos ? std::vector<Signer>{{"a@example.com", key}}
                                                   : std::vector<Signer>();
  });
  const Verdict verdict = verifier.verify({ObjectType::commit, SharedBytes(input)});
  const SignedObject parts = split_signature(ObjectType::commit, input, format);
  require(verdict.status != SignatureStatus::good || parts.payload.ends_with("\n\nSigned\n"),
          "only what was signed is good");
  require(split_signature(ObjectType::tag, input, format).payload.size() <= input.size(),
          "a payload is part of its object");
}

}  // namespace

bool signatures(Bytes input) {
  const Choice choice = take_choice(input, 4);
  if (choice.parser == 1) {
    const auto signature = SshSignature::parse(input);
    require(!signature || !signature->covers("other\n"), "a signature covers one payload");
    return signature && signature->is_supported() && signature->covers("signed\n");
  }
  if (choice.parser == 3) return parse_openpgp_signature(input).has_value();
  return accepts([&] {
    if (choice.parser == 0) return verify_commit(input, choice.format);
    PublicKey::parse(concat("-----BEGIN PGP PUBLIC KEY BLOCK-----\n\n", to_base64(input),
                            "\n-----END PGP PUBLIC KEY BLOCK-----"));
  });
}

}  // namespace branchly::fuzz
