#pragma once

#include "base/bytes.hpp"

namespace branchly {

// `*` stands for any run of bytes, slashes included, and `?` for one.
bool matches_pattern(Bytes pattern, Bytes text);

}  // namespace branchly
