// OpenPGP keys and signatures put together packet by packet, for the cases that gpg will check but not make.
#pragma once

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include <map>
#include <memory>

#include "base/base64.hpp"

namespace branchly::test::pgp {

template <size_t Size>
std::string number(uint64_t value) {
  std::string bytes;
  append_big_endian<Size>(bytes, value);
  return bytes;
}

inline std::string packet(uint8_t tag, Bytes body) {
  return concat(number<1>(0xc0 | tag), "\xff", number<4>(body.size()), body);
}

inline std::string subpacket(uint8_t type, Bytes body) {
  return concat("\xff", number<4>(body.size() + 1), number<1>(type), body);
}

inline std::string armored(Bytes label, Bytes packets) {
  std::string text = concat("-----BEGIN PGP ", label, "-----\n\n");
  for (size_t at = 0; at < packets.size(); at += 48) text += to_base64(packets.substr(at, 48)) + "\n";
  // gpg 2.2 does not find the end of digits that have neither padding nor a checksum.
  uint32_t sum = 0xb704ce;
  for (size_t bit = 0; bit < 8 * packets.size(); ++bit) {
    const bool carries = ((sum >> 23 ^ byte_at(packets, bit / 8) >> (7 - bit % 8)) & 1) != 0;
    sum = (sum << 1 & 0xffffff) ^ (carries ? 0x864cfb : 0);
  }
  return concat(text, "=", to_base64(number<3>(sum)), "\n-----END PGP ", label, "-----\n");
}

inline std::string digest(const std::string& hash, Bytes bytes) {
  std::string sum(EVP_MAX_MD_SIZE, '\0');
  size_t size = 0;
  EVP_Q_digest(nullptr, hash.c_str(), nullptr, bytes.data(), bytes.size(),
               reinterpret_cast<unsigned char*>(sum.data()), &size);
  return sum.substr(0, size);
}

inline std::string big_number(Bytes digits) {
  digits.remove_prefix(digits.find_first_not_of('\0'));
  return concat(number<2>(8 * (digits.size() - 1) + std::bit_width(unsigned{byte_at(digits, 0)})), digits);
}

struct Signing {
  uint8_t type = 0;
  uint64_t at = 0;
  // Subpackets beside the time and the issuer.
  std::string hashed = {};
  std::string unhashed = {};
  std::string hash = "SHA256";
};

// An RSA key, or an ECDSA key on the curve P-256.
class Key {
 public:
  explicit Key(uint64_t created, bool is_ecdsa = false)
      : is_ecdsa_(is_ecdsa),
        secret_(is_ecdsa ? EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256")
                         : EVP_PKEY_Q_keygen(nullptr, nullptr, "RSA", size_t{1024}),
                EVP_PKEY_free) {
    body_ = concat(
        "\4", number<4>(created), algorithm(),
        is_ecdsa
            ? "\x08\x2a\x86\x48\xce\x3d\x03\x01\x07" +
                  big_number("\4" + part(OSSL_PKEY_PARAM_EC_PUB_X, 32) + part(OSSL_PKEY_PARAM_EC_PUB_Y, 32))
            : big_number(part(OSSL_PKEY_PARAM_RSA_N, 128)) + big_number(part(OSSL_PKEY_PARAM_RSA_E, 4)));
  }

  const std::string& body() const { return body_; }
  // As a signature about it covers it.
  std::string covered() const { return concat("\x99", number<2>(body_.size()), body_); }

  // The body of a signature packet.
  std::string sign(Bytes subject, const Signing& how) const {
    static const std::map<std::string, uint8_t> kHashIds = {{"MD5", 1},      {"SHA1", 2},    {"SHA256", 8},
                                                            {"SHA384", 9},   {"SHA512", 10}, {"SHA224", 11},
                                                            {"SHA3-256", 12}};
    const std::string hashed = subpacket(2, number<4>(how.at)) + how.hashed;
    const std::string unhashed = subpacket(16, digest("SHA1", covered()).substr(12)) + how.unhashed;
    const std::string head = concat("\4", number<1>(how.type), algorithm(), number<1>(kHashIds.at(how.hash)),
                                    number<2>(hashed.size()), hashed);
    const std::string message = concat(subject, head, "\4\xff", number<4>(head.size()));
    return concat(head, number<2>(unhashed.size()), unhashed, digest(how.hash, message).substr(0, 2),
                  proof(how.hash, message));
  }

 private:
  std::string algorithm() const { return number<1>(is_ecdsa_ ? 19 : 1); }

  std::string part(const char* name, int size) const {
    BIGNUM* value = nullptr;
    EVP_PKEY_get_bn_param(secret_.get(), name, &value);
    std::string digits(size, '\0');
    BN_bn2binpad(value, reinterpret_cast<unsigned char*>(digits.data()), size);
    BN_free(value);
    return digits;
  }

  std::string proof(const std::string& hash, Bytes message) const {
    const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    std::string value(128, '\0');
    size_t size = value.size();
    if (EVP_DigestSignInit_ex(context.get(), nullptr, hash.c_str(), nullptr, nullptr, secret_.get(),
                              nullptr) != 1 ||
        EVP_DigestSign(context.get(), reinterpret_cast<unsigned char*>(value.data()), &size,
                       reinterpret_cast<const unsigned char*>(message.data()), message.size()) != 1)
      throw std::runtime_error("OpenSSL cannot sign with " + hash);
    value.resize(size);
    if (!is_ecdsa_) return big_number(value);
    const size_t first = byte_at(value, 3);
    return big_number(value.substr(4, first)) + big_number(value.substr(6 + first));
  }

  bool is_ecdsa_;
  std::shared_ptr<EVP_PKEY> secret_;
  std::string body_;
};

}  // namespace branchly::test::pgp
