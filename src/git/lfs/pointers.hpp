// Finding the Git LFS pointers among a repository's objects, and the content that they stand for.
#pragma once

#include <map>

#include "base/lfs_pointer.hpp"
#include "git/packing/object_set.hpp"
#include "storage/lfs_storage.hpp"

namespace branchly {

// The size of each hash's content.
using LfsPointers = std::map<ObjectId, uint64_t>;

void note_if_pointer(Bytes blob, LfsPointers& found);
// It reads only the blobs that are of a pointer's size.
void note_pointers(const ObjectSet& objects, ObjectStore& store, LfsPointers& found,
                   const IdSet* except = nullptr);

// Looks through all that is stored, whether or not anything reaches it.
class StoredPointers {
 public:
  explicit StoredPointers(ObjectStore& store) : store_(store) {}

  // Reads only what has been stored since the last call.
  const LfsPointers& update();

 private:
  ObjectStore& store_;
  std::vector<StorageKey> seen_packs_;
  IdSet seen_loose_;
  LfsPointers found_;
};

// It borrows `storage`, and leaves the cache alone.
std::unique_ptr<ByteSource> open_lfs_content(StorageAdapter& storage, const LfsInfo& object);

ObjectId hash_lfs_content(ByteSource& content);

}  // namespace branchly
