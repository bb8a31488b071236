#include "git/signing/rnp.hpp"

#include <dlfcn.h>
#include <rnp/rnp.h>
#include <rnp/rnp_err.h>

#include <algorithm>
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
  // `kind` is "fingerprint" or "keyid".
  RnpKey(rnp_ffi_t ring, const char* kind, const char* name) : RnpOwned(BRANCHLY_RNP(key_handle_destroy)) {
    BRANCHLY_RNP(locate_key)(ring, kind, name, out());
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

// A ring remembers what was standard error when it was made. When it is destroyed, it closes that stream
// unless it is still standard error. So both happen in silence.
std::shared_ptr<rnp_ffi_st> new_key_ring() {
  const RnpSilence silence;
  const auto destroy = BRANCHLY_RNP(ffi_destroy);
  rnp_ffi_t ring = nullptr;
  if (BRANCHLY_RNP(ffi_create)(&ring, "GPG", "GPG") != RNP_SUCCESS) throw std::bad_alloc();
  // gpg still takes SHA-1, which older keys certify themselves with. RNP detects its collisions.
  BRANCHLY_RNP(remove_security_rule)(ring, RNP_FEATURE_HASH_ALG, "SHA1", 0, RNP_SECURITY_REMOVE_ALL, 0,
                                     nullptr);
  return {ring, [destroy](rnp_ffi_t finished) {
            const RnpSilence silence_again;
            destroy(finished);
          }};
}

// RNP refuses a signature that is dated after its clock, and gpg does not. So the clock is set to the
// signature's own date, and the caller judges what has expired.
void set_rnp_clock(rnp_ffi_t ring, uint64_t seconds) { BRANCHLY_RNP(set_timestamp)(ring, seconds); }

// Returns 0 for MD5, and for the hashes that gpg does not know.
uint32_t pgp_hash_bits(uint8_t algorithm) {
  // SHA-1, RIPEMD-160, SHA-256, SHA-384, SHA-512 and SHA-224.
  constexpr std::pair<uint8_t, uint32_t> kHashes[] = {{2, 160}, {3, 160},  {8, 256},
                                                      {9, 384}, {10, 512}, {11, 224}};
  for (const auto& [id, bits] : kHashes) {
    if (id == algorithm) return bits;
  }
  return 0;
}

// DSA and ECDSA need a hash that is as long as the key's group, or else the longest that there is.
bool gpg_accepts_algorithms(const RnpKey& signer, const PgpSignature& signature) {
  enum : uint8_t { kRsa = 1, kRsaForSigning = 3, kDsa = 17, kEcdsa = 19, kEdDsa = 22 };
  uint32_t needed = 1;
  switch (signature.key_algorithm) {
    case kDsa:
      if (BRANCHLY_RNP(key_get_dsa_qbits)(signer.get(), &needed) != RNP_SUCCESS) return false;
      break;
    case kEcdsa:
      if (BRANCHLY_RNP(key_get_bits)(signer.get(), &needed) != RNP_SUCCESS) return false;
      break;
    case kRsa:
    case kRsaForSigning:
    case kEdDsa:
      break;
    default:
      return false;
  }
  return pgp_hash_bits(signature.hash_algorithm) >= std::clamp<uint32_t>(needed, 1, 512);
}

// Whether the first signature on the key, or on its first user id, is sound.
bool has_sound_signature(const RnpKey& key, bool is_on_user_id) {
  RnpOwned<rnp_uid_handle_t> user_id(BRANCHLY_RNP(uid_handle_destroy));
  RnpOwned<rnp_signature_handle_t> signature(BRANCHLY_RNP(signature_handle_destroy));
  if (!is_on_user_id) {
    BRANCHLY_RNP(key_get_signature_at)(key.get(), 0, signature.out());
  } else if (BRANCHLY_RNP(key_get_uid_handle_at)(key.get(), 0, user_id.out()) == RNP_SUCCESS) {
    BRANCHLY_RNP(uid_get_signature_at)(user_id.get(), 0, signature.out());
  }
  return signature.get() != nullptr && BRANCHLY_RNP(signature_is_valid)(signature.get(), 0) == RNP_SUCCESS;
}

[[noreturn]] void fail_openpgp_key(Bytes problem) {
  throw Error(ErrorCode::invalid, concat("the OpenPGP key ", problem))
      .hint("Give what gpg --armor --export --export-options export-minimal prints for one key.");
}

}  // namespace

