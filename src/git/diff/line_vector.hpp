// Arrays with an element for each line of a text. A file of very short lines makes them several times its own
// size, so the largest lie in temporary files. Those of ordinary files always stay in memory.
#pragma once

#include <memory>

#include "base/spill.hpp"

namespace branchly {

template <typename T>
struct LineAllocator {
  using value_type = T;
  static constexpr size_t kMostInMemory = (size_t{64} << 20) / sizeof(T);

  LineAllocator() = default;
  template <typename Other>
  LineAllocator(const LineAllocator<Other>& /*other*/) {}

  T* allocate(size_t count) {
    return count > kMostInMemory ? SpillAllocator<T>().allocate(count) : std::allocator<T>().allocate(count);
  }
  void deallocate(T* place, size_t count) noexcept {
    count > kMostInMemory ? SpillAllocator<T>().deallocate(place, count)
                          : std::allocator<T>().deallocate(place, count);
  }
  bool operator==(const LineAllocator&) const = default;
};

template <typename T>
using LineVector = std::vector<T, LineAllocator<T>>;

}  // namespace branchly
