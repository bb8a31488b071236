#include "git/signing/openpgp.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "git/signing/signed_object.hpp"

namespace branchly {
namespace {

// Of two that were made in the same second, the later packet wins.
void add_by_age(std::vector<PgpSignature>& newest_first, PgpSignature signature) {
  const auto is_repeat = [&](const PgpSignature& other) {
    return other.packet.body == signature.packet.body;
  };
  if (std::any_of(newest_first.begin(), newest_first.end(), is_repeat)) return;
  const auto is_newer = [&](const PgpSignature& other) { return other.created > signature.created; };
  const auto place = std::partition_point(newest_first.begin(), newest_first.end(), is_newer);
  newest_first.insert(place, std::move(signature));
}

bool belongs_after(const PgpPacket& subject, const PgpSignature& signature) {
  if (subject.tag == PgpPacket::subkey) return signature.type == PgpSignature::subkey_binding;
  return signature.type == PgpSignature::user_id_revocation ||
         (signature.type >= PgpSignature::first_certification &&
          signature.type <= PgpSignature::last_certification);
}

uint64_t end_of_life(uint64_t created, uint64_t lifetime) {
  return lifetime == 0 ? UINT64_MAX : created + lifetime;
}

}  // namespace

OpenPgpKey::OpenPgpKey(const std::vector<Bytes>& exports) {
  for (const Bytes armored : exports) {
    const std::string packets = without_armor(armored, "PGP PUBLIC KEY BLOCK").value_or("");
    for (Bytes rest = packets; const auto packet = PgpPacket::take(rest);) packets_ += packet->framed();
  }
  read_packets();
}

void OpenPgpKey::read_packets() {
  Part* part = nullptr;
  for (Bytes rest = packets_; const auto packet = PgpPacket::take(rest);) {
    check_interrupts();
    if (packet->tag == PgpPacket::primary_key) {
      if (primary_.id.empty()) primary_ = PgpPublicKey::parse(*packet).value_or(PgpPublicKey());
      part = nullptr;
    } else if (packet->tag == PgpPacket::subkey) {
      const auto subkey = PgpPublicKey::parse(*packet);
      part = subkey ? &subkeys_.try_emplace(subkey->id, Part{*packet, {}}).first->second : nullptr;
    } else if (packet->tag == PgpPacket::user_id || packet->tag == PgpPacket::user_attribute) {
      const auto known = std::find_if(user_ids_.begin(), user_ids_.end(),
                                      [&](const Part& each) { return each.packet.body == packet->body; });
      part = known != user_ids_.end() ? &*known : &user_ids_.emplace_back(Part{*packet, {}});
    } else if (auto signature = PgpSignature::parse(*packet); signature && signature->issuer == primary_.id) {
      const uint8_t type = signature->type;
      if (type == PgpSignature::key_revocation || type == PgpSignature::subkey_revocation) {
        add_by_age(revocations_, std::move(*signature));
      } else if (type == PgpSignature::direct) {
        add_by_age(direct_signatures_, std::move(*signature));
      } else if (part != nullptr && belongs_after(part->packet, *signature)) {
        add_by_age(part->signatures, std::move(*signature));
      }
    }
  }
}

std::optional<OpenPgpKey::SelfSignature> OpenPgpKey::checked(const PgpPacket* subject,
                                                             const PgpSignature& signature) const {
  check_interrupts();
  auto ring = SelfSignedKey::check(primary_, subject, signature);
  return ring ? std::optional(SelfSignature{signature, std::move(*ring)}) : std::nullopt;
}

// Pass null for the primary key.
bool OpenPgpKey::is_revoked(const PgpPacket* subkey) const {
  const uint8_t type = subkey != nullptr ? PgpSignature::subkey_revocation : PgpSignature::key_revocation;
  return std::any_of(revocations_.begin(), revocations_.end(),
                     [&](const PgpSignature& each) { return each.type == type && checked(subkey, each); });
}

// In force are the newest signature directly on the key, and the newest on each user id. The key's lifetime
// and its flags each come from the direct one if that has them, and otherwise from the newest that does.
OpenPgpKey::Standing OpenPgpKey::judge_primary(uint64_t now) const {
  Standing standing{.may_sign = true, .created = primary_.created};
  std::vector<SelfSignature> in_force;
  for (const Part& user_id : user_ids_) {
    for (const PgpSignature& signature : user_id.signatures) {
      auto sound = checked(&user_id.packet, signature);
      if (!sound) continue;
      if (signature.type == PgpSignature::user_id_revocation) {
        standing.status = SignatureStatus::revoked;
      } else if (signature.has_expired(now)) {
        standing.status = SignatureStatus::expired;
      } else {
        in_force.push_back(std::move(*sound));
      }
      break;
    }
  }
  if (in_force.empty()) {
    if (is_revoked(nullptr)) standing.status = SignatureStatus::revoked;
    return standing;
  }
  std::stable_sort(in_force.begin(), in_force.end(), [](const SelfSignature& a, const SelfSignature& b) {
    return a.fields.created > b.fields.created;
  });
  for (const PgpSignature& signature : direct_signatures_) {
    auto sound = signature.has_expired(now) ? std::nullopt : checked(nullptr, signature);
    if (!sound) continue;
    in_force.insert(in_force.begin(), std::move(*sound));
    break;
  }

  // Going from the last to the first lets the first have the last word.
  standing.ring = in_force.front().ring;
  for (auto each = in_force.rbegin(); each != in_force.rend(); ++each) {
    standing.may_sign = each->fields.allows_signing.value_or(standing.may_sign);
    if (each->fields.key_lifetime == 0) continue;
    standing.expires = end_of_life(primary_.created, each->fields.key_lifetime);
    standing.ring = each->ring;
  }
  standing.status = is_revoked(nullptr) ? SignatureStatus::revoked : SignatureStatus::good;
  return standing;
}

// The newest binding alone is in force.
OpenPgpKey::Standing OpenPgpKey::judge_subkey(const Part& subkey, uint64_t now) const {
  Standing standing{.created = PgpPublicKey::parse(subkey.packet).value_or(PgpPublicKey()).created};
  for (const PgpSignature& binding : subkey.signatures) {
    // RNP asks for a back-signature only if the key flags allow signing, so no other binding is trusted to.
    standing.may_sign = binding.allows_signing == true;
    if (auto sound = checked(&subkey.packet, binding)) {
      standing.status = binding.has_expired(now) ? SignatureStatus::expired : SignatureStatus::good;
      standing.expires = end_of_life(standing.created, binding.key_lifetime);
      standing.ring = std::move(sound->ring);
      break;
    }
    // RNP does not tell a forged binding, which an older one would outlast, from one that lacks only its
    // back-signature, which replaces the older one.
    if (standing.may_sign) break;
  }
  if (standing.ring && is_revoked(&subkey.packet)) standing.status = SignatureStatus::revoked;
  return standing;
}

const OpenPgpKey::Standing& OpenPgpKey::standing_of(const std::string& id, uint64_t now) {
  if (const auto known = standings_.find(id); known != standings_.end()) return known->second;
  const auto subkey = subkeys_.find(id);
  return standings_[id] = id == primary_.id          ? judge_primary(now)
                          : subkey != subkeys_.end() ? judge_subkey(subkey->second, now)
                                                     : Standing();
}

SignatureStatus OpenPgpKey::check(Bytes payload, const PgpSignature& signature, uint64_t now) {
  const Standing& primary = standing_of(primary_.id, now);
  const Standing& signer = standing_of(signature.issuer, now);
  const auto either_is = [&](SignatureStatus status) {
    return primary.status == status || signer.status == status;
  };
  // A subkey that its key has not bound is nobody's.
  if (either_is(SignatureStatus::unknown_key)) return SignatureStatus::unknown_key;

  // A signature of text also fits a payload whose line ends have been changed, and a carriage return on the
  // blank line of a commit would turn its message into headers.
  const bool is_of_these_bytes = signature.type == PgpSignature::binary ||
                                 (signature.type == PgpSignature::text && payload.find('\r') == Bytes::npos);
  // RNP does not check what was signed after the key's end.
  const bool can_be_checked = signer.ring && signature.created <= signer.expires;
  if (!is_of_these_bytes || !signer.may_sign ||
      (can_be_checked && !signer.ring->has_signed(payload, signature)))
    return SignatureStatus::bad;
  if (either_is(SignatureStatus::revoked)) return SignatureStatus::revoked;
  // A signature may be dated ahead of our clock, but a key may not.
  const bool is_current = std::max(primary.created, signer.created) <= now &&
                          now <= std::min(primary.expires, signer.expires) && !signature.has_expired(now);
  return can_be_checked && is_current && !either_is(SignatureStatus::expired) ? SignatureStatus::good
                                                                              : SignatureStatus::expired;
}

std::optional<PgpSignature> parse_openpgp_signature(Bytes packets) {
  const auto packet = PgpPacket::take(packets);
  auto signature = packet && packets.empty() ? PgpSignature::parse(*packet) : std::nullopt;
  return signature && !signature->issuer.empty() ? signature : std::nullopt;
}

}  // namespace branchly
