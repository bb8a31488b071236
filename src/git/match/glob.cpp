#include "git/match/glob.hpp"

#include <optional>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

using Set = std::bitset<256>;

// Each as pairs of a first and a last character.
constexpr std::pair<Bytes, Bytes> kNamedSets[] = {
    {"alnum", "09AZaz"},   {"alpha", "AZaz"},       {"blank", "  \t\t"}, {"cntrl", "\x01\x1f\x7f\x7f"},
    {"digit", "09"},       {"graph", "!~"},         {"lower", "az"},     {"print", " ~"},
    {"punct", "!/:@[`{~"}, {"space", "  \t\n\r\r"}, {"upper", "AZ"},     {"xdigit", "09AFaf"}};

void add_range(Set& set, unsigned first, unsigned last) {
  for (; first <= last; ++first) set.set(first);
}

bool add_named_set(Set& set, Bytes name) {
  for (const auto& [known, ranges] : kNamedSets) {
    for (size_t at = 0; known == name && at < ranges.size(); at += 2)
      add_range(set, byte_at(ranges, at), byte_at(ranges, at + 1));
    if (known == name) return true;
  }
  return false;
}

std::optional<uint8_t> take_character(Bytes& rest) {
  take_prefix(rest, "\\");
  if (rest.empty()) return std::nullopt;
  const uint8_t character = byte_at(rest, 0);
  rest.remove_prefix(1);
  return character;
}

// What stands between the brackets, and the closing one. That is an ordinary character if it comes first.
std::optional<Set> take_members(Bytes& rest) {
  Set set;
  do {
    const size_t close = rest.starts_with("[:") ? rest.find(']') : Bytes::npos;
    if (close != Bytes::npos && close > 2 && rest[close - 1] == ':') {
      if (!add_named_set(set, rest.substr(2, close - 3))) return std::nullopt;
      rest.remove_prefix(close + 1);
      continue;
    }
    const auto first = take_character(rest);
    const auto last = !rest.starts_with("-]") && take_prefix(rest, "-") ? take_character(rest) : first;
    if (!first || !last) return std::nullopt;
    add_range(set.set(*first), *first, *last);
  } while (!take_prefix(rest, "]"));
  return set;
}

}  // namespace

Glob::Glob(Bytes pattern, Options options) : options_(options) {
  for (Bytes rest = pattern; !rest.empty();) {
    if (rest.starts_with('*')) {
      take_stars(rest, rest.size() == pattern.size() || pattern[pattern.size() - rest.size() - 1] == '/');
    } else {
      tokens_.push_back({Token::Kind::one_of, take_bytes(rest, options)});
    }
  }
}

void Glob::take_stars(Bytes& rest, bool starts_part) {
  const size_t count = std::min(rest.find_first_not_of('*'), rest.size());
  rest.remove_prefix(count);
  const bool is_deep = count > 1 && starts_part;
  tokens_.push_back({!options_.by_part || (is_deep && rest.empty()) ? Token::Kind::anything
                     : is_deep && take_prefix(rest, "/")            ? Token::Kind::directories
                                                                    : Token::Kind::within_part});
}

Glob::ByteSet Glob::take_bytes(Bytes& rest, Options options) {
  const bool is_any = take_prefix(rest, "?");
  const bool is_list = !is_any && take_prefix(rest, "[");
  const bool is_negated = is_any || (is_list && (take_prefix(rest, "!") || take_prefix(rest, "^")));
  ByteSet set;
  if (is_list) {
    const auto members = take_members(rest);
    if (!members) return {};
    set = *members;
  } else if (const auto character = is_any ? std::nullopt : take_character(rest)) {
    set.set(*character);
  }
  for (size_t lower = 'a'; options.ignore_case && lower <= 'z'; ++lower) {
    if (set[lower] || set[lower - 32]) set.set(lower).set(lower - 32);
  }
  if (is_negated) set.flip();
  if (options.by_part && (is_any || is_list)) set.reset('/');
  return set;
}

// After a mismatch, only the last wildcard of each reach needs to take more.
bool Glob::matches(Bytes text) const {
  struct Retry {
    size_t token = 0;
    size_t offset = Bytes::npos;
  };
  Retry near;
  Retry far;
  for (size_t token = 0, offset = 0; token < tokens_.size() || offset < text.size();) {
    if (token < tokens_.size() && tokens_[token].kind != Token::Kind::one_of) {
      near = {};
      (tokens_[token].kind == Token::Kind::within_part ? near : far) = {token + 1, offset};
      ++token;
    } else if (token < tokens_.size() && offset < text.size() &&
               tokens_[token].bytes[byte_at(text, offset)]) {
      ++token;
      ++offset;
    } else if (check_interrupts(); near.offset < text.size() && text[near.offset] != '/') {
      token = near.token;
      offset = ++near.offset;
    } else {
      if (far.offset < text.size() && tokens_[far.token - 1].kind == Token::Kind::directories)
        far.offset = text.find('/', far.offset);
      if (far.offset >= text.size()) return false;
      near = {};
      token = far.token;
      offset = ++far.offset;
    }
  }
  return true;
}

}  // namespace branchly
