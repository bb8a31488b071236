#include "git/signing/openpgp_packets.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "git/object/hash.hpp"

namespace branchly {
namespace {

constexpr size_t kKeyIdSize = 8;

// Reads big-endian fields. Once it has run past the end, all that it gives is empty or zero.
class PgpReader {
 public:
  explicit PgpReader(Bytes bytes) : rest_(bytes) {}

  Bytes bytes(uint64_t size) {
    is_sound_ &= size <= rest_.size();
    const Bytes taken = is_sound_ ? rest_.substr(0, size) : Bytes();
    rest_.remove_prefix(taken.size());
    return taken;
  }
  uint64_t number(size_t size) {
    uint64_t value = 0;
    for (const char c : bytes(size)) value = value << 8 | static_cast<uint8_t>(c);
    return value;
  }
  uint8_t byte() { return static_cast<uint8_t>(number(1)); }
  // A length of one, two or five bytes, and then that many bytes.
  Bytes counted() {
    const uint64_t first = byte();
    return bytes(first < 192 ? first : first < 255 ? (first - 192) * 256 + byte() + 192 : number(4));
  }
  Bytes rest() const { return rest_; }
  bool is_sound() const { return is_sound_; }

 private:
  Bytes rest_;
  bool is_sound_ = true;
};

std::string key_id_from(Bytes id_or_fingerprint) {
  if (id_or_fingerprint.size() < kKeyIdSize) return {};
  std::string id = to_hex(id_or_fingerprint.substr(id_or_fingerprint.size() - kKeyIdSize));
  for (char& c : id) c = c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c;
  return id;
}

enum PgpSubpacket : uint8_t {
  kCreationTime = 2,
  kSignatureLifetime = 3,
  kKeyLifetime = 9,
  kIssuerId = 16,
  kKeyFlags = 27,
  kEmbeddedSignature = 32,
  kIssuerFingerprint = 33,
};

// The first subpacket of that type, as in gpg. Returns nullopt if there is none.
std::optional<Bytes> find_subpacket(Bytes area, PgpSubpacket type) {
  constexpr uint8_t kWithoutCriticalBit = 0x7f;
  for (PgpReader reader(area); reader.is_sound() && !reader.rest().empty();) {
    const Bytes subpacket = reader.counted();
    if (!subpacket.empty() && (byte_at(subpacket, 0) & kWithoutCriticalBit) == type)
      return subpacket.substr(1);
  }
  return std::nullopt;
}

// Anyone can change the unhashed area. It is believed only for what a check of the cryptography confirms.
void read_subpackets(Bytes hashed, Bytes unhashed, PgpSignature& signature) {
  constexpr uint8_t kSignsData = 0x02;
  const auto seconds = [&](PgpSubpacket type) {
    return PgpReader(find_subpacket(hashed, type).value_or("")).number(4);
  };
  const auto anywhere = [&](PgpSubpacket type) {
    return find_subpacket(hashed, type).value_or(find_subpacket(unhashed, type).value_or(""));
  };
  signature.created = seconds(kCreationTime);
  signature.lifetime = seconds(kSignatureLifetime);
  signature.key_lifetime = seconds(kKeyLifetime);
  if (const auto flags = find_subpacket(hashed, kKeyFlags))
    signature.allows_signing = (PgpReader(*flags).byte() & kSignsData) != 0;
  signature.issuer = key_id_from(find_subpacket(hashed, kIssuerFingerprint).value_or(anywhere(kIssuerId)));
  signature.back_signature = anywhere(kEmbeddedSignature);
}

}  // namespace

std::optional<PgpPacket> PgpPacket::take(Bytes& from) {
  PgpReader reader(from);
  const uint8_t head = reader.byte();
  const bool has_new_header = (head & 0x40) != 0;
  const uint8_t first = PgpReader(reader.rest()).byte();
  const bool states_length = has_new_header ? first < 224 || first == 255 : (head & 3) != 3;
  if ((head & 0x80) == 0 || !states_length) return std::nullopt;
  const PgpPacket packet{
      static_cast<uint8_t>(has_new_header ? head & 0x3f : head >> 2 & 0x0f),
      has_new_header ? reader.counted() : reader.bytes(reader.number(size_t{1} << (head & 3)))};
  if (!reader.is_sound()) return std::nullopt;
  from = reader.rest();
  return packet;
}

std::string PgpPacket::framed() const {
  std::string packet{static_cast<char>(0xc0 | tag), '\xff'};
  append_big_endian<4>(packet, body.size());
  return packet.append(body);
}

std::optional<PgpPublicKey> PgpPublicKey::parse(const PgpPacket& packet) {
  PgpReader reader(packet.body);
  if (reader.byte() != 4) return std::nullopt;
  std::string hashed = "\x99";
  append_big_endian<2>(hashed, packet.body.size());
  Hasher hasher(ObjectFormat::sha1);
  hasher.update(hashed.append(packet.body));
  const ObjectId fingerprint = hasher.finish();
  return PgpPublicKey{packet, reader.number(4), key_id_from(fingerprint.raw())};
}

std::optional<PgpSignature> PgpSignature::parse(const PgpPacket& packet) {
  PgpReader reader(packet.body);
  const uint8_t version = reader.byte();
  if (packet.tag != PgpPacket::signature || (version != 4 && (version != 3 || reader.byte() != 5)))
    return std::nullopt;
  PgpSignature signature{.packet = packet, .type = reader.byte()};
  if (version == 3) {
    signature.created = reader.number(4);
    signature.issuer = key_id_from(reader.bytes(kKeyIdSize));
  }
  signature.key_algorithm = reader.byte();
  signature.hash_algorithm = reader.byte();
  if (version == 4) {
    const Bytes hashed = reader.bytes(reader.number(2));
    read_subpackets(hashed, reader.bytes(reader.number(2)), signature);
  }
  return reader.is_sound() ? std::optional(std::move(signature)) : std::nullopt;
}

}  // namespace branchly
