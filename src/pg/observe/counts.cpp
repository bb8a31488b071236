#include "pg/observe/counts.hpp"

#include <atomic>

#include "pg/server/boundary.hpp"

extern "C" {
#include <storage/shmem.h>
}

namespace branchly::pg::observe {
namespace {

// Backends spread over several copies, so that they seldom write to the same cache line.
struct alignas(64) Stripe {
  Counts counts;
};
using Stripes = std::array<Stripe, 8>;
using SharedCount = std::atomic_ref<uint64_t>;
static_assert(SharedCount::is_always_lock_free);

// An upgraded library may run beside the old one. Change the name whenever Counter changes.
constexpr const char* kSharedName = "branchly counts 1";
static_assert(kCounters == 52);

Stripes* stripes = nullptr;

// The server keeps some shared memory spare, so the library need not be preloaded. That memory starts as
// zeros, which leaves nothing to initialise. A refusal holds no lock, and needs no rollback.
Stripes* find_stripes() {
  MemoryContext caller = CurrentMemoryContext;
  void* volatile place = nullptr;
  PG_TRY();
  {
    bool found = false;
    place = ShmemInitStruct(kSharedName, sizeof(Stripes), &found);
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(caller);
    FlushErrorState();
  }
  PG_END_TRY();
  return static_cast<Stripes*>(place);
}

}  // namespace

bool attach_cluster_counts() {
  static bool tried = false;
  if (!std::exchange(tried, true)) stripes = find_stripes();
  return stripes != nullptr;
}

void add_to_cluster(const Counts& counts) noexcept {
  if (stripes == nullptr) return;
  Counts& shared = (*stripes)[MyProcPid % stripes->size()].counts;
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] != 0) SharedCount(shared[i]).fetch_add(counts[i], std::memory_order_relaxed);
  }
}

std::optional<Counts> cluster_counts() {
  if (!attach_cluster_counts()) return std::nullopt;
  Counts sum{};
  for (Stripe& stripe : *stripes) {
    for (size_t i = 0; i < sum.size(); ++i)
      sum[i] += SharedCount(stripe.counts[i]).load(std::memory_order_relaxed);
  }
  return sum;
}

}  // namespace branchly::pg::observe
