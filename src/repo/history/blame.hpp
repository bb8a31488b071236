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

// Traces the lines that are asked for, and then gives them one at a time, in order.
class BlamedFile {
 public:
  // Throws `not_found`, or `invalid` for a bad range or a path that is no file.
  BlamedFile(Repository& repo, const BlameRequest& request);
  BlamedFile(const BlamedFile&) = delete;
  BlamedFile& operator=(const BlamedFile&) = delete;

  // Returns nullopt after the last line. A line borrows from this object.
  std::optional<BlamedLine> next();

 private:
  struct OriginRun {
    LineRun run;
    uint32_t origin;
  };

  SharedBytes content_;
  // The text of the lines that have not been given yet.
  Bytes text_;
  std::vector<BlameOrigin> origins_;
  LineVector<OriginRun> runs_;
  size_t next_run_ = 0;
  uint32_t given_of_run_ = 0;
};

}  // namespace branchly
