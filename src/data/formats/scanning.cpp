#include "data/formats/scanning.hpp"

#include <charconv>

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {

size_t Gaps::after_comment(size_t from) {
  const bool has_slashes = comments_ == Comments::slashes && at(from) == '/';
  if (has_slashes && at(from + 1) == '*') {
    const size_t close = text_.find("*/", from + 2);
    if (close == Bytes::npos) tree_.fail(from, "a comment is not closed");
    saw_comment_ = true;
    return close + 2;
  }
  if (comments_ == Comments::hash ? at(from) != '#' : !has_slashes || at(from + 1) != '/') return from;
  saw_comment_ = true;
  while (from < text_.size() && text_[from] != '\n' && text_[from] != '\r') ++from;
  return from;
}

size_t Gaps::next_token(size_t from) {
  for (;; check_interrupts()) {
    while (is_blank(at(from))) ++from;
    if (at(from) != '#' && at(from) != '/') return from;
    const size_t end = after_comment(from);
    if (end == std::exchange(from, end)) return from;
  }
}

size_t Gaps::after_remark(size_t from) {
  const size_t first = after_spaces(from);
  const size_t end = after_comment(first);
  const char next = at(after_spaces(end));
  return end > first && (next == '\n' || next == '\r') ? end : from;
}

void Gaps::end_flow_item(DataNode& item) {
  const size_t next = next_token(item.trail_at);
  if (at(next) == ',') item.comma_at = next;
  item.end = after_remark(item.comma_at != 0 ? next + 1 : item.trail_at);
}

std::optional<uint32_t> parse_hex(Bytes text, size_t count) {
  uint32_t value = 0;
  if (text.size() < count ||
      std::from_chars(text.data(), text.data() + count, value, 16).ptr != text.data() + count)
    return std::nullopt;
  return value;
}

void append_utf8(std::string& to, uint32_t code_point) {
  const int more = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  to += static_cast<char>((more == 0 ? 0 : 0xff80 >> more) | code_point >> (6 * more));
  for (int left = more - 1; left >= 0; --left)
    to += static_cast<char>(0x80 | (code_point >> (6 * left) & 0x3f));
}

std::optional<std::string> to_decimal(Bytes digits, int base) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
  if (error != std::errc() || end != digits.data() + digits.size()) return std::nullopt;
  return std::to_string(value);
}

}  // namespace branchly
