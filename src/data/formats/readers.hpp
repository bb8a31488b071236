// Each fills an empty tree from its text, or throws `invalid`.
#pragma once

#include "data/formats/file.hpp"

namespace branchly {

DataContent read_json(DataTree& tree);
DataContent read_yaml(DataTree& tree);
DataContent read_toml(DataTree& tree);
DataContent read_table(DataTree& tree, const DataRequest& request);
DataContent read_po(DataTree& tree);

}  // namespace branchly
