#include "data/merge/slot.hpp"

#include <iterator>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// Containers under one key count as alike, whatever they hold.
std::vector<uint64_t> traits_of(const DataNode& container) {
  std::vector<uint64_t> traits;
  for (const DataNode& item : container.items) {
    const bool by_key_alone = container.kind == DataNode::Kind::map && item.is_container();
    if (!item.is_incidental) traits.push_back(item.identity + (by_key_alone ? 0 : item.digest.low));
  }
  std::sort(traits.begin(), traits.end());
  return traits;
}

}  // namespace

double likeness(const DataNode& a, const DataNode& b) {
  check_interrupts();
  if (a.kind != b.kind || a.items.empty() || b.items.empty()) return 0;
  const std::vector<uint64_t> mine = traits_of(a);
  const std::vector<uint64_t> theirs = traits_of(b);
  std::vector<uint64_t> shared;
  std::set_intersection(mine.begin(), mine.end(), theirs.begin(), theirs.end(), std::back_inserter(shared));
  if (!shared.empty())
    return static_cast<double>(shared.size()) / static_cast<double>(std::max(mine.size(), theirs.size()));
  const bool has_one_key = a.kind == DataNode::Kind::map && a.items.size() == 1 && b.items.size() == 1;
  return has_one_key && a.items[0].key == b.items[0].key ? kAlike : 0;
}

}  // namespace branchly
