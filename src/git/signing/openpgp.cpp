#include "git/signing/openpgp.hpp"

#include <dlfcn.h>
#include <rnp/rnp.h>
#include <rnp/rnp_err.h>

#include <cstdio>

#include "base/error.hpp"
#include "git/signing/signed_object.hpp"

namespace branchly {
namespace {

void* rnp_symbol(const char* name) {
  static void* library = nullptr;
  if (library == nullptr) library = dlopen("librnp.so.0", RTLD_NOW | RTLD_LOCAL);
  if (void* symbol = library != nullptr ? dlsym(library, name) : nullptr) return symbol;
  throw Error(ErrorCode::unsupported, "OpenPGP needs the library librnp.so.0, which the server cannot load")
      .hint("Install RNP 0.16 or later; in Debian, the package librnp0.");
}

#define BRANCHLY_RNP(name) (reinterpret_cast<decltype(&rnp_##name)>(rnp_symbol("rnp_" #name)))

// Debian's builds of the library complain on standard error, which is the server's log, even of a key that
// they lack. They have no switch for that.
#ifdef __GLIBC__
class RnpSilence {
 public:
  RnpSilence() {
    // A stream without functions drops what it is given.
    static FILE* const nowhere = fopencookie(nullptr, "w", {});
    if (nowhere != nullptr) stderr = nowhere;
  }
  RnpSilence(const RnpSilence&) = delete;
  RnpSilence& operator=(const RnpSilence&) = delete;
  ~RnpSilence() { stderr = real_; }

 private:
  FILE* real_ = stderr;
};
#else
struct [[maybe_unused]] RnpSilence {};
#endif

// One of the library's handles, which out() lets it fill.
template <typename Handle>
class RnpOwned {
 public:
  explicit RnpOwned(rnp_result_t (*destroy)(Handle)) : destroy_(destroy) {}
  RnpOwned(const RnpOwned&) = delete;
  RnpOwned& operator=(const RnpOwned&) = delete;
  ~RnpOwned() {
    if (handle_ != nullptr) destroy_(handle_);
  }

  Handle* out() { return &handle_; }
  Handle get() const { return handle_; }

 private:
  rnp_result_t (*destroy_)(Handle);
  Handle handle_ = nullptr;
};

struct RnpInput : RnpOwned<rnp_input_t> {
  explicit RnpInput(Bytes bytes) : RnpOwned(BRANCHLY_RNP(input_destroy)) {
    BRANCHLY_RNP(input_from_memory)(out(), reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(),
                                    false);
  }
};

struct RnpKey : RnpOwned<rnp_key_handle_t> {
  RnpKey() : RnpOwned(BRANCHLY_RNP(key_handle_destroy)) {}
  RnpKey(rnp_ffi_t ring, const char* fingerprint) : RnpKey() {
    BRANCHLY_RNP(locate_key)(ring, "fingerprint", fingerprint, out());
  }

  bool is(rnp_result_t (*question)(rnp_key_handle_t, bool*)) const {
    bool answer = false;
    return question(get(), &answer) == RNP_SUCCESS && answer;
  }
};

template <typename Handle>
std::string rnp_text(rnp_result_t (*question)(Handle, char**), Handle handle) {
  const auto destroy = BRANCHLY_RNP(buffer_destroy);
  char* answer = nullptr;
  question(handle, &answer);
  const std::unique_ptr<char, decltype(destroy)> owned(answer, destroy);
  return answer != nullptr ? answer : "";
}

std::shared_ptr<rnp_ffi_st> new_key_ring() {
  const auto destroy = BRANCHLY_RNP(ffi_destroy);
  rnp_ffi_t ring = nullptr;
  if (BRANCHLY_RNP(ffi_create)(&ring, "GPG", "GPG") != RNP_SUCCESS) throw std::bad_alloc();
  // gpg still takes SHA-1, which older keys certify themselves with. RNP detects its collisions.
  BRANCHLY_RNP(remove_security_rule)(ring, RNP_FEATURE_HASH_ALG, "SHA1", 0, RNP_SECURITY_REMOVE_ALL, 0,
                                     nullptr);
  return {ring, destroy};
}

// The library would also read a whole message, and inflate whatever is in that.
bool is_one_signature_packet(Bytes packet) {
  if (packet.size() < 6) return false;
  const auto has_length = [&](size_t header, uint64_t length) { return packet.size() == header + length; };
  const uint8_t first = byte_at(packet, 1);
  switch (byte_at(packet, 0)) {
    case 0x88:
      return has_length(2, first);
    case 0x89:
      return has_length(3, load_big_endian<2>(&packet[1]));
    case 0x8a:
      return has_length(5, load_u32(&packet[1]));
    case 0xc2:
      if (first < 192) return has_length(2, first);
      if (first < 224) return has_length(3, (first - 192) * 256 + byte_at(packet, 2) + 192);
      return first == 255 && has_length(6, load_u32(&packet[2]));
    default:
      return false;
  }
}

class RnpVerification {
 public:
  RnpVerification(rnp_ffi_t ring, Bytes payload, Bytes signature) : payload_(payload), signature_(signature) {
    size_t count = 0;
    if (!is_one_signature_packet(signature) ||
        BRANCHLY_RNP(op_verify_detached_create)(operation_.out(), ring, payload_.get(), signature_.get()) !=
            RNP_SUCCESS)
      return;
    BRANCHLY_RNP(op_verify_execute)(operation_.get());
    if (BRANCHLY_RNP(op_verify_get_signature_count)(operation_.get(), &count) == RNP_SUCCESS && count == 1 &&
        BRANCHLY_RNP(op_verify_get_signature_at)(operation_.get(), 0, &result_) == RNP_SUCCESS)
      BRANCHLY_RNP(op_verify_signature_get_handle)(result_, handle_.out());
  }

