// Which names a tree may hold.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "git/object/tree.hpp"

namespace branchly {

// Why an entry would hurt whoever checks it out, or null if it would not.
const char* entry_name_problem(Bytes name, FileMode mode);

// In any spelling that some file system takes for the same.
bool is_dot_gitmodules(Bytes name);
bool is_dot_gitattributes(Bytes name);

// Why such a link could not be checked out, or null.
const char* link_target_problem(Bytes target);

// A path from the root of a tree, with no empty, `.`, `..` or `.git` part. Empty for the root itself.
class RepoPath {
 public:
  RepoPath() = default;
  // Throws `invalid`. One final slash is dropped, and "." and "/" are the root.
  static RepoPath parse(Bytes text);
  // The same, but it must be able to name a file.
  static RepoPath parse_file(Bytes text);

  Bytes bytes() const BRANCHLY_BORROWED { return path_; }
  bool is_root() const { return path_.empty(); }
  // Whether `path` is this one or lies under it.
  bool covers(Bytes path) const {
    return is_root() ||
           (path.starts_with(path_) && (path.size() == path_.size() || path[path_.size()] == '/'));
  }

 private:
  std::string path_;
};

}  // namespace branchly
