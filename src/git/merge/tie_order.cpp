#include "git/merge/tie_order.hpp"

#include <algorithm>

#include "base/interrupt.hpp"

namespace branchly {

uint32_t tie_hash(uint32_t start, Bytes more) {
  for (const char c : more) start = (start * 0x01000193) ^ static_cast<uint8_t>(c);
  return start;
}

// The table has 64 buckets, and four times as many whenever it is over 80% full. A bucket lists its newest
// entry first, and growing enters everything anew in the order listed.
std::vector<size_t> tie_order(std::span<const uint32_t> hashes) {
  std::vector<size_t> order;
  size_t buckets = 64;
  const auto list = [&] {
    std::reverse(order.begin(), order.end());
    std::stable_sort(order.begin(), order.end(),
                     [&](size_t a, size_t b) { return hashes[a] % buckets < hashes[b] % buckets; });
  };
  while (order.size() < hashes.size()) {
    check_interrupts();
    order.push_back(order.size());
    if (order.size() > buckets * 80 / 100) {
      list();
      buckets *= 4;
    }
  }
  list();
  return order;
}

}  // namespace branchly
