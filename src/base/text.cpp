#include "base/text.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "base/object_id.hpp"

namespace branchly {
namespace {

constexpr Bytes kEscaped = "\a\b\t\n\v\f\r\"\\";
constexpr Bytes kEscapeLetters = "abtnvfr\"\\";
constexpr uint64_t kHighBits = 0x8080808080808080;

// The length of the multi-byte character at the front of `bytes`, or 0 if there is no valid one.
size_t wide_character_length(Bytes bytes) {
  const uint8_t lead = byte_at(bytes, 0);
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (bytes.size() < length) return 0;
  // The second byte's range rules out overlong forms, surrogates and values past U+10FFFF.
  const uint8_t lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const uint8_t highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (byte_at(bytes, 1) < lowest || byte_at(bytes, 1) > highest) return 0;
  for (size_t i = 2; i < length; ++i) {
    if ((byte_at(bytes, i) & 0xc0) != 0x80) return 0;
  }
  return length;
}

template <size_t Count>
bool are_ascii_words(const char* from) {
  uint64_t seen = 0;
#pragma GCC unroll 4
  for (size_t at = 0; at < Count; ++at) {
    uint64_t word = 0;
    std::memcpy(&word, from + 8 * at, sizeof word);
    seen |= word;
  }
  return (seen & kHighBits) == 0;
}

bool needs_escape(char c) {
  const auto byte = static_cast<uint8_t>(c);
  return byte < 0x20 || byte >= 0x7f || c == '"' || c == '\\';
}

bool is_octal(char c) { return c >= '0' && c <= '7'; }

}  // namespace

bool is_ascii(Bytes bytes) {
  uint8_t seen = 0;
  for (const char c : bytes) seen |= static_cast<uint8_t>(c);
  return seen < 0x80;
}

size_t valid_text_length(Bytes bytes) {
  bytes = bytes.substr(0, bytes.find('\0'));
  size_t at = 0;
  while (at < bytes.size()) {
    while (at + 32 <= bytes.size() && are_ascii_words<4>(&bytes[at])) at += 32;
    while (at + 8 <= bytes.size() && are_ascii_words<1>(&bytes[at])) at += 8;
    if (at == bytes.size()) break;
    const size_t length = byte_at(bytes, at) < 0x80 ? 1 : wide_character_length(bytes.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

std::string escape_text(Bytes bytes, HighBytes high) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const uint8_t byte = byte_at(bytes, 0);
    size_t length = byte != 0 && byte < 0x80 ? 1 : 0;
    if (byte >= 0x80 && high == HighBytes::keep_utf8) length = wide_character_length(bytes);
    if (length > 0) {
      text.append(bytes.substr(0, length));
    } else {
      text.append({'\\', 'x', "0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]});
    }
    bytes.remove_prefix(std::max<size_t>(length, 1));
  }
  return text;
}

std::string c_quote(Bytes bytes, HighBytes high) {
  std::string text = "\"";
  while (!bytes.empty()) {
    const uint8_t byte = byte_at(bytes, 0);
    size_t length = needs_escape(bytes[0]) ? 0 : 1;
    if (byte >= 0x80 && high == HighBytes::keep_utf8) length = wide_character_length(bytes);
    if (length > 0) {
      text.append(bytes.substr(0, length));
    } else if (const size_t letter = kEscaped.find(bytes[0]); letter != Bytes::npos) {
      text.append({'\\', kEscapeLetters[letter]});
    } else {
      const auto digit = [byte](int shift) { return static_cast<char>('0' + (byte >> shift & 7)); };
      text.append({'\\', digit(6), digit(3), digit(0)});
    }
    bytes.remove_prefix(std::max<size_t>(length, 1));
  }
  return text + '"';
}

std::string git_quote_path(Bytes path) {
  return std::any_of(path.begin(), path.end(), needs_escape) ? c_quote(path) : std::string(path);
}

std::optional<std::string> take_c_quoted(Bytes& from) {
  Bytes rest = from;
  if (!take_prefix(rest, "\"")) return std::nullopt;
  std::string bytes;
  while (!take_prefix(rest, "\"")) {
    if (rest.size() < 2) return std::nullopt;
    if (rest[0] != '\\') {
      bytes += rest[0];
      rest.remove_prefix(1);
    } else if (const size_t letter = kEscapeLetters.find(rest[1]); letter != Bytes::npos) {
      bytes += kEscaped[letter];
      rest.remove_prefix(2);
    } else if (rest.size() >= 4 && rest[1] >= '0' && rest[1] <= '3' && is_octal(rest[2]) &&
               is_octal(rest[3])) {
      bytes += static_cast<char>((rest[1] - '0') << 6 | (rest[2] - '0') << 3 | (rest[3] - '0'));
      rest.remove_prefix(4);
    } else {
      return std::nullopt;
    }
  }
  from = rest;
  return bytes;
}

std::string show_name(Bytes name) {
  const bool plain = is_valid_text(name) && (!name.starts_with('"') || read_shown_name(name) == name);
  return plain ? std::string(name) : c_quote(name);
}

std::string read_shown_name(Bytes text) {
  Bytes rest = text;
  auto unquoted = take_c_quoted(rest);
  // Quotes with no escape between them are part of the name: Git would not have added them.
  const bool was_quoted = unquoted && rest.empty() && text.find('\\') != Bytes::npos;
  return was_quoted ? std::move(*unquoted) : std::string(text);
}

std::string percent_encoded(Bytes text, Bytes kept) {
  constexpr Bytes kHexDigits = "0123456789ABCDEF";
  std::string encoded;
  for (const char& c : text) {
    const auto byte = static_cast<uint8_t>(c);
    if (is_made_of({&c, 1}, "-._~") || kept.find(c) != Bytes::npos) {
      encoded += c;
    } else {
      encoded += {'%', kHexDigits[byte >> 4], kHexDigits[byte & 15]};
    }
  }
  return encoded;
}

std::string percent_decoded(Bytes text) {
  std::string plain;
  while (!text.empty()) {
    const auto escaped = text.size() > 2 && text[0] == '%' ? from_hex(text.substr(1, 2)) : std::nullopt;
    plain += escaped ? escaped->front() : text[0];
    text.remove_prefix(escaped ? 3 : 1);
  }
  return plain;
}

std::optional<uint64_t> parse_decimal(Bytes digits) {
  uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

std::string ascii_lower(Bytes text) {
  std::string lower(text);
  for (char& c : lower) c = ascii_lower(c);
  return lower;
}

bool is_made_of(Bytes text, Bytes marks) {
  return std::all_of(text.begin(), text.end(), [&](char c) {
    return is_ascii_letter(c) || is_ascii_digit(c) || marks.find(c) != Bytes::npos;
  });
}

Bytes trimmed(Bytes text) {
  constexpr Bytes kBlank = " \t\r\n";
  const size_t first = text.find_first_not_of(kBlank);
  return first == Bytes::npos ? text.substr(0, 0)
                              : text.substr(first, text.find_last_not_of(kBlank) - first + 1);
}

std::optional<std::string> likely_meant(Bytes word, const std::vector<std::string>& choices) {
  std::optional<std::string> best;
  size_t fewest = 3;
  for (const std::string& choice : choices) {
    // For each start of the choice, the edits that lead to it from what has been read of the word.
    std::vector<size_t> edits(choice.size() + 1);
    std::iota(edits.begin(), edits.end(), 0);
    for (const char c : word) {
      size_t diagonal = edits[0]++;
      for (size_t i = 1; i < edits.size(); ++i) {
        const size_t replaced = diagonal + (ascii_lower(c) == choice[i - 1] ? 0 : 1);
        diagonal = std::exchange(edits[i], std::min({replaced, edits[i] + 1, edits[i - 1] + 1}));
      }
    }
    const size_t slips = !word.empty() && choice.starts_with(word) ? 0 : edits.back();
    if (slips < fewest) best = choice;
    fewest = std::min(fewest, slips);
  }
  return best;
}

}  // namespace branchly
