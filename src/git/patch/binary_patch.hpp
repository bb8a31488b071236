#pragma once

#include "base/bytes.hpp"

namespace branchly {

// Appends a "GIT binary patch", which applies forwards and in reverse.
void append_binary_patch(std::string& to, Bytes old_content, Bytes new_content);

// Appends the bytes that one line of such a patch holds. False if it is malformed.
bool decode_base85_line(Bytes line, std::string& to);

}  // namespace branchly
