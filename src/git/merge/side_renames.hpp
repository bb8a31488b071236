// The files and directories that one side of a merge renamed.
#pragma once

#include "git/attributes/attributes.hpp"
#include "git/merge/scan.hpp"

namespace branchly {

struct SideRenames {
  // A file that the side has and the base lacks.
  struct Arrival {
    MergePath* at;
    // Null unless it was renamed.
    MergePath* from = nullptr;
  };

  std::vector<Arrival> arrivals;
  // Old path to new, where most of a directory's files went. Only those that can affect the merge.
  std::map<const MergePath*, const MergePath*> directories;
  // Directories that can affect the merge, and whose files went equally to several places.
  std::vector<const MergePath*> split_directories;
};

// Reads files only to look for sources that are of interest.
SideRenames find_side_renames(ObjectStore& store, Attributes& attributes, Side side, SideChanges changes);

}  // namespace branchly
