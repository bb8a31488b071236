// The versioned tags of a branch that is being rebased.
#pragma once

#include "git/tags/dictionary.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly {

class RebasedTags {
 public:
  // Reconciles the two dictionaries as a merge would, with `onto` as ours. Throws `conflict`.
  RebasedTags(Repository& repo, ConflictResolver& resolver, const ObjectId& old_tip, const ObjectId& onto);

  // The commit's own changes, for its copy to make.
  TagChanges changes_of(CommitRef commit) const;
  void note_copy(const ObjectId& original, const ObjectId& copy) { copies_[original] = copy; }
  // What the copies up to `tip` have left undone. Throws `invalid` if a tag's commit was left out.
  TagChanges remaining(const ObjectId& tip) const;

 private:
  ObjectId copy_of(const ObjectId& commit) const;

  Repository& repo_;
  ObjectId onto_;
  TagChanges wanted_;
  IdMap<ObjectId> copies_;
};

}  // namespace branchly
