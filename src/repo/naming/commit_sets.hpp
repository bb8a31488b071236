// Revisions that stand for many commits.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// What `included` reach and `excluded` do not.
struct CommitSet {
  std::vector<CommitRef> included;
  std::vector<CommitRef> excluded;
  // The same with ids in place of names.
  std::string pinned;
};

// Takes terms between spaces: a revision, `^a`, `a..b`, `a...b`, `a^!`, `a^@` or `a^-n`. `^a` and the left of
// a range are looked up in the repository, and all else in its source.
CommitSet resolve_commit_set(Repository& repo, Bytes revisions);

// The commits that refs lead to, in the order of their names.
std::vector<ObjectId> all_tips(Repository& repo);

// The newest commit that `tips` reach whose message matches, or with "!-" in front does not. No id if none.
ObjectId find_by_message(Repository& repo, std::span<const ObjectId> tips, Bytes pattern);

// The commit that a ref leads to; no id if it leads to something else.
ObjectId commit_of(Repository& repo, const Ref& ref);

}  // namespace branchly
