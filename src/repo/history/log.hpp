// Questions about a repository's history.
#pragma once

#include "git/history/log_walk.hpp"
#include "git/object/mailmap.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

struct LogRequest {
  // See resolve_commit_set.
  Bytes revisions;
  // Resumes behind the row that had this cursor, whatever `revisions` now stands for.
  std::optional<Bytes> after;
  uint32_t max_count = UINT32_MAX;
  // Its commits are filled in from the above.
  LogQuery query;
  // Also starts from every ref.
  bool all_refs = false;
  // Where given, these must accept "Name <email>" and the message.
  std::function<bool(Bytes)> author = {};
  std::function<bool(Bytes)> message = {};
  // Borrowed, if given. `author` then sees the proper name and address.
  const Mailmap* mailmap = nullptr;
};

void log(Repository& repo, LogRequest request, FunctionRef<void(CommitRef commit, Bytes cursor)> visit);

struct Divergence {
  // Commits that only the head has, and that only the base has.
  size_t ahead;
  size_t behind;
};

Divergence divergence(Repository& repo, Bytes base, Bytes head);

}  // namespace branchly
