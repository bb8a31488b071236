// The framing of OpenPGP's packets (RFC 4880), and the fields of a signature that decide which of a key's
// self-signatures is in force. RNP has no call for those fields. Nothing here checks any cryptography.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

struct PgpPacket {
  enum Tag : uint8_t { signature = 2, primary_key = 6, user_id = 13, subkey = 14, user_attribute = 17 };

  // Takes a packet off the front of `from`. Returns nullopt unless it is whole and states its length.
  static std::optional<PgpPacket> take(Bytes& from);
  // With a header, as RNP reads it.
  std::string framed() const;

  uint8_t tag = 0;
  Bytes body;
};

// The fields of a version 4 public key or subkey.
struct PgpPublicKey {
  static std::optional<PgpPublicKey> parse(const PgpPacket& packet);

  PgpPacket packet;
  uint64_t created = 0;
  // 16 upper-case hex digits.
  std::string id;
};

// What a signature says about itself. Times are in seconds.
struct PgpSignature {
  enum Type : uint8_t {
    binary = 0x00,
    text = 0x01,
    first_certification = 0x10,
    last_certification = 0x13,
    subkey_binding = 0x18,
    direct = 0x1f,
    key_revocation = 0x20,
    subkey_revocation = 0x28,
    user_id_revocation = 0x30,
  };

  static std::optional<PgpSignature> parse(const PgpPacket& packet);

  bool has_expired(uint64_t now) const { return lifetime != 0 && created + lifetime <= now; }

  PgpPacket packet;
  uint8_t type = 0;
  uint8_t key_algorithm = 0;
  uint8_t hash_algorithm = 0;
  uint64_t created = 0;
  // These two are 0 for no limit. The key's counts from the key's creation.
  uint64_t lifetime = 0;
  uint64_t key_lifetime = 0;
  // Whether its key flags let the key sign data; nullopt if it has no key flags.
  std::optional<bool> allows_signing = {};
  // The id of the key that it claims to be by; empty if it names none.
  std::string issuer = {};
  // In a binding, the body of the signature by which the subkey agrees to be bound.
  Bytes back_signature = {};
};

}  // namespace branchly
