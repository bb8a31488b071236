// A repository's rows of branchly.lfs_objects. Their content lies in branchly.pages, under a key that starts
// with a hash of the tenant and the content. So a tenant's repositories share it as forks share a pack, and
// by the same rule: whoever adds or removes a user holds the lock on the first page.
//
// Nobody waits for that lock, since transactions meet contents in any order and would deadlock. A writer that
// cannot have it stores another copy. A remover that cannot have it notes the pages in
// branchly.lfs_leftovers.
#pragma once

#include "pg/storage/adapter.hpp"
#include "storage/lfs_storage.hpp"

namespace branchly::pg {

// Until ALTER EXTENSION has made the table, it is empty.
class PgLfs final : public LfsStorage {
 public:
  // Only `add` needs the tenant.
  explicit PgLfs(PgAdapter& adapter, Bytes tenant = {}) : adapter_(adapter), tenant_(tenant) {}

  std::optional<LfsInfo> find(const ObjectId& oid) override;
  void list(const ObjectId& after, FunctionRef<bool(const LfsInfo&)> visit) override;
  bool renew(const ObjectId& oid) override;
  void add(const ObjectId& oid, ByteSource& content) override;
  void remove(const std::vector<LfsInfo>& objects) override;
  void free_leftovers() override;
  void wait_for_own_leftovers() override;

  std::vector<LfsInfo> all();

 private:
  // Locks one of the tenant's copies and returns its key, or returns nullopt if none can be had at once.
  std::optional<StorageKey> share_copy(const ObjectId& oid);
  void wait_to_release(const StorageKey& key);

  PgAdapter& adapter_;
  Bytes tenant_;
};

}  // namespace branchly::pg
