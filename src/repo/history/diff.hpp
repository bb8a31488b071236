// Comparing two revisions.
#pragma once

#include "git/match/pathspec.hpp"
#include "git/patch/file_diff.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// Two trees; no id stands for an empty one.
struct Comparison {
  ObjectId old_tree;
  ObjectId new_tree;
};

// Without `head`, `base` is `a..b`, or `a...b` (from their merge base to b), or one commit, which is compared
// with its first parent. The new side is looked up in the repository's source. Throws `not_found` or
// `invalid`.
Comparison resolve_comparison(Repository& repo, Bytes base, std::optional<Bytes> head);

// The changes among `paths`. As in Git, a file that moves in or out of them is added or deleted.
ChangedFiles list_changes(Repository& repo, const Comparison& trees, const Pathspec& paths, bool renames);

// The change to one file, which `path` may name by either end of a rename. Nothing if it is unchanged. Throws
// `not_found` if neither side has the path, and `invalid` if it is only a directory.
std::optional<FileChange> find_change(Repository& repo, const Comparison& trees, const RepoPath& path,
                                      bool renames);

// All of the changes, as `git apply` takes them. Throws `limit` as soon as the text is past `size`.
std::string make_patch(Repository& repo, const Comparison& trees, ChangedFiles changes,
                       const HunkOptions& options, const Limit& size);

}  // namespace branchly
