// Text in other encodings than UTF-8. Nothing here guesses.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

inline constexpr Bytes kUtf8Mark = "\xef\xbb\xbf";

struct ByteOrderMark {
  Bytes bytes;
  const char* encoding;
};

std::optional<ByteOrderMark> find_byte_order_mark(Bytes content);

// As UTF-8, without a byte-order mark. A mark decides the encoding; without one it is `encoding`, by
// iconv's name or PostgreSQL's, or else UTF-8. Throws `invalid` with the cause, led by `subject`.
std::string decode_text(Bytes content, Bytes encoding, Bytes subject);

// The same, but nothing where that would throw.
std::optional<std::string> try_decode_text(Bytes content, Bytes encoding = {});

// UTF-8 text in `encoding`, with no mark added. Throws `invalid` if that lacks a character, led by `subject`.
std::string encode_text(Bytes utf8, Bytes encoding, Bytes subject);

// As UTF-8 from which that gives back the same bytes, so with its mark. Nothing if there is no such text.
std::optional<std::string> decode_reversibly(Bytes content, Bytes encoding);

// The inverse of decode_text, for the encoding of a mark, which it puts first.
std::string encode_text(Bytes utf8, const ByteOrderMark& mark);

}  // namespace branchly
