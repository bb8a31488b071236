// Recognising, in another repository, what an erasure takes out of this one.
#pragma once

#include <map>

#include "git/rewrite/text_filter.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// The objects by which erased content is known.
struct ErasedObjects {
  // The blobs that will be gone, and the hashes of the large files.
  IdSet blobs;
  IdSet large_files;
  // The commits, tags and trees that hold a text themselves.
  IdSet with_text;
  // The commits that change although none of their parents does. A copy of the old history has one of them.
  IdSet first_commits;
};

// It reads the old objects, so it must not be used once they are pruned.
class Traces {
 public:
  // Borrows all three. `roots` are the repository's commits without parents.
  Traces(Repository& repo, const ErasedObjects& erased, const TextFilter& texts, const IdSet& roots);

  // The ids that ErasedObjects::with_text has in the other object format.
  const IdSet& converted_texts();

  // Whether the other repository stores one of the erased objects, in either format.
  bool are_in(ObjectStore& other, LfsStorage& its_large_files);
  // Whether its history begins with one of the same commits.
  bool is_related(ObjectStore& other);
  // Reads all that it stores and this repository does not. The answer would let a caller spell out its
  // content, so ask only for one who may read it.
  bool text_is_in(ObjectStore& other, LfsStorage& its_large_files);

 private:
  IdSet converted(const IdSet& ids);
  bool object_has_text(ObjectStore& other, const ObjectId& id, ObjectType type);

  Repository& repo_;
  const ErasedObjects& erased_;
  const TextFilter& texts_;
  const IdSet& roots_;
  // These are in the other object format, and are worked out when they are first needed.
  std::optional<IdSet> converted_blobs_;
  std::optional<IdSet> converted_texts_;
  std::optional<IdSet> converted_roots_;
  // Whether a text is in a pack or a large file, by the key of its pages, which forks share.
  std::map<StorageKey, bool> searched_;
};

}  // namespace branchly
