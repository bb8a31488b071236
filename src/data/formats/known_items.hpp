// The items of a file's long containers, by their values. Most of a version is like the one that was read
// before it, so its reader can find its place here, and take the items that follow instead of reading them
// again.
#pragma once

#include <vector>

#include "data/formats/node.hpp"

namespace branchly {

class KnownItems {
 public:
  void add(const DataNode& container);

  // What follows an item like this one, in a container like this one. Empty if none is known.
  std::span<const DataNode> after(const DataNode& item, const DataNode& container) const;

 private:
  struct Slot {
    uint64_t hash = 0;
    std::span<const DataNode> following;
  };

  std::vector<DataNode> containers_;
  // Made when it is first needed. A slot keeps only the last item that falls on it: a miss costs one item's
  // reading.
  mutable std::vector<Slot> slots_;
};

}  // namespace branchly
