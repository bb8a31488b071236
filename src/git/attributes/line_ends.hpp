// What `git add` does to line ends, by the attributes `text` and `eol`.
#pragma once

#include "git/attributes/attributes.hpp"

namespace branchly {

inline bool has_crlf(Bytes content) { return content.find("\r\n") != Bytes::npos; }

// The content with LF for each CRLF; nothing if it stays as it is. Under `text=auto`, a file stays if it
// looks binary, or if the text that it replaces has CRLF already.
std::optional<std::string> normalized(Bytes content, const PathAttributes& attributes, Bytes replaced = {});

}  // namespace branchly
