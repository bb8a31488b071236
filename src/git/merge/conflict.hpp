// What a merge could not decide.
#pragma once

#include <string>
#include <vector>

#include "git/object/tree.hpp"

namespace branchly {

enum class ConflictType : uint8_t {
  // Both sides changed a file's lines, a binary file or a symlink.
  content,
  add_add,
  modify_delete,
  // The sides gave one file two names. The old name and both new ones are each a conflict.
  rename_rename,
  rename_delete,
  // A file made way for a directory, and is now at `path~label`.
  file_directory,
  // The sides disagree on file, symlink or submodule. Each has a conflict; one or both are at `path~label`.
  distinct_types,
  submodule,
  // A file was put in a directory that the other side renamed, and has been moved along.
  file_location,
  // Both sides gave a versioned tag a value. The path is "tag:" and its name.
  tag,
  // The last two have no versions, and change nothing in the tree.
  // A directory that gained files on one side went to several places on the other.
  directory_rename_split,
  // A file could not follow its renamed directory to `path`, which something else claims.
  directory_rename_collision,
};

// Such as "add-add".
const char* conflict_type_name(ConflictType type);

// One of Git's index stages, and the path that it has in its own tree. Both are empty if there is none.
struct ConflictVersion {
  TreeItem item;
  std::string path;
};

// What is known of a conflict within a file.
struct ConflictCause {
  // Where a file that was merged by key clashes.
  std::vector<std::string> pointers;
  // Why it was not merged by key, or at all; or what went wrong beside a clash of values.
  std::string reason;
};

// To take a side, put its item at `path` in the merged tree, or remove `path` if it has none.
struct Conflict {
  std::string path;
  ConflictType type = ConflictType::content;
  ConflictVersion base;
  ConflictVersion ours;
  ConflictVersion theirs;
  // The file that the merged tree holds at `path`, markers included.
  TreeItem merged;
  ConflictCause cause = {};

  // False for the conflicts over directory renames, which Git reports without listing a file.
  bool has_versions() const { return base.item || ours.item || theirs.item; }
};

}  // namespace branchly
