#include "git/match/required_literals.hpp"

#include "base/text.hpp"

namespace branchly {
namespace {

// Each takes what follows its opening bracket, and is false if the end is in doubt.
bool skip_bracket_expression(Bytes& rest) {
  take_prefix(rest, "^");
  take_prefix(rest, "]");
  while (!take_prefix(rest, "]")) {
    if (rest.size() < 2 || rest.starts_with("[.") || rest.starts_with("[=") || rest.starts_with("\\c"))
      return false;
    const size_t length = rest.starts_with("[:") ? rest.find(":]") : rest.starts_with('\\') ? 1 : 0;
    if (length == Bytes::npos) return false;
    rest.remove_prefix(length + (length > 1 ? 2 : 1));
  }
  return true;
}

bool skip_group(Bytes& rest) {
  for (size_t depth = 1; depth > 0;) {
    if (rest.empty() || rest.starts_with("\\c")) return false;
    const char c = rest.front();
    rest.remove_prefix(c == '\\' && rest.size() > 1 ? 2 : 1);
    if (c == '[' && !skip_bracket_expression(rest)) return false;
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
  }
  return true;
}

// The longest run of characters that stand for themselves, up to the next `|`. Empty if anything is in doubt.
std::string take_branch_literal(Bytes& rest) {
  std::string longest;
  std::string run;
  const auto end_run = [&] {
    if (run.size() > longest.size()) longest = run;
    run.clear();
  };
  while (!rest.empty() && !rest.starts_with('|')) {
    const bool is_escaped = take_prefix(rest, "\\");
    if (rest.empty()) return {};
    const char c = rest.front();
    rest.remove_prefix(1);
    const bool is_word = is_ascii_letter(c) || is_ascii_digit(c);
    if (c >= ' ' && c <= '~' && (is_escaped ? !is_word : Bytes("()[{*+?.^$").find(c) == Bytes::npos)) {
      run += c;
      continue;
    }
    // Other escapes take further characters.
    if (is_escaped && Bytes("yYmMAZdDsSwW").find(c) == Bytes::npos) return {};
    if ((c == '*' || c == '?' || c == '{') && !run.empty()) run.pop_back();
    end_run();
    if (c == '{' && (rest.empty() || !is_ascii_digit(rest.front()))) return {};
    if (c == '{') take_until(rest, '}');
    if ((c == '(' && !skip_group(rest)) || (c == '[' && !skip_bracket_expression(rest))) return {};
  }
  end_run();
  return longest;
}

}  // namespace

std::vector<std::string> required_literals(Bytes pattern) {
  constexpr size_t kMostLiterals = 8;
  // Options at the start change the syntax, and a comment may stand between a character and its quantifier.
  const bool has_options = pattern.size() > 2 && pattern.starts_with("(?") && is_ascii_letter(pattern[2]);
  if (has_options || pattern.starts_with("***") || pattern.find("(?#") != Bytes::npos) return {};
  std::vector<std::string> literals;
  do {
    if (literals.emplace_back(take_branch_literal(pattern)).empty() || literals.size() > kMostLiterals)
      return {};
  } while (take_prefix(pattern, "|"));
  return literals;
}

}  // namespace branchly
