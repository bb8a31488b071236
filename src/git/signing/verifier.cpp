#include "git/signing/verifier.hpp"

#include <ctime>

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

uint64_t seconds_now() { return static_cast<uint64_t>(std::time(nullptr)); }

// The date that a signer's validity is held against. As in Git, a missing or zero date stands for today.
Instant signing_date(const SignatureView& who) {
  const bool has_zone = who.zone.size() > 1 && (who.zone[0] == '+' || who.zone[0] == '-') &&
                        who.zone[1] >= '0' && who.zone[1] <= '9';
  const uint64_t seconds = has_zone && who.time.value_or(0) != 0 ? who.time.value_or(0) : seconds_now();
  return static_cast<Instant>(std::min<uint64_t>(seconds, INT64_MAX / 1'000'000) * 1'000'000);
}

// Of a signature that is sound. Under whichever email a key has been revoked, it is revoked for all.
Verdict judge_signer(const std::vector<const Signer*>& listed, Bytes person, Verdict verdict) {
  const SignatureView who = parse_signature(person);
  const std::string email = ascii_lower(who.email);
  const Instant at = signing_date(who);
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

// Whether a reader that heeds the encoding header finds the same address and date as one that does not.
bool decodes_to_same_person(Bytes stored, Bytes decoded, Bytes encoding) {
  if (stored == decoded) return true;
  const SignatureView before = parse_signature(stored);
  const SignatureView after = parse_signature(decoded);
  return decoded.find('\n') == Bytes::npos && before.time == after.time &&
         (before.email == after.email ||
          (!is_ascii(before.email) && try_decode_text(before.email, encoding) == after.email));
}

size_t count_headers(Bytes content, Bytes wanted) {
  size_t count = 0;
  for_each_header(content.substr(0, content.find("\n\n")),
                  [&](Bytes name, Bytes /*value*/) { count += name == wanted ? 1 : 0; });
  return count;
}

// The committer's or tagger's line as Branchly shows it. Empty if readers could disagree about who that is.
std::string person_of(const Object& object, ObjectFormat format) {
  const Bytes content = object.bytes();
  if (object.type == ObjectType::tag)
    return std::string(count_headers(content, "tagger") == 1 ? parse_tag(content, format).tagger : "");
  const DecodedCommit shown(object.content, format);
  const bool is_clear =
      count_headers(content, "committer") == 1 && count_headers(content, "encoding") <= 1 &&
      decodes_to_same_person(parse_commit(content, format).committer, shown->committer, shown->encoding);
  return std::string(is_clear ? shown->committer : "");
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
  const OpenPgpNames key = OpenPgpNames::of_key(text);
  std::string handles = " ";
  for (const std::string& id : key.key_ids) handles += id + " ";
  return {concat(text, "\n"), key.fingerprint, handles};
}

const std::vector<Signer>& Verifier::signers_of(const std::string& handle) {
  const auto found = signers_.find(handle);
  return found != signers_.end() ? found->second : signers_[handle] = find_(handle);
}

Verdict Verifier::verify_ssh(Bytes payload, Bytes armored, Bytes person) {
  const std::string bytes = without_strict_armor(armored, "SSH SIGNATURE").value_or("");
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

// A key may be listed under several emails, and for both the tenant and the repository. One of those copies
// may be newer than another, so they are all read together.
std::vector<const Signer*> Verifier::copies_of(const std::string& fingerprint) {
  constexpr size_t kKeyIdDigits = 16;
  std::vector<const Signer*> copies;
  for (const Signer& signer :
       signers_of(fingerprint.substr(fingerprint.size() - std::min(fingerprint.size(), kKeyIdDigits)))) {
    if (signer.key.fingerprint == fingerprint) copies.push_back(&signer);
  }
  return copies;
}

SignatureStatus Verifier::check_openpgp(const std::string& fingerprint, Bytes payload,
                                        const PgpSignature& signature) {
  std::vector<Bytes> exports;
  bool is_revoked = false;
  for (const Signer* copy : copies_of(fingerprint)) {
    exports.emplace_back(copy->key.text);
    is_revoked |= copy->is_revoked;
  }
  const SignatureStatus status =
      keys_.try_emplace(fingerprint, exports).first->second.check(payload, signature, seconds_now());
  return is_revoked && status != SignatureStatus::bad && status != SignatureStatus::unknown_key
             ? SignatureStatus::revoked
             : status;
}

Verdict Verifier::verify_openpgp(Bytes payload, Bytes armored, Bytes person) {
  const std::string packets = without_strict_armor(armored, "PGP SIGNATURE").value_or("");
  const auto signature = parse_openpgp_signature(packets);
  if (!signature) return {.status = SignatureStatus::bad, .format = "openpgp"};
  // Several primary keys may hold the same subkey.
  std::map<std::string, std::vector<const Signer*>> by_fingerprint;
  for (const Signer& signer : signers_of(signature->issuer))
    by_fingerprint[signer.key.fingerprint].push_back(&signer);

  Verdict verdict{.status = SignatureStatus::unknown_key, .key = signature->issuer, .format = "openpgp"};
  for (const auto& [fingerprint, listed] : by_fingerprint) {
    check_interrupts();
    const SignatureStatus status = check_openpgp(fingerprint, payload, *signature);
    if (status == SignatureStatus::unknown_key) continue;
    Verdict by_this_key{.status = status, .key = fingerprint, .format = "openpgp"};
    if (status != SignatureStatus::bad) by_this_key = judge_signer(listed, person, by_this_key);
    if (status != SignatureStatus::good) by_this_key.status = status;
    if (status == SignatureStatus::revoked) return by_this_key;
    if (verdict.status != SignatureStatus::good) verdict = by_this_key;
  }
  return verdict;
}

Verdict Verifier::verify(const Object& object) {
  const auto [payload, signature] = split_signature(object.type, object.bytes(), format_);
  if (signature.empty()) return {};
  if (signature.starts_with("-----BEGIN SIGNED MESSAGE-----"))
    return {.status = SignatureStatus::unsupported, .format = "x509"};
  if (signature.size() > kLargestSignature.maximum) return {SignatureStatus::bad};
  const bool is_ssh = signature.starts_with("-----BEGIN SSH");
  if (!is_ssh && !signature.starts_with("-----BEGIN PGP")) return {SignatureStatus::bad};
  if (!reads_as_payload(object.type, object.bytes(), payload, format_))
    return {.status = SignatureStatus::bad, .format = is_ssh ? "ssh" : "openpgp"};
  const std::string person = person_of(object, format_);
  return is_ssh ? verify_ssh(payload, signature, person) : verify_openpgp(payload, signature, person);
}

}  // namespace branchly
