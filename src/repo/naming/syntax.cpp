#include "repo/naming/syntax.hpp"

namespace branchly {

size_t find_closing_brace(Bytes text) {
  size_t depth = 1;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\\') {
      ++at;
    } else if (text[at] == '{') {
      ++depth;
    } else if (text[at] == '}' && --depth == 0) {
      return at;
    }
  }
  return Bytes::npos;
}

size_t find_outside_braces(Bytes revision, Bytes wanted, size_t from) {
  for (size_t at = from; at < revision.size() && !revision.starts_with(":/"); ++at) {
    const Bytes rest = revision.substr(at);
    if (rest.starts_with(wanted)) return at;
    if (!rest.starts_with("@{") && !rest.starts_with("^{")) continue;
    const size_t close = find_closing_brace(rest.substr(2));
    if (close == Bytes::npos) break;
    at += 2 + close;
  }
  return Bytes::npos;
}

std::optional<RevisionRange> split_range(Bytes revisions) {
  const size_t dots = find_outside_braces(revisions, "..");
  if (dots == Bytes::npos) return std::nullopt;
  Bytes right = revisions.substr(dots + 2);
  const bool is_symmetric = take_prefix(right, ".");
  return RevisionRange{dots == 0 ? "HEAD" : revisions.substr(0, dots), right.empty() ? "HEAD" : right,
                       is_symmetric};
}

std::optional<ParentShorthand> split_parent_shorthand(Bytes revisions) {
  const size_t caret = revisions.rfind('^');
  if (caret == Bytes::npos || revisions.starts_with(":/")) return std::nullopt;
  Bytes number = revisions.substr(caret + 1);
  if (number == "!" || number == "@") return ParentShorthand{revisions.substr(0, caret), number.front(), ""};
  if (!take_prefix(number, "-") || number.find_first_not_of("0123456789") != Bytes::npos) return std::nullopt;
  return ParentShorthand{revisions.substr(0, caret), '-', number.empty() ? "1" : number};
}

}  // namespace branchly
