// Applying a caller's changes to a tree.
#pragma once

#include <variant>

#include "base/error.hpp"
#include "git/object/path.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

struct FileEdit {
  RepoPath path;
  // New content, a stored blob, a submodule or a stored directory, or nothing to keep what is there or is
  // moved.
  std::variant<std::monostate, SharedBytes, ObjectId, TreeItem> source = {};
  // The file or directory to move here.
  std::optional<RepoPath> move_from = {};
  // Unless these say otherwise, a file keeps its mode.
  std::optional<bool> executable = {};
  std::optional<bool> symlink = {};
};

struct Edit {
  std::vector<FileEdit> files;
  // Files or directories.
  std::vector<RepoPath> deletions;
  // What each of these paths must hold on the branch. No id stands for nothing.
  std::vector<std::pair<RepoPath, ObjectId>> preconditions = {};
};

// Throws `stale_ref` unless `tree` meets the edit's preconditions.
void check_preconditions(ObjectStore& store, const ObjectId& tree, const Edit& edit);

// Stages and returns the edited tree. Moves read the tree as it was, and deletions come before writes, so
// the order of the changes does not matter. Throws `invalid`, `not_found` or `limit`.
ObjectId apply_edit(
    ObjectStore& store, const ObjectId& tree, const Edit& edit,
    FunctionRef<void(const Error&)> warn = [](const Error&) {});

// Throws `invalid` if a symbolic link at `path` could not be checked out with this content. Unless the caller
// `asked` for a link, it must also be one line: more is a document that was meant for a file.
void check_link(ObjectStore& store, Bytes path, const ObjectId& content, bool asked);

}  // namespace branchly
