// Commits as a graph, loaded as a walk reaches them.
#pragma once

#include <deque>

#include "git/store/object_store.hpp"

namespace branchly {

// A commit's number within one CommitGraph, from 0.
using CommitRef = uint32_t;

// Reads the graphs stored with the packs, and parses the commits that they do not cover. Staged commits
// work too. References and spans that it returns last as long as it does.
class CommitGraph {
 public:
  explicit CommitGraph(ObjectStore& store) : store_(store) {}

  ObjectStore& store() const { return store_; }

  // `id` must be a commit of the repository.
  CommitRef ref(const ObjectId& id);
  ObjectId id(CommitRef commit);
  // How many commits have a number so far.
  size_t size() const { return size_; }

  std::span<const CommitRef> parents(CommitRef commit) { return loaded(commit).parents; }
  // The committer's time.
  uint64_t time(CommitRef commit) { return loaded(commit).time; }
  // Always greater than each parent's, whatever the clocks said.
  uint64_t generation(CommitRef commit) { return loaded(commit).measures.generation; }
  uint32_t version(CommitRef commit) { return loaded(commit).measures.version; }
  const ObjectId& tree(CommitRef commit);
  SharedBytes content(CommitRef commit);

  // Where a pack's graph holds the commit; no pack if none does.
  struct Position {
    StoredPack* pack = nullptr;
    uint32_t number = 0;
  };
  Position position(CommitRef commit) { return loaded(commit).position; }

 private:
  struct Node {
    std::span<const CommitRef> parents;
    std::array<CommitRef, 2> first_parents{};
    uint64_t time = 0;
    CommitMeasures measures;
    Position position;
    // For a commit of the main pack, these two are looked up when they are first asked for.
    ObjectId id;
    ObjectId tree;
    bool loaded = false;
  };

  static constexpr uint32_t kNodesPerBlock = 64;
  static constexpr uint32_t kNumbersPerBlock = 256;

  Node& node_of(CommitRef commit) { return nodes_[commit / kNodesPerBlock][commit % kNodesPerBlock]; }
  CommitRef add_node();
  CommitRef ref_in_main_pack(uint32_t number);
  Node& loaded(CommitRef commit) {
    Node& node = node_of(commit);
    if (!node.loaded) load(commit, node);
    return node;
  }
  void load(CommitRef commit, Node& node);

  ObjectStore& store_;
  // Where each block starts. Nodes never move: blocks are cut from slabs, each as large as all before it, so
  // that those of a very long history can spill.
  std::vector<Node*> nodes_;
  std::vector<SpillVector<Node>> slabs_;
  CommitRef size_ = 0;
  // The largest pack holds most of a history. Its commits are known by their number in its graph, so that a
  // walk need not read their ids. Each entry is one more than a CommitRef, or 0.
  std::optional<StoredPack*> main_pack_;
  std::vector<std::unique_ptr<std::array<CommitRef, kNumbersPerBlock>>> by_number_;
  // All other commits.
  IdMap<CommitRef> by_id_;
  std::deque<std::vector<CommitRef>> octopus_parents_;
  std::vector<CommitRef> scratch_;
};

// A value for each commit, starting as T{}. A reference lasts until the next look-up.
template <typename T>
class PerCommit {
 public:
  T& operator[](CommitRef commit) {
    if (commit >= values_.size()) values_.resize(std::max<size_t>(2 * values_.size(), commit + 64));
    return values_[commit];
  }

 private:
  SpillVector<T> values_;
};

}  // namespace branchly
