// Which commit last changed each line of a file, with the answers of `git blame`.
#pragma once

#include <set>

#include "git/blame/runs.hpp"
#include "git/history/commit_graph.hpp"

namespace branchly {

// Lines that one commit brought in, under the name that the file had there.
struct BlameOrigin {
  CommitRef commit;
  std::string path;
  LineRuns runs;
};

struct BlameOptions {
  TextRules rules = {};
  // What these changed goes to the lines that it most likely replaced.
  std::set<ObjectId> ignored_commits = {};
};

// `path` names a blob in `commit`, and `lines` lie within it. Each line is in exactly one run.
std::vector<BlameOrigin> blame_lines(CommitGraph& graph, CommitRef commit, Bytes path, LineRange lines,
                                     const BlameOptions& options = {});

}  // namespace branchly
