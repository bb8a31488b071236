// What one commit changes, found in one walk of the trees in which it differs from its first parent.
#pragma once

#include "git/store/object_store.hpp"

namespace branchly {

struct SurveyedCommit {
  ObjectId tree;
  CommitMeasures measures;
};

// A tree or blob that no parent has at the same path. Whatever a commit reaches, it or an ancestor
// introduces, so the lists stand in for a walk of every tree.
struct Introduced {
  Bytes path;
  TreeItem item;
  // What the first parent has there.
  TreeItem previous;
};

class CommitSurveyor {
 public:
  explicit CommitSurveyor(ObjectStore& store) : store_(store) {}

  // A commit that is stored or staged.
  SurveyedCommit stored(const ObjectId& commit);

  // Throws `limit` if the tree is too deep or has too many paths. Subtrees that repeat are counted, not
  // walked, so a small tree that expands to billions of paths is refused at once.
  CommitMeasures survey(const ObjectId& tree, uint64_t time, std::span<const SurveyedCommit> parents,
                        FunctionRef<void(const Introduced&)> visit);
  CommitMeasures survey(Bytes commit, FunctionRef<void(const Introduced&)> visit);

  // Holds a tree that no commit names to the same limits.
  void check_tree(const ObjectId& tree);

  // From the last survey: hashes of the changed files and directories, cut off just past kMostFilteredPaths.
  std::span<const uint64_t> changed_paths() const BRANCHLY_BORROWED { return changed_paths_; }

 private:
  struct TreeSize {
    uint64_t paths = 0;
    // Levels of directories, the tree itself included.
    uint64_t depth = 0;
  };

  TreeSize size_of(const ObjectId& tree);

  ObjectStore& store_;
  IdMap<TreeSize> sizes_;
  std::vector<uint64_t> changed_paths_;
};

}  // namespace branchly
