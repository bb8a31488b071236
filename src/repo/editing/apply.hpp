// Making commits from a patch.
#pragma once

#include "git/apply/patch.hpp"
#include "repo/editing/commit.hpp"

namespace branchly {

struct PatchRequest {
  BranchTarget branch;
  Bytes patch;
  // With it the whole patch is one commit. Without it each mail is one, with its own message.
  std::optional<Bytes> message;
  // A mail's own author stays.
  Authorship by;
  PatchOptions options = {};
  // The revision that the patch was made from, for a merge if it does not apply to the tip.
  std::optional<Bytes> base = {};
  MergeChoices choices = {};
  bool allow_empty = false;
};

// Returns the branch's new tip, or throws and moves nothing.
ObjectId apply_patch(Repository& repo, const PatchRequest& request);

// Of several mails, this shows the first that conflicts.
MergePreview preview_patch(Repository& repo, const PatchRequest& request);

}  // namespace branchly
