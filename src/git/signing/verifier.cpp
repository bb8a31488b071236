#include "git/signing/verifier.hpp"

#include "base/base64.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/object/commit.hpp"
#include "git/signing/signed_object.hpp"
#include "git/signing/ssh.hpp"

namespace branchly {
namespace {

// Of a signature that is sound. Under whichever email a key has been revoked, it is revoked for all.
Verdict judge_signer(const std::vector<const Signer*>& listed, Bytes person, Verdict verdict) {
  const SignatureView who = parse_signature(person);
  const std::string email = ascii_lower(who.email);
  const auto at =
      static_cast<Instant>(std::min<uint64_t>(who.time.value_or(0), INT64_MAX / 1'000'000) * 1'000'000);
  verdict.status = listed.empty() ? SignatureStatus::unknown_key : SignatureStatus::wrong_signer;
  for (const Signer* signer : listed) {
    if (verdict.signer.empty() || signer->email == email) verdict.signer = signer->email;
    if (signer->email != email || verdict.status == SignatureStatus::good) continue;
    verdict.status = at >= signer->valid_from && at <= signer->valid_until ? SignatureStatus::good
                                                                           : SignatureStatus::expired;
  }
  if (std::any_of(listed.begin(), listed.end(), [](const Signer* signer) { return signer->is_revoked; }))
    verdict.status = SignatureStatus::revoked;
  return verdict;
}

// With two committers, readers could disagree about whose commit it is.
Bytes person_of(const Object& object, ObjectFormat format) {
  if (object.type == ObjectType::tag) return parse_tag(object.bytes(), format).tagger;
  const CommitView commit = parse_commit(object.bytes(), format);
  size_t count = 0;
  for_each_header(commit.headers, [&](Bytes name, Bytes /*value*/) { count += name == "committer" ? 1 : 0; });
  return count == 1 ? commit.committer : "";
}

}  // namespace

PublicKey PublicKey::parse(Bytes text) {
  constexpr Limit kLargestKey{nullptr, "size of a public key in bytes", 128 << 10};
  kLargestKey.check(text.size());
  take_prefix(text, kUtf8Mark);
  text = trimmed(text);
  if (text.find("PRIVATE KEY") != Bytes::npos || text.starts_with("PuTTY-User-Key-File"))
    throw Error(ErrorCode::invalid, "this is a private key, and was not stored")
        .hint("Give its public half.");
  if (!text.starts_with("-----BEGIN PGP")) {
    const std::string key = parse_ssh_key(text);
    const std::string fingerprint = ssh_fingerprint(key);
    return {concat(text.substr(0, text.find_first_of(" \t")), " ", to_base64(key)), fingerprint,
            concat(" ", fingerprint, " ")};
  }
  const OpenPgpKey key(text);
  std::string handles = " ";
  for (const std::string& id : key.key_ids()) handles += id + " ";
  return {concat(text, "\n"), key.fingerprint(), handles};
}

const std::vector<Signer>& Verifier::signers_of(const std::string& handle) {
  const auto found = signers_.find(handle);
  return found != signers_.end() ? found->second : signers_[handle] = find_(handle);
}

Verdict Verifier::verify_ssh(Bytes payload, Bytes armored, Bytes person) {
  const std::string bytes = without_armor(armored, "SSH SIGNATURE").value_or("");
  const auto signature = SshSignature::parse(bytes);
  Verdict verdict{.status = SignatureStatus::bad, .format = "ssh"};
  if (!signature) return verdict;
  verdict.key = ssh_fingerprint(signature->key);
  if (!signature->is_supported()) verdict.status = SignatureStatus::unsupported;
  if (!signature->covers(payload)) return verdict;
  std::vector<const Signer*> listed;
  for (const Signer& signer : signers_of(verdict.key)) listed.push_back(&signer);
  return judge_signer(listed, person, verdict);
}

Verdict Verifier::verify_openpgp(Bytes payload, Bytes armored, Bytes person) {
  const std::string signature = without_armor(armored, "PGP SIGNATURE").value_or("");
  const auto issuer = signature.empty() ? std::nullopt : openpgp_issuer(signature);
  if (!issuer) return {.status = SignatureStatus::bad, .format = "openpgp"};
  Verdict verdict{.status = SignatureStatus::unknown_key, .key = *issuer, .format = "openpgp"};
  // Each listing has its own copy of the key, and one may be newer than another.
  std::vector<const Signer*> sound;
  bool is_revoked = false;
  for (const Signer& signer : signers_of(*issuer)) {
    check_interrupts();
    const SignatureStatus status =
        keys_.try_emplace(signer.key.text, signer.key.text).first->second.check(payload, signature);
    is_revoked |= status == SignatureStatus::revoked || signer.is_revoked;
    if (status == SignatureStatus::good) sound.push_back(&signer);
    if (status == SignatureStatus::unknown_key || (status != SignatureStatus::good && !sound.empty()))
      continue;
    verdict = {status, status == SignatureStatus::bad || !sound.empty() ? "" : signer.email,
               signer.key.fingerprint, "openpgp"};
  }
  if (!sound.empty()) verdict = judge_signer(sound, person, verdict);
  if (is_revoked && verdict.status != SignatureStatus::bad) verdict.status = SignatureStatus::revoked;
  return verdict;
}

Verdict Verifier::verify(const Object& object) {
  const auto [payload, signature] = split_signature(object.type, object.bytes(), format_);
  if (signature.empty()) return {};
  if (signature.starts_with("-----BEGIN SIGNED MESSAGE-----"))
    return {.status = SignatureStatus::unsupported, .format = "x509"};
  if (signature.size() > kLargestSignature.maximum) return {SignatureStatus::bad};
  if (signature.starts_with("-----BEGIN SSH"))
    return verify_ssh(payload, signature, person_of(object, format_));
  if (signature.starts_with("-----BEGIN PGP"))
    return verify_openpgp(payload, signature, person_of(object, format_));
  return {SignatureStatus::bad};
}

}  // namespace branchly
