#pragma once

#include "git/history/commit_queue.hpp"
#include "git/history/path_probe.hpp"

namespace branchly {

struct LogQuery {
  std::vector<CommitRef> included;
  std::vector<CommitRef> excluded = {};
  // Only commits that change one of these.
  Pathspec paths = {};
  // Bounds on the committer's time, both inclusive.
  uint64_t since = 0;
  uint64_t until = UINT64_MAX;
  bool first_parent = false;
  // Follows the one path back through renames and copies.
  bool follow = false;
};

// Gives commits in the order of `git log`, and looks no further ahead than it must.
class LogWalk {
 public:
  LogWalk(CommitGraph& graph, LogQuery query);

  std::optional<CommitRef> next();

 private:
  enum Mark : uint8_t { kQueued = 1, kExcluded = 2, kNamedAsExcluded = 4 };

  void enqueue(CommitRef commit);
  void exclude(CommitRef commit);
  bool is_excluded(CommitRef commit);
  // Whether the commit changes the path. Narrows `parents` to the one that explains it, if one does.
  bool simplify(CommitRef commit, std::span<const CommitRef>& parents);
  bool follow(CommitRef commit, size_t parents);

  CommitGraph& graph_;
  LogQuery query_;
  std::optional<PathspecProbe> chosen_;
  std::optional<PathProbe> followed_;
  PerCommit<uint8_t> marks_;
  CommitQueue by_time_;
  // The excluded commits whose parents have yet to be marked.
  CommitQueue excluded_by_generation_;
};

}  // namespace branchly
