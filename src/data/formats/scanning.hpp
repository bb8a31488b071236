// What the readers share: stepping over blanks and comments, and reading escapes.
#pragma once

#include <optional>

#include "data/formats/tree.hpp"

namespace branchly {

// Offsets go in and come out. None is past the end of the text.
class Gaps {
 public:
  enum class Comments : uint8_t { hash, slashes };

  Gaps(const DataTree& tree, Comments comments) : tree_(tree), text_(tree.text()), comments_(comments) {}

  // A NUL past the end.
  char at(size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }
  size_t after_spaces(size_t from) const {
    while (at(from) == ' ' || at(from) == '\t') ++from;
    return from;
  }
  // Past spaces, line ends and comments.
  size_t next_token(size_t from);
  size_t line_start(size_t within) const { return within == 0 ? 0 : text_.rfind('\n', within - 1) + 1; }
  size_t next_line(size_t within) const { return std::min(text_.find('\n', within), text_.size() - 1) + 1; }
  // Past a comment that runs to the end of this line, if there is one, and not past that end.
  size_t after_remark(size_t from);
  // Gives an item of a flow, whose value is done, its comma and the comment beside it.
  void end_flow_item(DataNode& item);

  bool saw_comment() const { return saw_comment_; }

 private:
  size_t after_comment(size_t from);

  const DataTree& tree_;
  Bytes text_;
  Comments comments_;
  bool saw_comment_ = false;
};

// The value of exactly `count` hex digits at the front of `text`.
std::optional<uint32_t> parse_hex(Bytes text, size_t count);
// Surrogates are written like any other code point.
void append_utf8(std::string& to, uint32_t code_point);
// Digits of that base as a decimal number. Nothing if they are not, or need more than 64 bits.
std::optional<std::string> to_decimal(Bytes digits, int base);

}  // namespace branchly
