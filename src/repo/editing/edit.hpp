// Applying a caller's changes to a tree.
#pragma once

#include <variant>

#include "git/object/path.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

struct FileEdit {
  struct MoveFrom {
    RepoPath path;
  };

  RepoPath path;
  // New content, a stored blob, a file or directory to move here, or nothing to change only the mode.
  std::variant<std::monostate, SharedBytes, ObjectId, MoveFrom> source = {};
  // Unless these say otherwise, a file keeps its mode.
  std::optional<bool> executable = {};
  std::optional<bool> symlink = {};
};

struct Edit {
  std::vector<FileEdit> files;
  // Files or directories.
  std::vector<RepoPath> deletions;
};

// Stages and returns the edited tree. Moves read the tree as it was, and deletions come before writes, so
// the order of the changes does not matter. Throws `invalid`, `not_found` or `limit`.
ObjectId apply_edit(ObjectStore& store, const ObjectId& tree, const Edit& edit);

}  // namespace branchly