OpenPgpNames OpenPgpNames::of_key(Bytes armored) {
  const RnpSilence silence;
  const auto ring = new_key_ring();
  const std::string packets = without_armor(armored, "PGP PUBLIC KEY BLOCK").value_or("");
  size_t secrets = 0;
  if (packets.empty() || BRANCHLY_RNP(import_keys)(ring.get(), RnpInput(packets).get(),
                                                   RNP_LOAD_SAVE_PUBLIC_KEYS | RNP_LOAD_SAVE_SECRET_KEYS,
                                                   nullptr) != RNP_SUCCESS)
    fail_openpgp_key("cannot be read");
  if (BRANCHLY_RNP(get_secret_key_count)(ring.get(), &secrets) != RNP_SUCCESS || secrets > 0)
    fail_openpgp_key("is private");

  RnpOwned<rnp_identifier_iterator_t> all(BRANCHLY_RNP(identifier_iterator_destroy));
  BRANCHLY_RNP(identifier_iterator_create)(ring.get(), all.out(), "fingerprint");
  OpenPgpNames names;
  size_t primaries = 0;
  for (const char* each = nullptr;
       BRANCHLY_RNP(identifier_iterator_next)(all.get(), &each) == RNP_SUCCESS && each != nullptr;) {
    const RnpKey key(ring.get(), "fingerprint", each);
    names.key_ids.push_back(rnp_text(BRANCHLY_RNP(key_get_keyid), key.get()));
    if (!key.is(BRANCHLY_RNP(key_is_primary))) continue;
    names.fingerprint = each;
    ++primaries;
  }
  if (primaries != 1) fail_openpgp_key("is not exactly one key");
  return names;
}

std::optional<SelfSignedKey> SelfSignedKey::check(const PgpPublicKey& primary, const PgpPacket* subject,
                                                  const PgpSignature& signature) {
  if (signature.issuer != primary.id) return std::nullopt;
  const RnpSilence silence;
  auto ring = new_key_ring();
  const auto back = PgpSignature::parse({PgpPacket::signature, signature.back_signature});
  set_rnp_clock(ring.get(), std::max(signature.created, back ? back->created : 0));
  const std::string packets =
      concat(primary.packet.framed(), subject != nullptr ? subject->framed() : "", signature.packet.framed());
  if (BRANCHLY_RNP(import_keys)(ring.get(), RnpInput(packets).get(), RNP_LOAD_SAVE_PUBLIC_KEYS, nullptr) !=
      RNP_SUCCESS)
    return std::nullopt;

  const bool is_on_subkey = subject != nullptr && subject->tag == PgpPacket::subkey;
  const auto subkey = is_on_subkey ? PgpPublicKey::parse(*subject) : std::nullopt;
  const RnpKey issuer(ring.get(), "keyid", primary.id.c_str());
  const RnpKey holder(ring.get(), "keyid", subkey ? subkey->id.c_str() : primary.id.c_str());
  const bool needs_back_signature =
      signature.type == PgpSignature::subkey_binding && signature.allows_signing == true;
  if (!gpg_accepts_algorithms(issuer, signature) ||
      !has_sound_signature(holder, subject != nullptr && !is_on_subkey) ||
      (needs_back_signature && (!back || !gpg_accepts_algorithms(holder, *back))))
    return std::nullopt;
  return SelfSignedKey(std::move(ring));
}

bool SelfSignedKey::has_signed(Bytes payload, const PgpSignature& signature) const {
  const RnpSilence silence;
  if (!gpg_accepts_algorithms(RnpKey(ring_.get(), "keyid", signature.issuer.c_str()), signature))
    return false;
  set_rnp_clock(ring_.get(), signature.created);
  // The library would also read a whole message, and inflate whatever is in that. It gets this packet alone.
  const std::string packet = signature.packet.framed();
  const RnpInput signed_input(payload);
  const RnpInput signature_input(packet);
  RnpOwned<rnp_op_verify_t> operation(BRANCHLY_RNP(op_verify_destroy));
  if (BRANCHLY_RNP(op_verify_detached_create)(operation.out(), ring_.get(), signed_input.get(),
                                              signature_input.get()) != RNP_SUCCESS)
    return false;
  BRANCHLY_RNP(op_verify_execute)(operation.get());
  rnp_op_verify_signature_t result = nullptr;
  return BRANCHLY_RNP(op_verify_get_signature_at)(operation.get(), 0, &result) == RNP_SUCCESS &&
         BRANCHLY_RNP(op_verify_signature_get_status)(result) == RNP_SUCCESS;
}

}  // namespace branchly
