// Searching the files of a revision.
#pragma once

#include "git/match/pathspec.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

struct GrepRequest {
  Pathspec paths;
  Bytes revision;
  // Sees each whole file first, and can rule it out.
  FunctionRef<bool(Bytes text)> may_match;
  FunctionRef<bool(Bytes line)> matches;
  // Lines to give before and after each match.
  uint32_t context = 0;
};

struct GrepLine {
  Bytes path;
  uint64_t line;
  // As UTF-8 if the file has a byte-order mark, and without its line end.
  Bytes content;
};

// Visits lines of text files, each once.
void grep(Repository& repo, const GrepRequest& request, FunctionRef<void(const GrepLine&)> visit);

}  // namespace branchly
