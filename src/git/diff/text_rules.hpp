// What a caller can ask of every comparison of lines: diffs, blames and merges.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly {

// The white space that makes no difference: none, that at a line's end, any change in its amount, or all.
enum class Whitespace : uint8_t { exact, eol, change, all };

struct TextRules {
  Whitespace ignored = Whitespace::exact;
  // UTF-16 and UTF-32 with a byte-order mark are text.
  bool decode_utf16 = false;
};

// Fills `into` with what counts of a line.
void significant_part(Bytes line, Whitespace ignored, std::string& into);

// The content, or if the rules ask for it and it has a byte-order mark, its text as UTF-8.
SharedBytes as_compared(SharedBytes content, const TextRules& rules);

}  // namespace branchly
