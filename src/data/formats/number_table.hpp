#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace branchly {

// Numbers distinct hashes from 0, in the order in which they are first seen.
class NumberTable {
 public:
  // For at most that many.
  explicit NumberTable(size_t most) : slots_(std::bit_ceil(2 * most + 2)) { hashes_.reserve(most); }

  uint32_t number_of(uint64_t hash) {
    size_t at = hash & (slots_.size() - 1);
    while (slots_[at] != 0 && hashes_[slots_[at] - 1] != hash) at = (at + 1) & (slots_.size() - 1);
    if (slots_[at] == 0) {
      hashes_.push_back(hash);
      slots_[at] = size();
    }
    return slots_[at] - 1;
  }
  uint32_t size() const { return static_cast<uint32_t>(hashes_.size()); }

 private:
  std::vector<uint32_t> slots_;
  std::vector<uint64_t> hashes_;
};

}  // namespace branchly
