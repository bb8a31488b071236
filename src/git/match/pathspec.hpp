#pragma once

#include <optional>
#include <span>

#include "git/match/glob.hpp"
#include "git/object/path.hpp"

namespace branchly {

// A choice of files: those at or under one path, narrowed by Git's pathspecs, which count from the root.
class Pathspec {
 public:
  // Throws `invalid`, `unsupported` or `limit`.
  Pathspec(RepoPath within = {}, std::span<const std::string> specs = {});

  const RepoPath& within() const { return within_; }
  bool has_patterns() const { return !included_.empty() || !excluded_.empty(); }

  bool matches(Bytes file, FileMode mode) const;
  // False only if no file under it matches.
  bool may_match_under(Bytes directory) const;
  // Files or directories that between them hold every match. The empty one is the root.
  std::vector<Bytes> roots() const BRANCHLY_BORROWED;

 private:
  struct Item {
    bool names(Bytes path, bool is_directory) const;
    bool matches(Bytes file, FileMode mode) const {
      return names(file, mode == FileMode::submodule) || (glob && glob->matches(file));
    }

    // Without a final slash.
    std::string text;
    bool needs_directory = false;
    bool ignore_case = false;
    // Of the part of `text` before its first wildcard.
    size_t plain_length = 0;
    std::optional<Glob> glob;
  };

  void add(Bytes spec);

  RepoPath within_;
  std::vector<Item> included_;
  std::vector<Item> excluded_;
};

}  // namespace branchly
