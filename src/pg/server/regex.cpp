#include "pg/server/regex.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/match/required_literals.hpp"
#include "pg/server/cell.hpp"
#include "pg/server/encoding.hpp"

extern "C" {
#include <catalog/pg_collation.h>
#include <regex/regex.h>
#include <utils/builtins.h>
}

namespace branchly::pg {
namespace {

constexpr Limit kLongestPattern{nullptr, "length of a pattern in bytes", kMegabyte};
// PostgreSQL matches on a copy with four bytes for each character.
constexpr size_t kLargestSearchedWhole = 4 * kMegabyte;
constexpr size_t kLongestSearchedLine = 200 * kMegabyte;

// Within brackets, `\b` is a backspace in other dialects too.
void warn_of_backspace(Bytes source) {
  bool in_brackets = false;
  for (size_t at = 0; at + 1 < source.size() && !source.starts_with("***="); ++at) {
    if (source[at] == '[' || source[at] == ']') in_brackets = source[at] == '[';
    if (source[at] != '\\' || source[++at] != 'b' || in_brackets) continue;
    warn(Error(ErrorCode::invalid, R"(in PostgreSQL's regular expressions, \b is a backspace)")
             .hint(R"(For a word boundary, write \y.)"));
    return;
  }
}

}  // namespace

Regex::Regex(Bytes source, Options options)
    : flags_((options.is_fixed ? REG_QUOTE : REG_ADVANCED) | (options.ignore_case ? REG_ICASE : 0)) {
  kLongestPattern.check(source.size());
  source_ = reinterpret_cast<text*>(DatumGetPointer(Cell::raw(source).datum()));
  is_plain_ = options.is_fixed && !source.empty() &&
              (options.ignore_case ? is_ascii(source) : is_server_text(source));
  // With these, a line on its own can match where the same line within its file does not.
  for (const Bytes context : {"\\A", "\\Z", "(?", "***"})
    is_line_local_ &= options.is_fixed || source.find(context) == Bytes::npos;
  if (!is_plain_) {
    parse_guarded([&] {
      RE_compile_and_execute(source_, const_cast<char*>(""), 0, flags_, DEFAULT_COLLATION_OID, 0, nullptr);
    });
  }
  if (is_plain_) literals_.emplace_back(source, options.ignore_case);
  if (options.is_fixed) return;
  warn_of_backspace(source);
  for (const std::string& literal : required_literals(source))
    literals_.emplace_back(literal, options.ignore_case);
  is_plain_ = literals_.size() == 1 && literals_.front().size() == source.size();
}

bool Regex::matches(Bytes text) const { return search(text.substr(0, kLongestSearchedLine), flags_); }

bool Regex::matches_a_line_of(Bytes text) const {
  if (!may_match_a_line_of(text)) return false;
  for (; !text.empty(); check_interrupts()) {
    if (matches(take_until(text, '\n'))) return true;
  }
  return false;
}

bool Regex::may_match_a_line_of(Bytes text) const {
  // A short literal is on too many lines to spare the expression many.
  const bool is_telling = !literals_.empty() && std::ranges::all_of(literals_, [](const LiteralSearch& each) {
    return each.size() >= 3;
  });
  // A line is matched without its CR too.
  const bool goes_by_lines =
      is_telling || !is_line_local_ || text.size() > kLargestSearchedWhole || text.find('\r') != Bytes::npos;
  if (goes_by_lines) return literals_.empty() || search(text, std::nullopt);
  return search(text, flags_ | ((flags_ & REG_QUOTE) != 0 ? 0 : REG_NEWLINE));
}

// Without flags it looks only for the literals.
bool Regex::search(Bytes text, std::optional<int> flags) const {
  std::string shown;
  if (!is_server_text(text)) text = shown = prose_for_server(text);
  if (!literals_.empty() &&
      std::ranges::none_of(literals_, [&](const LiteralSearch& each) { return each.occurs_in(text); }))
    return false;
  if (is_plain_ || !flags) return true;
  return guarded([&] {
    return RE_compile_and_execute(source_, const_cast<char*>(text.data()), static_cast<int>(text.size()),
                                  *flags, DEFAULT_COLLATION_OID, 0, nullptr);
  });
}

}  // namespace branchly::pg