  // Null if it cannot be read.
  rnp_signature_handle_t handle() const { return handle_.get(); }
  rnp_op_verify_signature_t result() const { return result_; }

 private:
  RnpInput payload_;
  RnpInput signature_;
  RnpOwned<rnp_op_verify_t> operation_{BRANCHLY_RNP(op_verify_destroy)};
  rnp_op_verify_signature_t result_ = nullptr;
  RnpOwned<rnp_signature_handle_t> handle_{BRANCHLY_RNP(signature_handle_destroy)};
};

[[noreturn]] void fail_openpgp_key(Bytes problem) {
  throw Error(ErrorCode::invalid, concat("the OpenPGP key ", problem))
      .hint("Give what gpg --armor --export --export-options export-minimal prints for one key.");
}

}  // namespace

OpenPgpKey::OpenPgpKey(Bytes armored) : ring_(new_key_ring()) {
  const RnpSilence silence;
  const std::string packets = without_armor(armored, "PGP PUBLIC KEY BLOCK").value_or("");
  size_t secrets = 0;
  if (packets.empty() || BRANCHLY_RNP(import_keys)(ring_.get(), RnpInput(packets).get(),
                                                   RNP_LOAD_SAVE_PUBLIC_KEYS | RNP_LOAD_SAVE_SECRET_KEYS,
                                                   nullptr) != RNP_SUCCESS)
    fail_openpgp_key("cannot be read");
  if (BRANCHLY_RNP(get_secret_key_count)(ring_.get(), &secrets) != RNP_SUCCESS || secrets > 0)
    fail_openpgp_key("is private");

  RnpOwned<rnp_identifier_iterator_t> all(BRANCHLY_RNP(identifier_iterator_destroy));
  BRANCHLY_RNP(identifier_iterator_create)(ring_.get(), all.out(), "fingerprint");
  size_t primaries = 0;
  for (const char* each = nullptr;
       BRANCHLY_RNP(identifier_iterator_next)(all.get(), &each) == RNP_SUCCESS && each != nullptr;) {
    const RnpKey key(ring_.get(), each);
    key_ids_.push_back(rnp_text(BRANCHLY_RNP(key_get_keyid), key.get()));
    if (!key.is(BRANCHLY_RNP(key_is_primary))) continue;
    fingerprint_ = each;
    ++primaries;
  }
  if (primaries != 1) fail_openpgp_key("is not exactly one key");
}

SignatureStatus OpenPgpKey::check(Bytes payload, Bytes signature) const {
  const RnpSilence silence;
  const RnpVerification verification(ring_.get(), payload, signature);
  if (verification.handle() == nullptr) return SignatureStatus::bad;
  RnpKey signer;
  BRANCHLY_RNP(op_verify_signature_get_key)(verification.result(), signer.out());
  // A subkey that its key has not bound is nobody's.
  if (signer.get() == nullptr ||
      (!signer.is(BRANCHLY_RNP(key_is_primary)) &&
       rnp_text(BRANCHLY_RNP(key_get_primary_fprint), signer.get()) != fingerprint_))
    return SignatureStatus::unknown_key;
  const RnpKey primary(ring_.get(), fingerprint_.c_str());
  const auto either = [&](auto question) { return signer.is(question) || primary.is(question); };
  if (either(BRANCHLY_RNP(key_is_revoked))) return SignatureStatus::revoked;

  const rnp_result_t status = BRANCHLY_RNP(op_verify_signature_get_status)(verification.result());
  const std::string type = rnp_text(BRANCHLY_RNP(signature_get_type), verification.handle());
  bool may_sign = false;
  BRANCHLY_RNP(key_allows_usage)(signer.get(), "sign", &may_sign);
  if ((status != RNP_SUCCESS && status != RNP_ERROR_SIGNATURE_EXPIRED) || !may_sign ||
      (type != "binary" && type != "text"))
    return SignatureStatus::bad;
  return status != RNP_SUCCESS || either(BRANCHLY_RNP(key_is_expired)) ? SignatureStatus::expired
                                                                       : SignatureStatus::good;
}

std::optional<std::string> openpgp_issuer(Bytes signature) {
  const RnpSilence silence;
  const auto no_keys = new_key_ring();
  const RnpVerification verification(no_keys.get(), "any", signature);
  if (verification.handle() == nullptr) return std::nullopt;
  std::string id = rnp_text(BRANCHLY_RNP(signature_get_keyid), verification.handle());
  return id.empty() ? std::nullopt : std::optional(std::move(id));
}

}  // namespace branchly
