// Showing arbitrary bytes as text, and reading them back.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

bool is_ascii(Bytes bytes);

// The length of the longest prefix that is valid UTF-8 and holds no NUL.
size_t valid_text_length(Bytes bytes);
inline bool is_valid_text(Bytes bytes) { return valid_text_length(bytes) == bytes.size(); }

enum class HighBytes : uint8_t { keep_utf8, escape };

// Prose as valid text: each byte that is not becomes `\xNN`.
std::string escape_text(Bytes bytes, HighBytes high = HighBytes::keep_utf8);

// In double quotes with C escapes, as Git quotes a path.
std::string c_quote(Bytes bytes, HighBytes high = HighBytes::escape);

// A path as Git prints it: quoted only if it holds a control character, `"`, `\` or a byte past ASCII.
std::string git_quote_path(Bytes path);

// Takes a C-quoted string off the front of `from`. Nothing if there is no well-formed one.
std::optional<std::string> take_c_quoted(Bytes& from);

// A path or ref name as valid text. It is quoted when it is not valid text, or would read as quoted.
std::string show_name(Bytes name);

// The inverse of show_name.
std::string read_shown_name(Bytes text);

// With % escapes for all but letters, digits, "-._~" and the marks in `kept`.
std::string percent_encoded(Bytes text, Bytes kept = {});
// A % that starts no escape stands for itself.
std::string percent_decoded(Bytes text);

// A decimal number of digits alone. Nothing if it is anything else, or too large.
std::optional<uint64_t> parse_decimal(Bytes digits);

// Without spaces, tabs and line ends at either end.
Bytes trimmed(Bytes text BRANCHLY_BORROWED);

// The choice that `word` is the start of, or is within two slips of typing from.
std::optional<std::string> likely_meant(Bytes word, const std::vector<std::string>& choices);

inline char ascii_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
std::string ascii_lower(Bytes text);

inline bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_ascii_letter(char c) { return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z'; }
// Whether it has only ASCII letters, digits and these marks.
bool is_made_of(Bytes text, Bytes marks);
// A space, a tab or a line end.
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

}  // namespace branchly
