// Tags that belong to a branch's history. Each change to them is a commit.
#pragma once

#include "git/tags/dictionary.hpp"
#include "repo/editing/commit.hpp"

namespace branchly {

// Whether a commit on `tip` may give a tag this value.
bool reaches(Repository& repo, const ObjectId& tip, const ObjectId& target);

// The headers for a commit on `tip` that makes these changes; empty if they change nothing. Throws `exists`
// for a tag that is there, unless `force`; `not_found` for deleting one that is not; and `invalid` for a bad
// name, or a target that `tip` does not reach.
std::string checked_tag_headers(Repository& repo, const ObjectId& tip, const TagChanges& changes, bool force);

// The changes that turn the dictionary of `tip` into `wanted`, as far as `tip` reaches the targets.
TagChanges changes_toward(Repository& repo, const ObjectId& tip, const TagDictionary& wanted);

struct TagCommit {
  BranchTarget branch;
  Authorship by;
  std::optional<Bytes> message;
  bool force = false;
};

// Commits the changes, and nothing else. Returns the tip if they change nothing.
ObjectId commit_tags(Repository& repo, const TagCommit& request,
                     FunctionRef<TagChanges(const ObjectId& tip)> changes);

// Lines of "tag NAME ID".
std::string format_tag_lines(const TagDictionary& dictionary);
// Throws `invalid`, naming the line. Each ID is a revision.
TagChanges parse_tag_lines(Repository& repo, Bytes text);

struct TagHistoryEntry {
  ObjectId old_id;
  ObjectId new_id;
  // For a versioned tag: the commit that changed it.
  ObjectId commit;
  // In the host's encoding for a plain tag; the commit's author for a versioned one.
  std::string actor;
  Instant at = 0;
};

// Of the plain tag and of the versioned one, as any of `tips` has it. Newest first.
std::vector<TagHistoryEntry> tag_history(Repository& repo, const RefName& name,
                                         std::span<const ObjectId> tips);

}  // namespace branchly
