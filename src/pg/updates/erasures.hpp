// The rows of branchly.erasures, erased_objects and inherited_erasures. A table that ALTER EXTENSION has yet
// to make counts as empty.
//
// A fork copies its parent's records of erasures, but not their ids, which may be as many as the history has
// commits. Those stay with one repository of the tenant, the erasure's keeper, and the fork names that. A
// keeper that is deleted, or lifts the erasure, first hands the ids to one of its heirs. Its row in
// branchly.erasures is the lock: heirs come and go holding it for key share, and it is locked exclusively to
// hand over.
#pragma once

#include <map>
#include <set>

#include "base/id_map.hpp"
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
// None of `refused` may be refused already. The caller keeps other writers away.
void record_erasure(const StorageKey& repo, const ErasureRecord& record, const IdSet& refused);
// Throws `not_found`.
void lift_erasure(const StorageKey& repo, const StorageKey& id);
// For a fork in its parent's tenant.
void inherit_erasures(View& view, const StorageKey& parent, const StorageKey& fork);
// For a repository that is being deleted. Call it once its packs are locked, since forks lock in that order.
void delete_erasures(const StorageKey& repo);

// The ids that a repository may not store again.
class RefusedIds {
 public:
  // It keeps to the view's present snapshot, in which the ids lie where it found them, so it must not outlive
  // the view.
  RefusedIds(View& view, const StorageKey& repo);

  bool is_empty() const { return !has_own_ && inherited_.empty(); }
  bool contains(const ObjectId& id) const;

 private:
  SnapshotData* snapshot_;
  StorageKey repo_;
  bool has_own_ = false;
  // The ids of the erasures, by their keeper.
  std::map<StorageKey, std::set<StorageKey>> inherited_;
};

}  // namespace branchly::pg
