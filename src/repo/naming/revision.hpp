// From what a user calls a revision to an object of the repository.
#pragma once

#include "repo/naming/ref_lookup.hpp"

namespace branchly {

// Takes HEAD, a ref, an id or a unique prefix of one, or `tag:NAME`; then perhaps `@{time}`, `@{n}`, `@{vN}`
// or `@{tag:NAME}`; then any of `~n`, `^n`, `^{type}` and `^{/text}`; then perhaps `:path`. Or else `:/text`.
// Throws `not_found` or `invalid`.
ObjectId resolve(Repository& repo, Bytes revision);

// The same, but it may give a submodule's commit, which the repository does not hold.
ObjectId resolve_id(Repository& repo, Bytes revision);

// The same, followed through tags to a commit, or on to a tree.
ObjectId resolve_commit(Repository& repo, Bytes revision);
ObjectId resolve_tree(Repository& repo, Bytes revision);

struct NamedObject {
  ObjectId id;
  // The full name of the ref by which the revision names this very object. Empty if it does not.
  std::string ref;
};
NamedObject resolve_named(Repository& repo, Bytes revision);

// Of Repository::branch_at_hand. No id if the repository has no such branch and no default one.
ObjectId tip_at_hand(Repository& repo);

// For comparing with a ref: a whole id need not exist, and the all-zero id means "absent".
ObjectId resolve_expected(Repository& repo, Bytes revision);

// Whether `revision` is HEAD in a repository whose default branch has no commit yet.
bool is_unborn_head(Repository& repo, Bytes revision);

}  // namespace branchly
