// The first step of a tree merge: reading the three trees side by side.
#pragma once

#include "git/merge/merge_paths.hpp"

namespace branchly {

// Why it matters where a deleted file went.
enum class FileInterest : uint8_t {
  none,
  // It is evidence of where its directory went.
  location,
  // The other side changed or deleted it.
  content,
};

// Why it matters where a removed directory went.
enum class DirectoryInterest : uint8_t {
  none,
  // It is evidence for a directory above it.
  ancestor,
  // The other side added files to it.
  self,
};

// What one side may have renamed, in the order in which Git meets it.
struct SideChanges {
  struct Deletion {
    MergePath* at;
    FileInterest interest;
  };

  // If not, the side's renames cannot change the merge, and the lists may be incomplete.
  bool renames_matter = false;
  std::vector<Deletion> deleted;
  std::vector<MergePath*> added;
  std::map<const MergePath*, DirectoryInterest> removed_directories;
};

// Fills `paths` with what needs a decision. A directory that only one side changed is read only if that
// side's renames matter. The result's entry for the base is empty.
Trio<SideChanges> scan_trees(MergePaths& paths, const Trio<ObjectId>& roots);

}  // namespace branchly
