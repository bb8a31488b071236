// Where one repository's large files are kept, by the hashes that their pointers give.
#pragma once

#include "base/byte_source.hpp"
#include "storage/adapter.hpp"

namespace branchly {

struct LfsInfo {
  ObjectId oid;
  uint64_t size = 0;
  Instant stored_at = 0;
  // StorageAdapter::read_pages gives the content, as if it were the entries of a pack with this key.
  StorageKey key{};
};

// It shows the same state as its repository's StorageAdapter. Callbacks may not write to it.
class LfsStorage {
 public:
  virtual ~LfsStorage() = default;

  virtual std::optional<LfsInfo> find(const ObjectId& oid) = 0;
  // In order of hash, from the first after `after`, while `visit` returns true.
  virtual void list(const ObjectId& after, FunctionRef<bool(const LfsInfo&)> visit) = 0;
  // Makes it as young as if it had just been stored. False if the repository lacks it.
  virtual bool renew(const ObjectId& oid) = 0;
  // The caller vouches for the hash. `content` is read only if the tenant has no copy to share.
  virtual void add(const ObjectId& oid, ByteSource& content) = 0;
  // It does not wait for another transaction that is sharing or removing the same content. That content is
  // then a leftover: the repository no longer has it, but its bytes may still be stored.
  virtual void remove(const std::vector<LfsInfo>& objects) = 0;
  // Frees the leftovers of all repositories, as far as it can without waiting.
  virtual void free_leftovers() = 0;
  // Waits until this repository's leftovers are freed, or belong to another repository.
  virtual void wait_for_own_leftovers() = 0;

  bool is_empty() {
    bool found = false;
    list({}, [&](const LfsInfo&) { return !(found = true); });
    return !found;
  }
};

}  // namespace branchly
