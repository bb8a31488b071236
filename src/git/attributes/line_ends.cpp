#include "git/attributes/line_ends.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

enum class Conversion : uint8_t { unspecified, never, always, if_text };

Conversion conversion_by(const Attribute& text) {
  if (text.is_unset()) return Conversion::never;
  if (text.is_set() || text.value == "input") return Conversion::always;
  return text.value == "auto" ? Conversion::if_text : Conversion::unspecified;
}

Conversion conversion_of(const PathAttributes& attributes) {
  for (const Attribute& text : {attributes.text, attributes.crlf}) {
    if (conversion_by(text) != Conversion::unspecified) return conversion_by(text);
  }
  return attributes.eol.value == "lf" || attributes.eol.value == "crlf" ? Conversion::always
                                                                        : Conversion::never;
}

// Stricter than a diff's test: no NUL, no CR alone, and at most one control character to 128 others.
bool is_safe_to_convert(Bytes content) {
  constexpr char kEndOfFile = '\x1a';
  if (content.ends_with(kEndOfFile)) content.remove_suffix(1);
  size_t controls = 0;
  size_t others = 0;
  for (size_t at = 0; at < content.size(); ++at) {
    const uint8_t byte = byte_at(content, at);
    if (byte == 0 || (byte == '\r' && !content.substr(at).starts_with("\r\n"))) return false;
    if (byte == '\r' || byte == '\n') continue;
    const bool is_control =
        byte == 0x7f || (byte < ' ' && Bytes("\b\t\f\x1b").find(content[at]) == Bytes::npos);
    ++(is_control ? controls : others);
  }
  return controls <= others / 128;
}

}  // namespace

std::optional<std::string> normalized(Bytes content, const PathAttributes& attributes, Bytes replaced) {
  const Conversion conversion = conversion_of(attributes);
  if (conversion == Conversion::never || !has_crlf(content)) return std::nullopt;
  if (conversion == Conversion::if_text &&
      (!is_safe_to_convert(content) || (has_crlf(replaced) && is_safe_to_convert(replaced))))
    return std::nullopt;
  std::string text;
  text.reserve(content.size());
  for (size_t end = 0; (end = content.find("\r\n")) != Bytes::npos; content.remove_prefix(end + 2)) {
    check_interrupts();
    text.append(content.substr(0, end)) += '\n';
  }
  return text.append(content);
}

}  // namespace branchly
