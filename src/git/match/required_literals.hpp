#pragma once

#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// ASCII strings, one of which is in whatever a regular expression of PostgreSQL's matches. Empty if none are
// certain. The expression must be valid.
std::vector<std::string> required_literals(Bytes pattern);

}  // namespace branchly
