// A repository's rows of branchly.lfs_objects. Their content lies in branchly.pages, under a key that is made
// from the tenant and the hash. So a tenant's repositories share it as forks share a pack, and by the same
// rule: whoever adds or removes a user holds the lock on the first page.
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
  void remove(std::vector<LfsInfo> objects) override;

  std::vector<LfsInfo> all();

 private:
  // False if the tenant has no such pages.
  bool share_pages(const LfsInfo& object);

  PgAdapter& adapter_;
  Bytes tenant_;
};

}  // namespace branchly::pg
