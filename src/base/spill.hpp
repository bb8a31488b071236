// Arrays that grow with the input, such as those with an element for each object of a pack. Together they
// take a bounded amount of memory; past that they lie in temporary files, which the kernel pages in and out.
#pragma once

#include <cstddef>
#include <vector>

namespace branchly {

// Maps a new file of that size, or throws. Without it, everything stays in memory.
inline void* (*map_spill_file)(size_t size) = nullptr;

void* allocate_spillable(size_t size);
void free_spillable(void* place, size_t size) noexcept;

template <typename T>
struct SpillAllocator {
  using value_type = T;

  SpillAllocator() = default;
  template <typename Other>
  SpillAllocator(const SpillAllocator<Other>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer
  T* allocate(size_t count) { return static_cast<T*>(allocate_spillable(count * sizeof(T))); }
  void deallocate(T* place, size_t count) noexcept { free_spillable(place, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const SpillAllocator&) const = default;
};

template <typename T>
using SpillVector = std::vector<T, SpillAllocator<T>>;

}  // namespace branchly
