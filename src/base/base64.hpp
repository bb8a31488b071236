#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly {

// On one line, with padding.
std::string to_base64(Bytes bytes);

// As MIME reads it: whatever is no digit is passed over.
std::string from_mime_base64(Bytes text);

}  // namespace branchly
