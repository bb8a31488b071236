#pragma once

#include "git/history/commit_graph.hpp"
#include "git/match/pathspec.hpp"

namespace branchly {

// Asks commits about one path, reading as few trees as it can. The empty path is the root.
class PathProbe {
 public:
  PathProbe(CommitGraph& graph, Bytes path);

  Bytes path() const BRANCHLY_BORROWED { return path_; }

  // By the stored changed-path filter alone: false says nothing.
  bool surely_same_as_first_parent(CommitRef commit);
  TreeItem item(CommitRef commit);
  // Whether the commit and its parent number `parent`, from 0, hold the same at the path.
  bool same_as_parent(CommitRef commit, size_t parent);

 private:
  CommitGraph* graph_;
  std::string path_;
  // Of the path and of each directory above it, which a change must all have set.
  std::vector<uint64_t> hashes_;
};

// The same for the files that a pathspec chooses, which it borrows.
class PathspecProbe {
 public:
  PathspecProbe(CommitGraph& graph, const Pathspec& paths);

  bool has_any(CommitRef commit);
  bool same_as_parent(CommitRef commit, size_t parent);

 private:
  bool differ(const ObjectId& old_tree, const ObjectId& new_tree);

  CommitGraph& graph_;
  const Pathspec& paths_;
  std::vector<PathProbe> roots_;
};

}  // namespace branchly
