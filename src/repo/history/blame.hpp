// A file's lines, each with the commit that last changed it.
#pragma once

#include "git/blame/blame.hpp"
#include "git/object/path.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

struct BlamedLine {
  // Both count from 1.
  uint32_t number;
  uint32_t original_number;
  // Without its newline.
  Bytes content;
  const BlameOrigin& origin;
};

// Counted from 1, both included. Lines past the end of the file are left out.
struct BlameRange {
  uint32_t first = 1;
  uint32_t last = UINT32_MAX;
};

struct BlameRequest {
  RepoPath path;
  Bytes revision;
  BlameRange range = {};
  TextRules rules = {};
  // Commits to ignore: by any name, and by id in a file of the revision, which need not be there.
  std::vector<std::string> ignore_revisions = {};
  std::optional<RepoPath> ignore_file = {};
};

// Visits the lines in order. Throws `not_found`, or `invalid` for a bad range or a path that is no file.
void blame_file(Repository& repo, const BlameRequest& request, FunctionRef<void(const BlamedLine&)> visit);

}  // namespace branchly
