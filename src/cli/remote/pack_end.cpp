#include "cli/remote/pack_end.hpp"

#include <openssl/evp.h>

#include <stdexcept>

namespace branchly::cli::remote {
namespace {

void require_hashed(bool succeeded) {
  if (!succeeded) throw std::runtime_error("OpenSSL could not hash the pack");
}

}  // namespace

PackEnd::PackEnd(ObjectFormat format)
    : checksum_size_(id_size(format)), hash_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  require_hashed(
      hash_ &&
      EVP_DigestInit_ex(hash_.get(), format == ObjectFormat::sha1 ? EVP_sha1() : EVP_sha256(), nullptr) == 1);
}

bool PackEnd::is_reached_by(Bytes bytes) {
  tail_ += bytes;
  if (tail_.size() <= checksum_size_) return false;
  require_hashed(EVP_DigestUpdate(hash_.get(), tail_.data(), tail_.size() - checksum_size_) == 1);
  tail_.erase(0, tail_.size() - checksum_size_);

  const Hash copy(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  unsigned char digest[EVP_MAX_MD_SIZE];
  require_hashed(copy && EVP_MD_CTX_copy_ex(copy.get(), hash_.get()) == 1 &&
                 EVP_DigestFinal_ex(copy.get(), digest, nullptr) == 1);
  return tail_ == Bytes(reinterpret_cast<const char*>(digest), checksum_size_);
}

}  // namespace branchly::cli::remote
