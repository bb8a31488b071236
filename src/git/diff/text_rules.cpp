#include "git/diff/text_rules.hpp"

#include "base/charset.hpp"
#include "base/text.hpp"

namespace branchly {

void significant_part(Bytes line, Whitespace ignored, std::string& into) {
  while (ignored != Whitespace::exact && !line.empty() && is_blank(line.back())) line.remove_suffix(1);
  if (ignored == Whitespace::exact || ignored == Whitespace::eol) {
    into = line;
    return;
  }
  into.clear();
  for (const char c : line) {
    if (!is_blank(c)) {
      into += c;
    } else if (ignored == Whitespace::change && !into.ends_with(' ')) {
      into += ' ';
    }
  }
}

SharedBytes as_compared(SharedBytes content, const TextRules& rules) {
  if (!rules.decode_utf16 || !find_byte_order_mark(content.view())) return content;
  const auto text = try_decode_text(content.view());
  return text ? SharedBytes(*text) : content;
}

}  // namespace branchly
