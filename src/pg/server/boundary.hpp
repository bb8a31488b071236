// The two guards between PostgreSQL's errors and C++ exceptions. A longjmp must never cross a frame with a
// destructor, nor an exception a C frame.
#pragma once

#include <type_traits>

#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "pg/server/postgres.hpp"

namespace branchly::pg {

// A PostgreSQL error on its way up through C++ frames. It is no std::exception, since nothing may recover
// from it but by rolling back a transaction or a savepoint.
struct PgError {
  ErrorData* data;
};

// Runs PostgreSQL code, and throws PgError if that raises an error. `work` must not throw, and must hold
// nothing that has a destructor.
void run_guarded(FunctionRef<void()> work);

template <typename Work>
auto guarded(Work work) {
  if constexpr (std::is_void_v<decltype(work())>) {
    run_guarded(work);
  } else {
    decltype(work()) result{};
    run_guarded([&] { result = work(); });
    return result;
  }
}

// For destructors. While a PgError is under way it does nothing: the rollback will release the resource,
// and PostgreSQL is in no state to be called.
void release(FunctionRef<void()> work) noexcept;

// The same, for the rare resource that is safe to release then, and that the rollback would not.
void release_now(FunctionRef<void()> work) noexcept;

// Destroys an object whose transaction is being rolled back, so that release does nothing.
void abandon(FunctionRef<void()> destroy) noexcept;

// Runs C++ code for PostgreSQL, and raises what it throws as an error once every destructor has run.
// `work` runs under branchly.max_call_memory. It may name the repository that it opens, for the error's
// detail.
Datum enter(FunctionRef<Datum(std::string& repo)> work);

// Sends it to the client as a WARNING.
void warn(const Error& warning);

// Runs `work` under a savepoint, which is rolled back if it throws. The caller may catch what it threw,
// a PgError included, and carry on.
void with_savepoint(FunctionRef<void()> work);

// The same, but the savepoint is also rolled back if `work` returns false. That gives up the locks that it
// took.
void with_savepoint_kept_if(FunctionRef<bool()> work);

// Runs PostgreSQL code that parses a user's value, and throws its complaint as `invalid`.
void parse_guarded(FunctionRef<void()> work);

// Makes a memory context current for its own lifetime.
class MemoryScope {
 public:
  explicit MemoryScope(MemoryContext context) : outer_(MemoryContextSwitchTo(context)) {}
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;
  ~MemoryScope() { MemoryContextSwitchTo(outer_); }

 private:
  MemoryContext outer_;
};

// A memory context for short-lived allocations.
class ScratchMemory {
 public:
  ScratchMemory();
  ScratchMemory(const ScratchMemory&) = delete;
  ScratchMemory& operator=(const ScratchMemory&) = delete;
  ~ScratchMemory();

  operator MemoryContext() const { return context_; }
  void reset() const;

 private:
  MemoryContext context_;
};

}  // namespace branchly::pg
