// Creating, renaming and deleting branches and tags.
#pragma once

#include "git/object/signature.hpp"
#include "repo/refs/ref_update.hpp"

namespace branchly {

// Throws `exists`, unless `force` lets it move the branch.
ObjectId create_branch(Repository& repo, const BranchTarget& branch, Bytes start, bool force = false);

// The branch stays the default if it was, and its reflog is found under the new name too.
void rename_branch(Repository& repo, const RefName& name, const RefName& new_name);

struct TagRequest {
  struct Annotation {
    Bytes message;
    Signature tagger;
  };

  RefName name;
  Bytes revision;
  std::optional<Annotation> annotation;
  // Moves a tag that exists.
  bool force = false;
  // Stores the tag object, and leaves the ref alone.
  bool for_signing = false;
};

// Returns what the ref holds: the tag object's id, if it is annotated.
ObjectId create_tag(Repository& repo, const TagRequest& request);

// Throws `exists`, unless `force`.
void place_tag(Repository& repo, const RefUpdate& update, bool force);

// Throws `not_found`.
void delete_ref(Repository& repo, const RefName& name);

}  // namespace branchly
