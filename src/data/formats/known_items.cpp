#include "data/formats/known_items.hpp"

#include <bit>

namespace branchly {
namespace {

uint64_t hash_in_place(const DataNode& item, const DataNode& container) {
  return (item.digest.low ^ digest_of(item.key).low) +
         (static_cast<uint64_t>(container.kind) << 8 | static_cast<uint64_t>(container.layout));
}

}  // namespace

void KnownItems::add(const DataNode& container) {
  constexpr size_t kLong = 8;
  if (container.items.size() >= kLong && container.layout != Layout::cells) containers_.push_back(container);
}

std::span<const DataNode> KnownItems::after(const DataNode& item, const DataNode& container) const {
  if (slots_.empty()) {
    size_t count = 1;
    for (const DataNode& known : containers_) count += known.items.size();
    slots_.resize(std::bit_ceil(count));
    for (const DataNode& known : containers_) {
      for (size_t at = 0; at < known.items.size(); ++at) {
        const uint64_t hash = hash_in_place(known.items[at], known);
        slots_[hash & (slots_.size() - 1)] = {hash, known.items.subspan(at + 1)};
      }
    }
  }
  const uint64_t hash = hash_in_place(item, container);
  const Slot& slot = slots_[hash & (slots_.size() - 1)];
  return slot.hash == hash ? slot.following : std::span<const DataNode>();
}

}  // namespace branchly
