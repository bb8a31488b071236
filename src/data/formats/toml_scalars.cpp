#include "data/formats/toml_scalars.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

enum TomlType : uint8_t { kTomlDate = 1, kTomlNotFinite, kTomlFloat };

bool is_bare_key_character(char c) { return is_ascii_letter(c) || is_ascii_digit(c) || c == '_' || c == '-'; }

// Exactly that many digits, for a number within the bounds.
std::optional<uint64_t> take_field(Bytes& rest, size_t digits, uint64_t least, uint64_t most) {
  const auto value = rest.size() >= digits ? parse_decimal(rest.substr(0, digits)) : std::nullopt;
  if (!value || *value < least || *value > most) return std::nullopt;
  rest.remove_prefix(digits);
  return value;
}

bool take_date(Bytes& rest) {
  const auto year = take_field(rest, 4, 0, 9999);
  const auto month = year && take_prefix(rest, "-") ? take_field(rest, 2, 1, 12) : std::nullopt;
  if (!month) return false;
  const bool is_leap = *year % 4 == 0 && (*year % 100 != 0 || *year % 400 == 0);
  const uint64_t days = *month == 2 ? (is_leap ? 29 : 28) : 30 + (*month + *month / 8) % 2;
  return take_prefix(rest, "-") && take_field(rest, 2, 1, days);
}

bool take_hour_and_minute(Bytes& rest) {
  return take_field(rest, 2, 0, 23) && take_prefix(rest, ":") && take_field(rest, 2, 0, 59);
}

bool take_time(Bytes& rest) {
  if (!take_hour_and_minute(rest)) return false;
  if (!take_prefix(rest, ":")) return true;
  if (!take_field(rest, 2, 0, 60)) return false;
  if (!take_prefix(rest, ".")) return true;
  const size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size());
  rest.remove_prefix(digits);
  return digits > 0;
}

bool is_date_or_time(Bytes word) {
  if (word.size() > 2 && word[2] == ':') return take_time(word) && word.empty();
  if (!take_date(word)) return false;
  if (word.empty()) return true;
  if (!(take_prefix(word, "T") || take_prefix(word, "t") || take_prefix(word, " ")) || !take_time(word))
    return false;
  if (take_prefix(word, "+") || take_prefix(word, "-")) return take_hour_and_minute(word) && word.empty();
  return word.empty() || word == "Z" || word == "z";
}

// Appends one or more of `digits`, which may have single underscores between them.
bool take_digit_run(Bytes& rest, Bytes digits, std::string& to) {
  const auto is_digit = [&] { return !rest.empty() && digits.find(rest.front()) != Bytes::npos; };
  do {
    if (!is_digit()) return false;
    to += rest.front();
    rest.remove_prefix(1);
  } while (is_digit() || take_prefix(rest, "_"));
  return true;
}

std::optional<std::string> toml_number(Bytes rest) {
  constexpr Bytes kDigits = "0123456789";
  std::string json;
  for (const auto& [prefix, base] : {std::pair("0x", 16), {"0o", 8}, {"0b", 2}}) {
    if (take_prefix(rest, prefix))
      return take_digit_run(rest, "0123456789abcdefABCDEF", json) && rest.empty() ? to_decimal(json, base)
                                                                                  : std::nullopt;
  }
  const auto take_sign = [&] { json += take_prefix(rest, "-") ? "-" : (take_prefix(rest, "+"), ""); };
  take_sign();
  if (take_prefix(rest, "0")) {
    json += '0';
  } else if (!take_digit_run(rest, kDigits, json)) {
    return std::nullopt;
  }
  if (take_prefix(rest, ".") && !take_digit_run(rest, kDigits, json += '.')) return std::nullopt;
  if (take_prefix(rest, "e") || take_prefix(rest, "E")) {
    json += 'e';
    take_sign();
    if (!take_digit_run(rest, kDigits, json)) return std::nullopt;
  }
  return rest.empty() ? std::optional(json) : std::nullopt;
}

}  // namespace

Bytes TomlScalars::read_key(size_t& at) {
  path_.clear();
  for (size_t parts = 1;; ++parts, at = gaps_.after_spaces(at + 1)) {
    const size_t start = at;
    while (is_bare_key_character(gaps_.at(at))) ++at;
    if (at == start && gaps_.at(at) != '"' && gaps_.at(at) != '\'') tree_.fail(at, "a key is missing");
    const Bytes part = at > start ? text_.substr(start, at - start) : read_string(at, false);
    at = gaps_.after_spaces(at);
    if (gaps_.at(at) != '.') return parts == 1 ? part : tree_.keep(path_.append(part));
    if (parts == kDeepestData) tree_.fail(at, "it nests deeper than 1000");
    path_.append(part) += kTomlKeySeparator;
  }
}

