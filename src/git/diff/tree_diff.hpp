// The files that differ between two trees.
#pragma once

#include "git/diff/renames.hpp"
#include "git/match/pathspec.hpp"

namespace branchly {

// Whether both are regular files, or both symlinks, or both submodules.
inline bool same_kind(FileMode a, FileMode b) { return a == b || (is_regular(a) && is_regular(b)); }

// An added file has no old item, and a deleted one no new item.
struct FileChange {
  std::string path;
  TreeItem old_item;
  TreeItem new_item;
  // Set for a rename only.
  std::string old_path = {};
  Similarity similarity = 0;

  bool is_rename() const { return !old_path.empty(); }
};

// Files, symlinks and submodule entries among `paths`, in Git's order. Equal subtrees are not read.
// No id stands for an empty tree.
std::vector<FileChange> changed_files(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                                      const Pathspec& paths = {});

// Joins deletions to additions. A rename takes the place of its addition.
void detect_renames(ObjectStore& store, std::vector<FileChange>& changes, const RenameOptions& options = {});

// The rename that `target`, a file which only `new_tree` has, came by. No other new file competes with it.
std::optional<FileChange> find_rename_to(ObjectStore& store, const ObjectId& old_tree,
                                         const ObjectId& new_tree, const RenameCandidate& target);

// The same, but any file of `old_tree` may be the source, as for `git log --follow`.
std::optional<FileChange> find_rename_or_copy_to(ObjectStore& store, const ObjectId& old_tree,
                                                 const ObjectId& new_tree, const RenameCandidate& target);

}  // namespace branchly
