#include "base/spill.hpp"

#include <sys/mman.h>

#include <new>
#include <set>

#include "base/limits.hpp"

namespace branchly {
namespace {

// Smaller arrays are neither counted nor spilled.
constexpr size_t kLargeArray = kMegabyte;
constexpr size_t kMostInMemory = 48 * kMegabyte;

size_t in_memory = 0;

// Never destroyed, since an array may outlive it.
std::set<void*>& mapped() {
  static auto* const places = new std::set<void*>();
  return *places;
}

}  // namespace

void* allocate_spillable(size_t size) {
  if (size < kLargeArray || map_spill_file == nullptr) return ::operator new(size);
  if (in_memory + size > kMostInMemory) return *mapped().insert(map_spill_file(size)).first;
  void* place = ::operator new(size);
  in_memory += size;
  return place;
}

void free_spillable(void* place, size_t size) noexcept {
  if (size >= kLargeArray && map_spill_file != nullptr) {
    if (mapped().erase(place) > 0) {
      munmap(place, size);
      return;
    }
    in_memory -= size;
  }
  ::operator delete(place);
}

}  // namespace branchly
