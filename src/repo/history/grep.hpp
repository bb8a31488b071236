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

  // Returns nullopt at the end. Each line is given once, and lasts until the next call.
  std::optional<GrepLine> next();

 private:
  bool open_next_file();
  bool find_next_wanted();

  ObjectStore& store_;
  GrepRequest request_;
  FileList files_;
  Attributes attributes_;

  // How far the search of one file has come.
  struct Progress {
    // The lines that have not been matched against yet, and how many have.
    Bytes unread;
    uint64_t read = 0;
    // The lines that have been neither given nor left behind, and how many have.
    Bytes pending;
    uint64_t passed = 0;
    // The end of the last match's context.
    uint64_t last_wanted = 0;
  };
  SharedBytes content_;
  Progress at_;
};

}  // namespace branchly
