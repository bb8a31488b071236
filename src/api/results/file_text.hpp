#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly::api {

// From UTF-8. Unlike a path or a message, a file's text is never shown escaped, since the caller may write it
// back: this throws `invalid` instead.
std::string file_text_for_server(std::string text, Bytes path);

}  // namespace branchly::api
