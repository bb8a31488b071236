#pragma once

#include "base/function_ref.hpp"
#include "data/formats/list_keys.hpp"

namespace branchly {

// Visits the smallest values that differ, in document order, with null for a side that lacks one. Members
// are matched by name, elements by the first of `keys` that all have, and other elements by position once
// equal ends are set aside. A pointer leads into the new document, or the old one for what was removed.
void compare_data(
    const DataNode* old_root, const DataNode* new_root, std::span<const ListKey> keys,
    FunctionRef<void(Bytes pointer, const DataNode* old_value, const DataNode* new_value)> visit);

}  // namespace branchly
