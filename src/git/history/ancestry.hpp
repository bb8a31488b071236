// How commits are related. Each answer costs about as much as the history in which they differ.
#pragma once

#include "git/history/commit_graph.hpp"

namespace branchly {

// A commit is its own ancestor.
bool is_ancestor(CommitGraph& graph, CommitRef ancestor, CommitRef descendant);

// The best common ancestors, in the order of `git merge-base --all`: newest first.
std::vector<CommitRef> merge_bases(CommitGraph& graph, CommitRef one, CommitRef other);

struct CommitRange {
  // Reachable from an included commit and from no excluded one; children before their parents.
  std::vector<CommitRef> commits;
  // The excluded commits that are parents of those.
  std::vector<CommitRef> boundary;
};

// For a shallow history: the commits whose parents each side of a range does not reach through them.
struct RangeCuts {
  IdSet included;
  IdSet excluded;
};

CommitRange commit_range(CommitGraph& graph, std::span<const CommitRef> included,
                         std::span<const CommitRef> excluded, const RangeCuts& cuts = {});

// Says of many commits whether they contain one, and visits no commit twice.
class Containment {
 public:
  Containment(CommitGraph& graph, CommitRef contained) : graph_(graph), contained_(contained) {}

  bool holds_for(CommitRef commit);

 private:
  enum Answer : uint8_t { kUnknown, kYes, kNo };

  Answer known(CommitRef commit);

  CommitGraph& graph_;
  CommitRef contained_;
  PerCommit<Answer> answers_;
};

}  // namespace branchly
