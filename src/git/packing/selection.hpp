// Choosing the objects of an outgoing pack.
#pragma once

#include <set>

#include "git/history/commit_graph.hpp"
#include "git/packing/object_set.hpp"
#include "git/store/commit_survey.hpp"

namespace branchly {

// What a partial clone leaves out. Objects that are asked for by id are sent regardless.
struct ObjectFilter {
  // Blobs of this size or more.
  uint64_t blob_size = UINT64_MAX;
  // Trees and blobs this deep or deeper, a root tree being at 0.
  uint64_t depth = UINT64_MAX;
};

// A stored entry of this many bytes is worth extra work, to avoid sending or storing it whole.
inline constexpr uint64_t kLargeEntry = 256 << 10;

// Where an object was seen, which is the best guide to what it resembles.
struct DeltaHint {
  // Groups files by the end of their name, and then by path.
  uint64_t name_ending = 0;
  uint64_t path_hash = 0;
  // The version that it replaced.
  ObjectId previous;
};

class PackSelection {
 public:
  explicit PackSelection(CommitGraph& graph, ObjectFilter filter = {});

  // The receiver has this tree and all in it. Say so before adding.
  void assume_present(const ObjectId& tree);

  // The commit, and what it has that its parents lack. Add newer commits first.
  void add_commit(CommitRef commit);
  // The commit with its whole tree, for a receiver that will lack a parent.
  void add_shallow_commit(CommitRef commit);
  // Follows tags, adding them, and a final tree or blob with all in it. Returns a final commit unadded.
  std::optional<CommitRef> add_tip(const ObjectId& id);
  // Whatever `wants` reach and `haves` do not. Returns the commits that the receiver must have.
  std::vector<CommitRef> add_range(std::span<const ObjectId> wants, std::span<const ObjectId> haves);
  // Gives hints to the commit's objects without adding them; for a pack that is to get fresh deltas.
  void take_hints(CommitRef commit);

  ObjectStore& store() const { return store_; }
  ObjectSet& selected() { return selected_; }
  const ObjectSet& present() const { return present_; }
  // In the order in which they were seen.
  const IdMap<DeltaHint>& hints() const { return hints_; }

 private:
  bool admits(const TreeItem& item, uint64_t depth);
  void add(const Introduced& object);
  void add_from_graph(StoredPack& pack, uint32_t link);
  bool is_version_of_large_file(StoredPack& pack, uint32_t link);
  void add_tree(const ObjectId& tree);
  void take_hint(const Introduced& object);

  CommitGraph& graph_;
  ObjectStore& store_;
  ObjectFilter filter_;
  CommitSurveyor surveyor_;
  ObjectSet selected_;
  ObjectSet present_;
  // Trees that add_tree has entered, with one more than the least depth at which it did.
  IdMap<uint64_t> entered_;
  IdMap<DeltaHint> hints_;
  bool receiver_has_any_ = false;
  // The large entries that have been added, and the deltas that rest on them, by pack and rank.
  std::set<std::pair<const StoredPack*, uint32_t>> large_versions_;
};

}  // namespace branchly
