// The rows of branchly.erasures and branchly.erased_objects. Until ALTER EXTENSION there are none.
#pragma once

#include "pg/server/scan.hpp"

namespace branchly::pg {

struct ErasureRecord {
  StorageKey id{};
  Instant at = 0;
  uint64_t commits = 0;
  uint64_t blobs = 0;
  // These two are in the database's encoding.
  std::string actor;
  std::optional<std::string> reason;
  // 0 unless it has been lifted.
  Instant lifted_at = 0;
};

// Oldest first.
std::vector<ErasureRecord> list_erasures(View& view, const StorageKey& repo);
// The caller keeps other writers away.
void record_erasure(const StorageKey& repo, const ErasureRecord& record, std::span<const ObjectId> refused);
// Throws `not_found`.
void lift_erasure(const StorageKey& repo, const StorageKey& id);
void copy_erasures(View& view, const StorageKey& parent, const StorageKey& fork);

bool refuses_any_object(View& view, const StorageKey& repo);
bool is_erased(View& view, const StorageKey& repo, const ObjectId& id);

}  // namespace branchly::pg
