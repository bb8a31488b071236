// Many paths in little memory. Each directory and each distinct name is held once, however many paths share
// it.
#pragma once

#include <deque>
#include <string>
#include <unordered_set>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

struct SplitPath {
  // Null for the root.
  const SplitPath* directory = nullptr;
  Bytes name;

  std::string joined() const;
};

class PathTable {
 public:
  // Paths must come in the order of a walk, or their directories are held again. The result lasts as long as
  // the table does.
  SplitPath add(Bytes path);

 private:
  struct OpenDirectory {
    const SplitPath* path;
    // With its final slash.
    size_t length;
  };

  Bytes keep(Bytes name);

  std::unordered_set<Bytes> names_;
  std::deque<std::string> kept_names_;
  std::deque<SplitPath> directories_;
  // The directories of the last path, and its text up to its name.
  std::vector<OpenDirectory> open_;
  std::string open_text_;
};

}  // namespace branchly
