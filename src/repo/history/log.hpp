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

class Log {
 public:
  Log(Repository& repo, LogRequest request);

  std::optional<CommitRef> next();
  // Of the commit that was given last.
  Bytes cursor() const BRANCHLY_BORROWED { return cursor_; }

 private:
  void take_cursor(Bytes text);

  CommitGraph& graph_;
  LogRequest request_;
  // Where the page before ended. As a rule that is the pinned revisions and a count of the walk's commits, so
  // that a page is a stretch of one unchanging list. All refs are too many to pin, so there it is the last
  // commit's id.
  uint64_t start_count_ = 0;
  ObjectId start_after_;
  std::optional<LogWalk> walk_;
  uint64_t walked_ = 0;
  uint64_t given_ = 0;
  std::string cursor_;
  size_t pinned_length_ = 0;
};

struct Divergence {
  // Commits that only the head has, and that only the base has.
  size_t ahead;
  size_t behind;
};

Divergence divergence(Repository& repo, Bytes base, Bytes head);

}  // namespace branchly
