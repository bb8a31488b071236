// Searching the files of a revision.
#pragma once

#include "git/attributes/attributes.hpp"
#include "repo/history/files.hpp"

namespace branchly {

struct GrepRequest {
  Pathspec paths;
  Bytes revision;
  // Sees each whole file first, and can rule it out.
  std::function<bool(Bytes text)> may_match;
  std::function<bool(Bytes line)> matches;
  // Lines to give before and after each match.
  uint32_t context = 0;
};

struct GrepLine {
  Bytes path;
  uint64_t line;
  // As UTF-8 if the file has a byte-order mark, and without its line end.
  Bytes content;
};

class Grep {
 public:
  Grep(Repository& repo, GrepRequest request);

  // Visits the lines of the next text file, each once. False if there was none.
  bool search_next(FunctionRef<void(const GrepLine&)> visit);

 private:
  ObjectStore& store_;
  GrepRequest request_;
  FileList files_;
  Attributes attributes_;
};

}  // namespace branchly
