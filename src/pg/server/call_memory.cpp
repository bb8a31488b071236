#include "pg/server/call_memory.hpp"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>

#include "pg/server/postgres.hpp"
#include "pg/server/settings.hpp"

namespace branchly::pg {
namespace {

constexpr int64_t kNoThreshold = INT64_MAX;
// In bytes: the largest allocation that may pass a ceiling, and how far a loop that checks no interrupts may
// take it.
constexpr size_t kLargestDeferred = 1024;
constexpr int64_t kMostDeferred = 16 * kMegabyte;

// A backend has one thread.
int64_t bytes_in_use = 0;
// Up to this many bytes in use, no call can be at its ceiling.
int64_t threshold = kNoThreshold;
CallMemory* innermost_call = nullptr;
// The most that has been in use since free memory was last given back to the system.
int64_t peak_bytes = 0;

int64_t bytes_outside_cache() {
  static const ObjectCache& cache = backend_cache();
  return bytes_in_use - static_cast<int64_t>(cache.used());
}

void* allocate_counted(size_t size) {
  if (size > SIZE_MAX / 4) [[unlikely]] {
    throw std::bad_alloc();
  }
  if (bytes_in_use + static_cast<int64_t>(size) > threshold) [[unlikely]] {
    CallMemory::admit(size);
  }
  void* place = std::malloc(std::max<size_t>(size, 1));
  if (place == nullptr) [[unlikely]] {
    throw std::bad_alloc();
  }
  bytes_in_use += static_cast<int64_t>(malloc_usable_size(place));
  peak_bytes = std::max(peak_bytes, bytes_in_use);
  return place;
}

void* try_allocate_counted(size_t size) noexcept {
  try {
    return allocate_counted(size);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void free_counted(void* place) noexcept {
  bytes_in_use -= static_cast<int64_t>(malloc_usable_size(place));
  std::free(place);
}

// The C library keeps what is freed for later use, so each idle connection would stay as large as its largest
// call.
void give_back_free_memory() {
  constexpr int64_t kMostKept = 128 * kMegabyte;
  if (peak_bytes - bytes_in_use <= kMostKept) return;
  peak_bytes = bytes_in_use;
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Error CallMemoryExceeded::error() const {
  Limit limit = kCallMemory;
  limit.maximum = maximum_;
  try {
    limit.exceeded(wanted_);
  } catch (const Error& error) {
    return error;
  }
}

CallMemory::CallMemory()
    : outer_(innermost_call),
      outer_threshold_(threshold),
      start_(bytes_outside_cache()),
      maximum_(max_call_memory()) {
  innermost_call = this;
  set_threshold();
}

CallMemory::~CallMemory() {
  innermost_call = outer_;
  threshold = outer_threshold_;
  if (outer_ == nullptr) give_back_free_memory();
}

int64_t CallMemory::held() { return std::max<int64_t>(bytes_outside_cache() - innermost_call->start_, 0); }

void CallMemory::resume_with(int64_t held) {
  innermost_call->start_ -= held;
  set_threshold();
}

void CallMemory::set_threshold() {
  const int64_t outside_cache = bytes_outside_cache();
  threshold = kNoThreshold;
  for (const CallMemory* call = innermost_call; call != nullptr; call = call->outer_)
    threshold = std::min(threshold, bytes_in_use + call->maximum_ - (outside_cache - call->start_));
}

const CallMemory* CallMemory::find_exceeded(size_t size, int64_t excess) {
  const int64_t in_use = bytes_outside_cache() + static_cast<int64_t>(size);
  const CallMemory* call = innermost_call;
  while (call != nullptr && in_use - call->start_ <= call->maximum_ + excess) call = call->outer_;
  return call;
}

void CallMemory::require_room(size_t size) {
  peak_bytes = std::max(peak_bytes, bytes_in_use + static_cast<int64_t>(size));
  if (bytes_in_use + static_cast<int64_t>(size) <= threshold) return;
  // A destructor that runs for an exception must not throw another.
  if (const CallMemory* call = find_exceeded(size, 0); call != nullptr && std::uncaught_exceptions() == 0)
    throw CallMemoryExceeded(bytes_outside_cache() - call->start_ + size, call->maximum_);
}

void CallMemory::admit(size_t size) {
  // It was the cache that grew.
  if (find_exceeded(size, 0) == nullptr) return set_threshold();
  if (size > kLargestDeferred || find_exceeded(size, kMostDeferred) != nullptr) return require_room(size);
  InterruptPending = 1;
}

CeilingLifted::CeilingLifted() : threshold_(std::exchange(threshold, kNoThreshold)) {}

CeilingLifted::~CeilingLifted() { threshold = threshold_; }

}  // namespace branchly::pg

// They are not inlined, or the compiler would see memory from operator new go to free.
[[gnu::noinline]] void* operator new(size_t size) { return branchly::pg::allocate_counted(size); }
[[gnu::noinline]] void operator delete(void* place) noexcept { branchly::pg::free_counted(place); }
[[gnu::noinline]] void operator delete(void* place, size_t /*size*/) noexcept {
  branchly::pg::free_counted(place);
}
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return branchly::pg::try_allocate_counted(size);
}
void* operator new[](size_t size) { return operator new(size); }
void* operator new[](size_t size, const std::nothrow_t& tag) noexcept { return operator new(size, tag); }
void operator delete[](void* place) noexcept { operator delete(place); }
void operator delete[](void* place, size_t /*size*/) noexcept { operator delete(place); }
