#include "data/formats/node.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <random>

namespace branchly {

const DataNode* DataNode::member(Bytes name) const {
  if (kind != Kind::map) return nullptr;
  const auto found =
      std::find_if(items.rbegin(), items.rend(), [&](const DataNode& item) { return item.key == name; });
  return found == items.rend() ? nullptr : &*found;
}

// With a secret seed, nobody can write a file whose keys or values collide.
Digest digest_of(Bytes bytes, uint64_t salt) {
  static const uint64_t seed = uint64_t{std::random_device()()} << 32 | std::random_device()();
  const XXH128_hash_t hash =
      XXH3_128bits_withSeed(bytes.data(), bytes.size(), seed + salt * 0x9e3779b97f4a7c15);
  return {hash.low64, hash.high64};
}

Digest digest_of(const Digest& digest, uint64_t salt) {
  const uint64_t words[] = {digest.low, digest.high, salt};
  return digest_of(Bytes(reinterpret_cast<const char*>(words), sizeof words));
}

void append_to_pointer(std::string& pointer, const DataNode& container, const DataNode& item) {
  pointer += '/';
  if (container.kind == DataNode::Kind::list) {
    pointer += std::to_string(&item - container.items.data());
    return;
  }
  for (const char& c : item.key) pointer += c == '~' ? "~0" : c == '/' ? "~1" : Bytes(&c, 1);
}

}  // namespace branchly
