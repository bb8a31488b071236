// The three-way merge of values: which versions belong together, and what becomes of them.
#pragma once

#include "data/formats/list_keys.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

// Null where a side lacks it.
using Versions = Trio<const DataNode*>;

struct KeyRules {
  std::vector<ListKey> list_keys;
  // The rules of `json_merge`: lists with no key merge by their lines, what both sides added merges further,
  // and strings do not.
  bool is_json_merge = false;
  // Whose value stands at a clash.
  Side winner = kOurs;
};

// One place in the merged file.
struct Slot {
  Versions versions{};
  // An element was replaced by one that is nothing like it, so their members have nothing to do with each
  // other.
  bool is_replaced = false;
  // A file that both sides added merges like one that both changed.
  bool is_file = false;
};

// A container's slots in their merged order, those of deleted items included.
struct Plan {
  std::vector<Slot> slots;
  // The sides disagree on which items there are, or on their order. The winner was followed.
  bool is_disputed = false;
};

inline std::span<const DataNode> items_of(const DataNode* container) {
  return container != nullptr ? container->items : std::span<const DataNode>();
}

// How much of two containers is alike, from 0 to 1.
double likeness(const DataNode& a, const DataNode& b);
// Enough to take one for an edit of the other.
inline constexpr double kAlike = 0.5;

}  // namespace branchly
