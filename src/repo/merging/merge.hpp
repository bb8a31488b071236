// Bringing other commits' changes into a branch. Each operation returns the branch's new tip, or throws
// `conflict` and moves nothing.
#pragma once

#include "repo/editing/commit.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly {

enum class FastForward : uint8_t { allow, never, only };

// What comes in: all of the source's history, its last commit, or the undoing of that commit.
enum class Operation : uint8_t { merge, cherry_pick, revert };

struct MergeRequest {
  Operation operation = Operation::merge;
  Bytes source;
  BranchTarget target;
  MergeChoices choices;
  Authorship by;
  std::optional<Bytes> message = {};
  FastForward fast_forward = FastForward::allow;
  bool squash = false;
  bool allow_unrelated = false;
  // The parent, from 1, against which a merge commit is picked or reverted.
  std::optional<uint32_t> mainline = {};
};

// A cherry-pick keeps the commit's author. What changes nothing, other than a true merge, returns the tip.
ObjectId merge(Repository& repo, const MergeRequest& request);

MergePreview preview_merge(Repository& repo, const MergeRequest& request);

// Replays the target's own commits on top of the source, all or none. Those that come out empty are dropped.
ObjectId rebase(Repository& repo, const MergeRequest& request);

}  // namespace branchly
