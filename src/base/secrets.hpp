#pragma once

#include "base/bytes.hpp"

namespace branchly {

// For a message or a log: with *** for a token, for the user and password of a URL, and for a password=VALUE.
std::string without_secrets(Bytes text);

}  // namespace branchly
