// Three-way merges with the answers of `git merge-tree --write-tree`. The attributes are those of
// ours. New objects are staged, not persisted.
#pragma once

#include <vector>

#include "git/history/commit_graph.hpp"
#include "git/merge/conflict.hpp"
#include "git/text_merge/options.hpp"

namespace branchly {

struct MergeResult {
  // As Git would write it, markers included.
  ObjectId tree;
  // Sorted by path.
  std::vector<Conflict> conflicts;

  bool clean() const { return conflicts.empty(); }
};

// No id stands for an empty tree.
MergeResult merge_trees(ObjectStore& store, const ObjectId& base, const ObjectId& ours,
                        const ObjectId& theirs, const MergeOptions& options);

// Several merge bases are first merged into one. With none, the base is the empty tree.
MergeResult merge_commits(CommitGraph& graph, CommitRef ours, CommitRef theirs, const MergeOptions& options);
// For a caller that has their merge_bases already.
MergeResult merge_commits(CommitGraph& graph, CommitRef ours, CommitRef theirs, std::vector<CommitRef> bases,
                          const MergeOptions& options);

}  // namespace branchly