void TomlScalars::read_escape(size_t& at, bool spans_lines) {
  const char letter = gaps_.at(++at);
  if (const size_t known = Bytes("btnfre\"\\").find(letter); known != Bytes::npos) {
    decoded_ += "\b\t\n\f\r\x1b\"\\"[known];
    ++at;
  } else if (spans_lines && is_blank(gaps_.at(gaps_.after_spaces(at)))) {
    while (is_blank(gaps_.at(at))) ++at;
  } else {
    const size_t digits = letter == 'x' ? 2 : letter == 'u' ? 4 : letter == 'U' ? 8 : 0;
    const auto code = digits > 0 ? parse_hex(text_.substr(at + 1), digits) : std::nullopt;
    if (!code || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000))
      tree_.fail(at, "a string has a bad escape");
    append_utf8(decoded_, *code);
    at += 1 + digits;
  }
}

Bytes TomlScalars::read_string(size_t& at, bool may_span_lines) {
  const size_t opening = at;
  const char quote = text_[at];
  const auto quotes_here = [&] {
    return std::min(text_.substr(at, 6).find_first_not_of(quote), text_.substr(at, 6).size());
  };
  const bool spans_lines = may_span_lines && quotes_here() >= 3;
  const size_t fence = spans_lines ? 3 : 1;
  at += fence;
  if (spans_lines && (gaps_.at(at) == '\n' || gaps_.at(at) == '\r')) at = gaps_.next_line(at);
  const size_t start = at;
  for (decoded_.clear();; check_interrupts()) {
    const char c = gaps_.at(at);
    if (at == text_.size() || (c == '\n' && !spans_lines)) tree_.fail(opening, "a string is not closed");
    if (c == quote && quotes_here() >= fence) break;
    if (c == '\\' && quote == '"') {
      read_escape(at, spans_lines);
    } else if (++at; c != '\r') {
      decoded_ += c;
    }
  }
  // Up to two more quotes before the closing three are content.
  const size_t extra = spans_lines ? std::min<size_t>(quotes_here() - fence, 2) : 0;
  decoded_.append(extra, quote);
  at += extra + fence;
  const Bytes source = text_.substr(start, decoded_.size());
  return source == decoded_ ? source : tree_.keep(decoded_);
}

bool TomlScalars::set_number(DataNode& node, Bytes word) {
  if (const Bytes size = word.substr(word.starts_with('+') || word.starts_with('-') ? 1 : 0);
      size == "inf" || size == "nan") {
    DataTree::set_scalar(node, DataNode::Kind::string,
                         size == "nan"    ? "NaN"
                         : word[0] == '-' ? "-Infinity"
                                          : "Infinity",
                         kTomlNotFinite);
    return true;
  }
  const auto json = toml_number(word);
  if (!json) return false;
  tree_.set_number(node, *json == word ? word : tree_.keep(*json));
  if (tree_.purpose() == Purpose::merge && json->find_first_of(".e") != Bytes::npos)
    node.digest = digest_of(node.digest, kTomlFloat);
  return true;
}

void TomlScalars::read_value(size_t& at, DataNode& node) {
  using Kind = DataNode::Kind;
  if (gaps_.at(at) == '"' || gaps_.at(at) == '\'')
    return DataTree::set_scalar(node, Kind::string, read_string(at, true));
  const size_t start = at;
  // One space may part a date from its time.
  for (char c = 0; is_bare_key_character(c = gaps_.at(at)) || c == '+' || c == '.' || c == ':' ||
                   (c == ' ' && at == start + 10 && is_ascii_digit(gaps_.at(at + 1)));)
    ++at;
  const Bytes word = text_.substr(start, at - start);
  if (word == "true" || word == "false") return DataTree::set_scalar(node, Kind::boolean, word);
  if (is_date_or_time(word)) return DataTree::set_scalar(node, Kind::string, word, kTomlDate);
  if (!set_number(node, word))
    tree_.fail(start, word.empty() ? "a value is missing"
                                   : in_quotes(word) + " is no number, date or boolean, and has no quotes");
}

}  // namespace branchly
