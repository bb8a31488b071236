#include "git/attributes/attribute_file.hpp"

#include <algorithm>

#include "base/charset.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

Bytes take_attribute_word(Bytes& rest) {
  rest = trimmed(rest);
  const Bytes word = rest.substr(0, rest.find_first_of(" \t\r"));
  rest.remove_prefix(word.size());
  return word;
}

bool is_attribute_name(Bytes name) {
  return !name.empty() && !name.starts_with('-') && std::all_of(name.begin(), name.end(), [](char c) {
    return is_ascii_letter(c) || is_ascii_digit(c) || c == '-' || c == '.' || c == '_';
  });
}

// One bad name spoils them all.
std::optional<Assignments> parse_assignments(Bytes rest) {
  using State = Attribute::State;
  Assignments assignments;
  for (Bytes word; !(word = take_attribute_word(rest)).empty();) {
    const State state = take_prefix(word, "-")          ? State::unset
                        : take_prefix(word, "!")        ? State::unspecified
                        : word.find('=') == Bytes::npos ? State::set
                                                        : State::valued;
    const Bytes name = take_until(word, '=');
    if (!is_attribute_name(name)) return std::nullopt;
    assignments.push_back({name, {state, state == State::valued ? word : ""}});
  }
  return assignments;
}

}  // namespace

AttributeRule::AttributeRule(Bytes pattern, Assignments assignments)
    : only_directories_(pattern.ends_with('/')), assignments_(std::move(assignments)) {
  if (only_directories_) pattern.remove_suffix(1);
  by_name_ = pattern.find('/') == Bytes::npos;
  take_prefix(pattern, "/");
  literal_ = pattern;
  is_ending_ = by_name_ && take_prefix(literal_, "*");
  if (literal_.find_first_of("*?[\\") != Bytes::npos) glob_.emplace(pattern, Glob::Options{.by_part = true});
}

bool AttributeRule::matches(Bytes path, bool is_directory) const {
  if (only_directories_ && !is_directory) return false;
  if (by_name_) path.remove_prefix(path.rfind('/') + 1);
  return glob_ ? glob_->matches(path) : is_ending_ ? path.ends_with(literal_) : path == literal_;
}

AttributeFile::AttributeFile(SharedBytes content) : content_(std::move(content)) {
  constexpr size_t kLongestLine = 2047;
  Bytes rest = content_.view();
  take_prefix(rest, kUtf8Mark);
  while (!rest.empty()) {
    check_interrupts();
    Bytes line = take_until(rest, '\n');
    line = take_until(line, '\0');
    if (line.size() - (line.ends_with('\r') ? 1 : 0) <= kLongestLine) read_line(trimmed(line));
  }
}

void AttributeFile::read_line(Bytes line) {
  if (line.empty() || line.starts_with('#')) return;
  Bytes pattern;
  Bytes rest = line;
  if (auto quoted = take_c_quoted(rest)) {
    pattern = unquoted_.emplace_back(std::move(*quoted));
  } else {
    pattern = take_attribute_word(rest = line);
  }
  auto assignments = parse_assignments(rest);
  if (!assignments || pattern.starts_with('!')) return;
  if (pattern == "[attr]" || !take_prefix(pattern, "[attr]")) {
    rules_.emplace_back(pattern, std::move(*assignments));
  } else if (const Bytes name = take_attribute_word(pattern); is_attribute_name(name)) {
    macros_[name] = std::move(*assignments);
  }
}

const Assignments* AttributeFile::macro(Bytes name) const {
  const auto found = macros_.find(name);
  return found == macros_.end() ? nullptr : &found->second;
}

}  // namespace branchly
