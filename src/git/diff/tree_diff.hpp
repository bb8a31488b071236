// The files that differ between two trees.
#pragma once

#include "git/diff/renames.hpp"
#include "git/match/pathspec.hpp"
#include "git/store/tree_walk.hpp"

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

// Steps through the files, symlinks and submodule entries among `paths` that differ, in Git's order. Equal
// subtrees are not read. No id stands for an empty tree. It holds only the path at hand, unless it looks for
// renames and files were both deleted and added; it then holds their names, but never their whole paths.
class ChangedFiles {
 public:
  // With `renames`, deletions are joined to additions, and a rename takes the place of its addition. The
  // attributes of the new tree count for that.
  ChangedFiles(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree, Pathspec paths = {},
               std::optional<RenameOptions> renames = std::nullopt);

  // Null at the end. The change lasts until the next call.
  const FileChange* next();

 private:
  // What is known once the first addition or deletion has been met.
  struct Pairs {
    PathTable paths;
    SpillVector<RenameCandidate> deleted;
    std::vector<bool> is_renamed;
    // In the order of their targets.
    std::vector<Rename> renames;
    // How many of each the walk has passed.
    size_t renames_passed = 0;
    uint32_t deletions_passed = 0;
    uint32_t additions_passed = 0;
  };

  std::unique_ptr<Pairs> find_pairs(const RenameOptions& options, bool has_met_deletion) const;
  bool join_rename(const RenameOptions& options);

  ObjectStore& store_;
  ObjectId old_tree_;
  ObjectId new_tree_;
  Pathspec paths_;
  std::optional<RenameOptions> renames_;
  TreeWalk walk_;
  std::unique_ptr<Pairs> pairs_;
  FileChange change_;
};

// The rename by which `item` came to `path`, which only `new_tree` has. No other new file competes with it.
std::optional<FileChange> find_rename_to(ObjectStore& store, const ObjectId& old_tree,
                                         const ObjectId& new_tree, Bytes path, const TreeItem& item);

// The same, but any file of `old_tree` may be the source, as for `git log --follow`.
std::optional<FileChange> find_rename_or_copy_to(ObjectStore& store, const ObjectId& old_tree,
                                                 const ObjectId& new_tree, Bytes path, const TreeItem& item);

}  // namespace branchly
