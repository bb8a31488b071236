// The ceiling on one call's memory, branchly.max_call_memory.
//
// This library has its own operator new and operator delete, which count the bytes in use. They are private
// to it (see src/exports.map), so other code in the server is not affected. The connection's cache has a
// limit of its own, and is not counted.
#pragma once

#include <cstdint>
#include <new>

#include "base/error.hpp"

namespace branchly::pg {

// What operator new throws at the ceiling. It is no Error, so code that recovers from those lets it pass.
class CallMemoryExceeded : public std::bad_alloc {
 public:
  CallMemoryExceeded(uint64_t wanted, uint64_t maximum) : wanted_(wanted), maximum_(maximum) {}

  const char* what() const noexcept override { return "the call needs more than branchly.max_call_memory"; }
  // As the caller is told of it.
  Error error() const;

 private:
  uint64_t wanted_;
  uint64_t maximum_;
};

// For its lifetime, what is allocated counts as one call's. A call from a hook also counts towards the call
// that ran the hook.
class CallMemory {
 public:
  CallMemory();
  CallMemory(const CallMemory&) = delete;
  CallMemory& operator=(const CallMemory&) = delete;
  ~CallMemory();

  // The bytes that the innermost call holds. A call that pauses between rows keeps this figure, and hands it
  // to resume_with when it goes on.
  static int64_t held();
  static void resume_with(int64_t held);

  // Throws CallMemoryExceeded unless there is room for `size` more bytes. Call it before PostgreSQL allocates
  // much for us, and with 0 whenever interrupts are handled.
  static void require_room(size_t size);

  // For operator new, when an allocation may pass a ceiling. A small one is let through and raises an
  // interrupt, so that the call fails at its next check_interrupts. Small allocations can hide in destructors
  // and in noexcept functions, where an exception would end the process.
  static void admit(size_t size);

 private:
  // The call that `size` more bytes would take past its ceiling by more than `excess`, or null.
  static const CallMemory* find_exceeded(size_t size, int64_t excess);
  static void set_threshold();

  CallMemory* outer_;
  int64_t outer_threshold_;
  // The bytes that were in use, outside the cache, before the call.
  int64_t start_;
  int64_t maximum_;
};

// For its lifetime no allocation is refused. It is for code that PostgreSQL calls back, which must not throw.
class CeilingLifted {
 public:
  CeilingLifted();
  CeilingLifted(const CeilingLifted&) = delete;
  CeilingLifted& operator=(const CeilingLifted&) = delete;
  ~CeilingLifted();

 private:
  int64_t threshold_;
};

}  // namespace branchly::pg
