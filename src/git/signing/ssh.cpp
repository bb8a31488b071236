#include "git/signing/ssh.hpp"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

#include <algorithm>
#include <memory>

#include "base/base64.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

template <typename T>
using SslOwned = std::unique_ptr<T, void (*)(T*)>;

const unsigned char* ssl_bytes(Bytes bytes) { return reinterpret_cast<const unsigned char*>(bytes.data()); }

// The server takes what is left in OpenSSL's queue for errors of its own TLS.
struct SslErrorsForgotten {
  SslErrorsForgotten() = default;
  SslErrorsForgotten(const SslErrorsForgotten&) = delete;
  SslErrorsForgotten& operator=(const SslErrorsForgotten&) = delete;
  ~SslErrorsForgotten() { ERR_clear_error(); }
};

// Reads RFC 4251's types. Once it has failed, all that it gives is empty.
class SshReader {
 public:
  explicit SshReader(Bytes bytes) : rest_(bytes) {}

  Bytes fixed(size_t size) {
    is_sound_ &= size <= rest_.size();
    const Bytes bytes = is_sound_ ? rest_.substr(0, size) : "";
    rest_.remove_prefix(bytes.size());
    return bytes;
  }
  Bytes string() {
    const Bytes length = fixed(4);
    return fixed(is_sound_ ? load_u32(length.data()) : 0);
  }
  SslOwned<BIGNUM> number() {
    constexpr size_t kLongest = 16384 / 8 + 1;
    Bytes digits = string();
    is_sound_ &= digits.size() <= kLongest && (digits.empty() || byte_at(digits, 0) < 0x80);
    if (!is_sound_) digits = "";
    SslOwned<BIGNUM> value(BN_bin2bn(ssl_bytes(digits), static_cast<int>(digits.size()), nullptr), BN_free);
    if (!value) throw std::bad_alloc();
    return value;
  }
  bool has_read_all() const { return is_sound_ && rest_.empty(); }

 private:
  Bytes rest_;
  bool is_sound_ = true;
};

std::string ssh_string(Bytes bytes) {
  std::string out;
  append_big_endian<4>(out, bytes.size());
  return out.append(bytes);
}

std::string digest_of(const EVP_MD* algorithm, Bytes bytes) {
  unsigned char digest[EVP_MAX_MD_SIZE];
  unsigned size = 0;
  if (EVP_Digest(bytes.data(), bytes.size(), digest, &size, algorithm, nullptr) != 1) throw std::bad_alloc();
  return {reinterpret_cast<const char*>(digest), size};
}

enum class SshFamily : uint8_t { ed25519, ecdsa, rsa };

struct SshKind {
  Bytes name;
  SshFamily family;
  // For ECDSA: the curve by SSH's name and by OpenSSL's, and its digest.
  Bytes curve = {};
  const char* group = nullptr;
  const EVP_MD* (*digest)() = nullptr;

  // A FIDO token signs more than the message.
  bool is_on_token() const { return name.starts_with("sk-"); }
};

constexpr SshKind kSshKinds[] = {
    {"ssh-ed25519", SshFamily::ed25519},
    {"sk-ssh-ed25519@openssh.com", SshFamily::ed25519},
    {"ssh-rsa", SshFamily::rsa},
    {"ecdsa-sha2-nistp256", SshFamily::ecdsa, "nistp256", "P-256", EVP_sha256},
    {"ecdsa-sha2-nistp384", SshFamily::ecdsa, "nistp384", "P-384", EVP_sha384},
    {"ecdsa-sha2-nistp521", SshFamily::ecdsa, "nistp521", "P-521", EVP_sha512},
    {"sk-ecdsa-sha2-nistp256@openssh.com", SshFamily::ecdsa, "nistp256", "P-256", EVP_sha256}};

const SshKind* ssh_kind_of(Bytes key) {
  const Bytes name = SshReader(key).string();
  const SshKind* kind = std::find_if(std::begin(kSshKinds), std::end(kSshKinds),
                                     [&](const SshKind& each) { return each.name == name; });
  return kind != std::end(kSshKinds) ? kind : nullptr;
}

class SshKey {
 public:
  explicit SshKey(Bytes bytes) : kind_(ssh_kind_of(bytes)) {
    if (kind_ == nullptr) return;
    SshReader reader(bytes);
    reader.string();
    read_material(reader);
    if (kind_->is_on_token()) application_ = reader.string();
    if (!reader.has_read_all()) key_.reset();
  }

  bool is_valid() const { return key_ != nullptr; }

  bool has_signed(std::string message, Bytes proof) const {
    SshReader reader(proof);
    const Bytes algorithm = reader.string();
    std::string value(reader.string());
    if (kind_->is_on_token()) {
      constexpr size_t kFlagsAndCounter = 5;
      message = concat(digest_of(EVP_sha256(), application_), reader.fixed(kFlagsAndCounter),
                       digest_of(EVP_sha256(), message));
    }
    const EVP_MD* digest = kind_->digest != nullptr ? kind_->digest() : nullptr;
    if (kind_->family == SshFamily::rsa) {
      if (algorithm != "rsa-sha2-256" && algorithm != "rsa-sha2-512") return false;
      digest = algorithm.ends_with("256") ? EVP_sha256() : EVP_sha512();
      // Some signers leave out leading zeros.
      const auto size = static_cast<size_t>(EVP_PKEY_get_size(key_.get()));
      value.insert(0, size - std::min(size, value.size()), '\0');
    } else if (algorithm != kind_->name) {
      return false;
    }
    if (kind_->family == SshFamily::ecdsa) value = as_der(value);
    const SslOwned<EVP_MD_CTX> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    return reader.has_read_all() && context &&
           EVP_DigestVerifyInit(context.get(), nullptr, digest, nullptr, key_.get()) == 1 &&
           EVP_DigestVerify(context.get(), ssl_bytes(value), value.size(), ssl_bytes(message),
                            message.size()) == 1;
  }

