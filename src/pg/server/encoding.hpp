// Between the database's encoding and the UTF-8 that repositories hold.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly::pg {

// Whether the bytes are valid text that the database takes as it is.
bool is_server_text(Bytes utf8);

// Nothing if the bytes are not valid text, or the database's encoding lacks one of the characters.
std::optional<std::string> text_for_server(Bytes utf8);

// These never fail: what cannot be converted is escaped, or quoted as Git quotes a path.
std::string prose_for_server(Bytes utf8);
std::string name_for_server(Bytes utf8);

std::string text_from_server(Bytes text);

// What the caller sees of prose, as UTF-8.
inline std::string shown_as_utf8(Bytes bytes) { return text_from_server(prose_for_server(bytes)); }

}  // namespace branchly::pg
