// What goes into an archive, in order.
#pragma once

#include "git/archive/archive.hpp"
#include "git/attributes/attributes.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {

// Steps through the members of an archive. It reads no file but those with attributes.
class ArchiveContents {
 public:
  struct Member {
    // With the prefix. That of a directory or a submodule ends in a slash.
    std::string path;
    TreeItem item;
  };

  ArchiveContents(ObjectStore& store, const ArchiveRequest& request);

  // Returns nullopt at the end.
  std::optional<Member> next();

 private:
  bool walk_to_file();

  const RepoPath wanted_;
  const std::string prefix_;
  Attributes attributes_;
  TreeWalk walk_;
  bool is_prefix_given_ = prefix_.empty();
  // A directory is given once the walk meets a file under it, even an ignored one. These are the lengths of
  // the paths of the directories that are waiting for that, and how many of them have been given since.
  std::vector<size_t> waiting_;
  size_t given_ = 0;
  bool is_at_file_ = false;
  bool is_ignored_ = false;
};

}  // namespace branchly