 private:
  void read_material(SshReader& reader) {
    constexpr int kFewestRsaBits = 1024;
    const SslOwned<OSSL_PARAM_BLD> parts(OSSL_PARAM_BLD_new(), OSSL_PARAM_BLD_free);
    if (!parts) throw std::bad_alloc();
    if (kind_->family == SshFamily::rsa) {
      const SslOwned<BIGNUM> exponent = reader.number();
      const SslOwned<BIGNUM> modulus = reader.number();
      // A long exponent would make each check as slow as signing.
      if (BN_num_bits(modulus.get()) >= kFewestRsaBits && BN_num_bits(exponent.get()) <= 64 &&
          OSSL_PARAM_BLD_push_BN(parts.get(), OSSL_PKEY_PARAM_RSA_N, modulus.get()) == 1 &&
          OSSL_PARAM_BLD_push_BN(parts.get(), OSSL_PKEY_PARAM_RSA_E, exponent.get()) == 1)
        build("RSA", parts.get());
      return;
    }
    const bool is_ecdsa = kind_->family == SshFamily::ecdsa;
    if (is_ecdsa &&
        (reader.string() != kind_->curve ||
         OSSL_PARAM_BLD_push_utf8_string(parts.get(), OSSL_PKEY_PARAM_GROUP_NAME, kind_->group, 0) != 1))
      return;
    // Each point has one form, so that a key has one fingerprint.
    const Bytes point = reader.string();
    if ((is_ecdsa ? point.starts_with('\4') : point.size() == 32) &&
        OSSL_PARAM_BLD_push_octet_string(parts.get(), OSSL_PKEY_PARAM_PUB_KEY, point.data(), point.size()) ==
            1)
      build(is_ecdsa ? "EC" : "ED25519", parts.get());
  }

  void build(const char* algorithm, OSSL_PARAM_BLD* parts) {
    const SslOwned<OSSL_PARAM> parameters(OSSL_PARAM_BLD_to_param(parts), OSSL_PARAM_free);
    const SslOwned<EVP_PKEY_CTX> context(EVP_PKEY_CTX_new_from_name(nullptr, algorithm, nullptr),
                                         EVP_PKEY_CTX_free);
    EVP_PKEY* key = nullptr;
    if (parameters && context && EVP_PKEY_fromdata_init(context.get()) == 1 &&
        EVP_PKEY_fromdata(context.get(), &key, EVP_PKEY_PUBLIC_KEY, parameters.get()) == 1)
      key_.reset(key);
  }

  // Empty if it is not two numbers.
  static std::string as_der(Bytes value) {
    SshReader reader(value);
    SslOwned<BIGNUM> r = reader.number();
    SslOwned<BIGNUM> s = reader.number();
    const SslOwned<ECDSA_SIG> pair(ECDSA_SIG_new(), ECDSA_SIG_free);
    if (!reader.has_read_all() || !pair || ECDSA_SIG_set0(pair.get(), r.release(), s.release()) != 1)
      return {};
    std::string der(std::max(i2d_ECDSA_SIG(pair.get(), nullptr), 0), '\0');
    auto* end = reinterpret_cast<unsigned char*>(der.data());
    return !der.empty() && i2d_ECDSA_SIG(pair.get(), &end) > 0 ? der : "";
  }

  SslErrorsForgotten forgotten_;
  const SshKind* kind_;
  SslOwned<EVP_PKEY> key_{nullptr, EVP_PKEY_free};
  Bytes application_;
};

}  // namespace

std::string parse_ssh_key(Bytes line) {
  const auto take_word = [&] {
    const Bytes word = line.substr(0, line.find_first_of(" \t"));
    line = trimmed(line.substr(word.size()));
    return word;
  };
  const Bytes name = take_word();
  const Bytes digits = take_word();
  std::string key = from_mime_base64(digits);
  if (line.find('\n') == Bytes::npos && is_made_of(digits, "+/=") && SshKey(key).is_valid() &&
      ssh_kind_of(key)->name == name)
    return key;
  throw Error(ErrorCode::invalid, "the public key is neither one SSH key nor one OpenPGP key")
      .hint("Give the line of a .pub file, for Ed25519, ECDSA or RSA; or what gpg --armor --export prints.");
}

std::string ssh_fingerprint(Bytes key) {
  const std::string digits = to_base64(digest_of(EVP_sha256(), key));
  return "SHA256:" + digits.substr(0, digits.find('='));
}

std::optional<SshSignature> SshSignature::parse(Bytes bytes) {
  SshReader reader(bytes);
  const bool is_known = reader.fixed(10) == Bytes("SSHSIG\0\0\0\1", 10);
  SshSignature signature;
  signature.key = reader.string();
  signature.purpose = reader.string();
  reader.string();
  signature.hash_name = reader.string();
  signature.proof = reader.string();
  return is_known && reader.has_read_all() ? std::optional(signature) : std::nullopt;
}

bool SshSignature::is_supported() const {
  const Bytes name = SshReader(key).string();
  return name != "ssh-dss" && !name.ends_with("-cert-v01@openssh.com");
}

bool SshSignature::covers(Bytes payload) const {
  const SshKey signer(key);
  if (!signer.is_valid() || purpose != "git" || (hash_name != "sha256" && hash_name != "sha512"))
    return false;
  const std::string digest = digest_of(hash_name == "sha256" ? EVP_sha256() : EVP_sha512(), payload);
  return signer.has_signed(
      concat("SSHSIG", ssh_string(purpose), ssh_string(""), ssh_string(hash_name), ssh_string(digest)),
      proof);
}

}  // namespace branchly
