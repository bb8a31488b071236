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

// The arrays that lie in files. It is made with the first, and never destroyed, since an array may outlive
// it.
std::set<void*>* mapped = nullptr;

void* map_array(size_t size) {
  if (mapped == nullptr) mapped = new std::set<void*>();
  void* place = map_spill_file(size);
  try {
    mapped->insert(place);
  } catch (...) {
    munmap(place, size);
    throw;
  }
  return place;
}

}  // namespace

void* allocate_spillable(size_t size) {
  if (size < kLargeArray || map_spill_file == nullptr) return ::operator new(size);
  if (in_memory + size > kMostInMemory) return map_array(size);
  void* place = ::operator new(size);
  in_memory += size;
  return place;
}

void free_spillable(void* place, size_t size) noexcept {
  if (size >= kLargeArray && map_spill_file != nullptr) {
    if (mapped != nullptr && mapped->erase(place) > 0) {
      munmap(place, size);
      return;
    }
    in_memory -= size;
  }
  ::operator delete(place);
}

}  // namespace branchly
