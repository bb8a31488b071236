// Reading the files of a revision.
#pragma once

#include "git/match/pathspec.hpp"
#include "git/object/mailmap.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

[[noreturn]] void fail_no_such_path(const RepoPath& path, Bytes revision,
                                    Bytes hint = "branchly_files lists what is there.");

inline constexpr Bytes kPathsHint =
    "The argument path is never a pattern. For globs and exclusions, pass paths => ARRAY['*.js'].";
bool looks_like_pattern(const RepoPath& path);

// Nothing if the path is absent and `missing_ok`. Throws `invalid` for a directory or a submodule.
std::optional<SharedBytes> read_file(Repository& repo, const RepoPath& path, Bytes revision, bool missing_ok);

// The default branch's, whichever revision is shown. Throws `limit`.
Mailmap read_mailmap(Repository& repo);

// Steps through a directory's entries, or if `recursive` the files under it, or the one file that is named.
// Patterns choose among all files under it.
class FileList {
 public:
  FileList(Repository& repo, Pathspec paths, Bytes revision, bool recursive);

  // False at the end.
  bool next();
  Bytes path() const BRANCHLY_BORROWED { return path_; }
  const TreeItem& item() const { return item_; }
  // The revision's; no id if it has no commit yet.
  const ObjectId& tree() const { return tree_; }

 private:
  Pathspec paths_;
  bool recursive_;
  ObjectId tree_;
  std::optional<TreeWalk> walk_;
  bool has_lone_file_ = false;
  std::string path_;
  size_t prefix_length_ = 0;
  TreeItem item_;
};

}  // namespace branchly
