// Questions about a repository's history.
#pragma once

#include "git/history/log_walk.hpp"
#include "git/object/path.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

struct LogRequest {
  // A revision, "a..b" or "a...b".
  Bytes revisions;
  // Resumes behind the row that had this cursor, whatever `revisions` now stands for.
  std::optional<Bytes> after;
  uint32_t max_count = UINT32_MAX;
  // Its commits are filled in from the above.
  LogQuery query;
};

void log(Repository& repo, LogRequest request, FunctionRef<void(CommitRef commit, Bytes cursor)> visit);

struct Divergence {
  // Commits that only the head has, and that only the base has.
  size_t ahead;
  size_t behind;
};

Divergence divergence(Repository& repo, Bytes base, Bytes head);

struct GrepMatch {
  Bytes path;
  uint64_t line;
  // As UTF-8 if the file has a byte-order mark, and without its line end.
  Bytes content;
};

// Visits the lines of the text files at or under `path` that `matches` accepts. `may_match` sees each whole
// file first, and can rule it out.
void grep(Repository& repo, const RepoPath& path, Bytes revision, FunctionRef<bool(Bytes text)> may_match,
          FunctionRef<bool(Bytes line)> matches, FunctionRef<void(const GrepMatch&)> visit);

}  // namespace branchly
