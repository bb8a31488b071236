// What YAML's nodes mean: the core schema of YAML 1.2, and the merge key.
#pragma once

#include "data/formats/tree.hpp"

namespace branchly {

// `content` must last as long as the tree. `tag` is empty if there is none.
void set_yaml_scalar(DataTree& tree, DataNode& node, Bytes content, bool is_plain, Bytes tag);

// Puts the members of the maps under `<<` in its place, unless the map or an earlier one has their key.
void follow_merge_keys(DataTree& tree, std::vector<DataNode>& members);

}  // namespace branchly
