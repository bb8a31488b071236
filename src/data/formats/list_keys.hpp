// Telling the elements of a list apart by what some of their members hold.
#pragma once

#include <optional>
#include <vector>

#include "data/formats/file.hpp"

namespace branchly {

// The members that together identify an element. Each is a name, or names joined by dots; a dot alone is the
// element.
using ListKey = std::vector<std::string>;

// Keys to try in order: those that the attribute names, as in `sku,name+version`, and then the usual ones.
// For a table that depends on its header.
std::vector<ListKey> list_keys_for(Bytes attribute, const DataNode* header);

// The scalar at one part of a key; null if there is none.
const DataNode* key_part(const DataNode& element, Bytes name);

struct ElementKeys {
  // For each element, a hash of its key and of how often that came before.
  std::vector<uint64_t> identities;
  // A hash of the elements that share a key; 0 if none do.
  uint64_t repeats = 0;
};

// Nothing if an element lacks the key.
std::optional<ElementKeys> identify_elements(const DataNode& list, const ListKey& key);

}  // namespace branchly
