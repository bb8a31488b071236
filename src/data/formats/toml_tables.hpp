#pragma once

#include "data/formats/tree.hpp"

namespace branchly {

// The values of a TOML file, from its sections as they are written. Throws `invalid` for what is defined
// twice.
const DataNode& gather_toml_tables(DataTree& tree, const DataNode& written);

}  // namespace branchly
