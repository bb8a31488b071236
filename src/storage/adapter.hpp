// Where one repository's objects and refs are kept.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "base/object_id.hpp"

namespace branchly {

// The random key of a repository or a pack.
using StorageKey = std::array<char, 16>;

// Microseconds since the Unix epoch.
using Instant = int64_t;

// What a commit's history implies. It is worked out once, when the commit is stored.
struct CommitMeasures {
  // The commit's time, or one more than its parents' highest generation if that is later.
  uint64_t generation = 0;
  // Its depth along first parents, the root being 1.
  uint32_t version = 0;
  // The files and directories in its tree.
  uint32_t paths = 0;

  bool operator==(const CommitMeasures&) const = default;
};

struct LooseInfo {
  ObjectId id;
  ObjectType type = ObjectType::blob;
  uint64_t size = 0;
  CommitMeasures measures;
  Instant stored_at = 0;
  // For a commit: see git/store/tag_anchor.hpp.
  ObjectId tag_anchor = {};
  // For a tree or a blob that is stored as a delta: the object that it builds on, and how many deltas it
  // takes to make, this one included.
  ObjectId base = {};
  uint32_t depth = 0;
};

struct LooseObject {
  LooseInfo info;
  // The delta, if it has a base.
  SharedBytes content;
};

// A pack is three byte strings, each cut into pages. docs/storage.md gives their formats.
enum class PackPart : uint8_t { entries, index, graph };
inline constexpr size_t kPackParts = 3;
inline constexpr size_t kPageSize = 8064;

struct PackInfo {
  StorageKey key{};
  uint32_t objects = 0;
  std::array<uint64_t, kPackParts> part_sizes{};
  Instant stored_at = 0;

  uint64_t size() const { return part_sizes[0] + part_sizes[1] + part_sizes[2]; }
};

struct Ref {
  std::string name;
  ObjectId id;
  // What an annotated tag finally points at; otherwise nothing.
  ObjectId peeled;
  Instant created_at = 0;
  Instant updated_at = 0;
};

struct ReflogEntry {
  std::string ref;
  ObjectId old_id;
  ObjectId new_id;
  std::string action;
  std::string actor;
  Instant at = 0;
  // For the entry that a rename creates: where the ref's earlier history is.
  std::string renamed_from = {};
};

// The version of a branch at which a ref was made.
struct Lineage {
  // Without "refs/heads/"; empty if it is not known.
  std::string branch;
  uint32_t version = 0;
  // Of that version's root tree object, in bytes.
  uint32_t tree_size = 0;
};

struct Usage {
  uint64_t loose_objects = 0;
  uint64_t loose_bytes = 0;
  uint64_t packs = 0;
  uint64_t packed_objects = 0;
  uint64_t packed_bytes = 0;
  uint64_t lfs_bytes = 0;

  uint64_t bytes() const { return loose_bytes + packed_bytes + lfs_bytes; }
  void add(const PackInfo& pack) {
    ++packs;
    packed_objects += pack.objects;
    packed_bytes += pack.size();
  }
};

// An adapter shows one consistent state, plus its own writes. Only lock_ref and swap_ref move it on to a
// newer one, so packs must be listed again after them. What is absent is "nothing", never an error.
// Callbacks may read from the adapter but not write to it.
class StorageAdapter {
 public:
  virtual ~StorageAdapter() = default;

  // Never the same twice.
  virtual Instant now() = 0;
  virtual StorageKey new_key() = 0;
  virtual Usage usage() = 0;
  // Undoes whatever `work` wrote if it throws.
  virtual void all_or_nothing(FunctionRef<void()> work) = 0;

  // An object may be stored more than once; list_loose then shows each copy. The other two give a copy of the
  // least depth, so that deltas which concurrent writers made against each other form no cycle.
  virtual std::optional<LooseInfo> find_loose(const ObjectId& id) = 0;
  virtual std::optional<LooseObject> read_loose(const ObjectId& id) = 0;
  virtual void write_loose(std::span<const LooseObject> objects) = 0;
  // In order of id, from the first that is not less than `from`, while `visit` returns true.
  virtual void list_loose(Bytes from, FunctionRef<bool(const LooseInfo&)> visit) = 0;
  // Every copy that is visible.
  virtual void delete_loose(std::span<const ObjectId> ids) = 0;

  virtual std::vector<PackInfo> list_packs() = 0;
  // Pages are written first; add_pack then makes them part of the repository.
  virtual void write_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes page) = 0;
  virtual void add_pack(const PackInfo& pack) = 0;
  // Visits `count` pages in order. Throws `damaged` if one is missing or altered.
  virtual void read_pages(const StorageKey& pack, PackPart part, uint32_t first, uint32_t count,
                          FunctionRef<void(Bytes)> visit) = 0;
  // The pages go too, unless another repository uses them.
  virtual void remove_pack(const StorageKey& pack) = 0;
  // Whether another repository uses the pack too, so that removing it here would free nothing.
  virtual bool is_pack_shared(const StorageKey& pack) = 0;

  virtual std::optional<Ref> read_ref(Bytes name) = 0;
  // Waits for the ref's other writers, and keeps them out until the transaction ends. A missing ref is
  // not locked: swap_ref settles who creates it.
  virtual std::optional<Ref> lock_ref(Bytes name) = 0;
  // In byte order of name, from the first that is greater than `after`, while `visit` returns true.
  virtual void list_refs_after(Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit) = 0;
  void list_refs(Bytes prefix, FunctionRef<void(const Ref&)> visit) {
    list_refs_after(prefix, {}, [&](const Ref& ref) {
      visit(ref);
      return true;
    });
  }
  // Stores `ref` if it now holds `expected`; no id stands for "absent" in both. Returns what it held.
  // Throws `exists` if a new name would make one ref a directory of another.
  virtual ObjectId swap_ref(const Ref& ref, const ObjectId& expected) = 0;

  // No two entries of one ref may have the same time.
  virtual void append_reflog(const ReflogEntry& entry) = 0;
  // Of one ref, or of each in turn if `ref` is empty. Newest first within a ref, starting at `until`,
  // while `visit` returns true.
  virtual void read_reflog(Bytes ref, Instant until, FunctionRef<bool(const ReflogEntry&)> visit) = 0;
  // Deletes a ref's entries up to and including `until`, and returns how many there were.
  virtual uint64_t expire_reflog(Bytes ref, Instant until) = 0;

  // A log of tags that never expires. Newest first.
  virtual void append_tag_log(const ReflogEntry& entry) = 0;
  virtual void read_tag_log(Bytes ref, FunctionRef<void(const ReflogEntry&)> visit) = 0;

  // Nothing removes it.
  virtual void set_lineage(Bytes ref, const std::optional<Lineage>& lineage) = 0;
  virtual std::optional<Lineage> find_lineage(Bytes ref) = 0;
  virtual void list_lineage(Bytes prefix, FunctionRef<void(Bytes ref, const Lineage&)> visit) = 0;
};

// The error for a ref `name` that cannot be created beside `existing`.
[[noreturn]] void fail_ref_clash(Bytes name, Bytes existing);

}  // namespace branchly
