// Making commits from a caller's changes.
#pragma once

#include "git/object/signature.hpp"
#include "repo/editing/edit.hpp"
#include "repo/editing/resolution.hpp"
#include "repo/refs/ref_update.hpp"

namespace branchly {

struct Authorship {
  Signature author;
  Signature committer;
};

ObjectId stage_commit(Repository& repo, const ObjectId& tree, std::vector<ObjectId> parents,
                      const Authorship& by, Bytes message, Bytes extra_headers = {});

// The same on a branch's tip, which is returned if nothing would change, unless `allow_empty`.
ObjectId commit_on(Repository& repo, const ObjectId& tip, const ObjectId& tree, const Authorship& by,
                   Bytes message, bool allow_empty, Bytes tag_headers = {});

struct CommitRequest {
  BranchTarget branch;
  Bytes message;
  Authorship by;
  Edit edit = {};
  bool allow_empty = false;
  // The revision that the edit was made from, if the branch may have moved since.
  std::optional<Bytes> base = {};
  MergeChoices choices = {};
  // Versioned tags to place on the new commit.
  std::vector<std::string> tags = {};
};

// Applies the edit to the branch's tip, or merges it there from its base. One that changes nothing returns
// the tip, unless `allow_empty`.
ObjectId commit(Repository& repo, const CommitRequest& request);
MergePreview preview_commit(Repository& repo, const CommitRequest& request);

struct RestoreRequest {
  BranchTarget branch;
  RepoPath path;
  Bytes revision;
  std::optional<Bytes> message;
  Authorship by;
  // Removes a path that the revision lacks.
  bool missing_ok = false;
};

// Commits a file, a directory or the whole tree as it was at a revision. With the whole tree go its
// versioned tags.
ObjectId restore(Repository& repo, const RestoreRequest& request);

}  // namespace branchly
