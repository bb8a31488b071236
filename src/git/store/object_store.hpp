// The objects of one repository, over both tiers of storage.
#pragma once

#include <functional>
#include <memory>

#include "base/id_map.hpp"
#include "base/limits.hpp"
#include "git/object/tree.hpp"
#include "storage/cache.hpp"

namespace branchly {

class StoredPack;

// A dump doubles a row's bytes, and cannot hold a line of 1 GB. Any larger object but a commit gets a pack to
// itself.
inline constexpr Limit kLargestRow{nullptr, "size of a commit in bytes", 256 * kMegabyte};

inline ObjectFormat other_format(ObjectFormat format) {
  return format == ObjectFormat::sha1 ? ObjectFormat::sha256 : ObjectFormat::sha1;
}

// An object's place: `rank` counts the entries of the pack before it.
struct PackLocation {
  StoredPack* pack = nullptr;
  uint32_t rank = 0;

  explicit operator bool() const { return pack != nullptr; }
};

// Lives for one call. The store is closed under links: whatever a stored object names is stored too. So an
// id that came from a ref or from another object is known to exist, and may be answered from the cache. An
// id that came from a user must pass type_of first.
//
// New objects are staged in memory, where they can be read back, and reach storage only through persist.
// A preview never calls it.
class ObjectStore {
 public:
  ObjectStore(StorageAdapter& storage, ObjectCache& cache, const StorageKey& repo, ObjectFormat format,
              const Limits& limits);
  ~ObjectStore();

  ObjectFormat format() const { return format_; }
  const Limits& limits() const { return limits_; }
  StorageAdapter& storage() const { return storage_; }
  ObjectCache& cache() const { return cache_; }

  // Nothing if the repository lacks the object. The empty tree is in every repository.
  std::optional<ObjectType> type_of(const ObjectId& id);
  // Up to `most` ids that start with these lowercase hex digits.
  std::vector<ObjectId> find_by_prefix(Bytes hex, size_t most);

  // These throw `damaged` if the object is missing, or is not of the type asked for.
  Object read(const ObjectId& id);
  SharedBytes read(const ObjectId& id, ObjectType type);
  uint64_t size_of(const ObjectId& id);
  CommitMeasures measures(const ObjectId& commit) { return facts(commit).first; }
  // See git/store/tag_anchor.hpp.
  ObjectId tag_anchor(const ObjectId& commit) { return facts(commit).second; }
  // Follows tags to the first object that is not one.
  ObjectId peel(ObjectId id);
  // No id reads as an empty tree.
  SharedBytes read_tree(const ObjectId& id) { return id ? read(id, ObjectType::tree) : SharedBytes(); }
  // What `path` holds under `tree`; the empty path is the tree itself.
  TreeItem find_path(const ObjectId& tree, Bytes path);

  // Throws `limit` for an object that is too large, or a commit whose tree is. The objects that a commit
  // names must be staged or stored already.
  ObjectId stage(ObjectType type, SharedBytes content);
  ObjectId stage(ObjectType type, Bytes content) { return stage(type, SharedBytes(content)); }
  // Stores, in one batch, the staged objects that `roots` reach and that storage lacks. False if there were
  // none.
  bool persist(std::span<const ObjectId> roots);
  bool persist(const ObjectId& root) { return persist({&root, 1}); }
  // Stores everything that is staged, and frees its memory.
  void persist_all();
  // Roughly the memory that staged objects take.
  uint64_t staged_bytes() const { return staged_bytes_; }
  // Call when the adapter has undone its writes. What was staged is dropped too.
  void forget_writes() {
    staged_ = {};
    staged_bytes_ = 0;
    forget_packs();
  }

  // Largest first. A pack stays valid for as long as the store does.
  const std::vector<StoredPack*>& packs();
  // In the first of packs() that holds it.
  PackLocation locate(const ObjectId& id);
  // Lets a pack that is still being written be read, ahead of the others.
  StoredPack& attach(const PackInfo& info);
  // Call when the adapter may show other packs than it did.
  void forget_packs() { packs_listed_ = false; }

  // Lets what this store lacks be read from another, of the same format. Null ends that. Nothing that names a
  // borrowed object may be persisted before take_borrowed.
  void set_lender(ObjectStore* lender) { lender_ = lender; }
  bool is_staged(const ObjectId& id) { return staged_.find(id) != nullptr; }
  bool is_stored(const ObjectId& id) { return stored_type(id).has_value(); }

  // For a repository that has no objects yet.
  void set_format(ObjectFormat format) { format_ = format; }

  // Whether new objects must pass a StrictCheck.
  bool is_strict() const { return is_strict_; }
  void set_strict(bool strict) { is_strict_ = strict; }

  // `admit` is asked about each object that is about to be stored, from now on, and may throw.
  void set_gate(std::function<void(const ObjectId&)> admit) { gate_ = std::move(admit); }
  void admit(const ObjectId& id) const {
    if (gate_) gate_(id);
  }
  // Asks the same about a blob's id in the other object format, by which a converted fork's parent knew it.
  void admit_converted(ObjectType type, Bytes content) const;

  // Stores them whether or not storage has them.
  void write(std::vector<LooseObject> objects);

  // Whether a new version of a tree or a file may be stored as a delta, which takes format version 2.
  void set_stores_deltas(bool stores) { stores_deltas_ = stores; }
  // What a loose copy stands for, not yet held against its id. Throws `damaged`.
  SharedBytes content_of(const LooseObject& stored);

 private:
  struct Staged {
    LooseObject object;
    bool stored = false;
    // What a staged commit's first parent has at the same path.
    ObjectId replaces = {};
  };

  void write_as_pack(const LooseObject& object);
  std::optional<ObjectType> stored_type(const ObjectId& id);
  std::pair<CommitMeasures, ObjectId> facts(const ObjectId& commit);
  ObjectCache::Value read_loose(const ObjectId& id);
  ObjectCache::Value remember(const LooseObject& stored, SharedBytes content);
  std::optional<LooseObject> as_delta(const LooseObject& object, ObjectId base);

  StorageAdapter& storage_;
  ObjectCache& cache_;
  StorageKey repo_;
  ObjectFormat format_;
  const Limits& limits_;
  ObjectStore* lender_ = nullptr;
  IdMap<Staged> staged_;
  uint64_t staged_bytes_ = 0;
  std::vector<std::unique_ptr<StoredPack>> opened_;
  std::vector<StoredPack*> packs_;
  std::function<void(const ObjectId&)> gate_;
  bool packs_listed_ = false;
  bool is_strict_ = false;
  bool stores_deltas_ = false;
};

}  // namespace branchly
