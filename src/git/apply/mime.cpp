#include "git/apply/mime.hpp"

#include "base/base64.hpp"
#include "base/charset.hpp"
#include "base/interrupt.hpp"
#include "base/object_id.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

std::string from_quoted_printable(Bytes text, char underscore) {
  std::string bytes;
  while (!text.empty()) {
    check_interrupts();
    if (take_prefix(text, "=\n") || take_prefix(text, "=\r\n")) continue;
    const auto byte = text.starts_with('=') && text.size() > 2 ? from_hex(text.substr(1, 2)) : std::nullopt;
    bytes += byte ? byte->front() : text.front() == '_' ? underscore : text.front();
    text.remove_prefix(byte ? 3 : 1);
  }
  return bytes;
}

// Takes "=?charset?q?text?=" off the front of `from`, if it is there.
std::optional<std::string> take_encoded_word(Bytes& from) {
  Bytes rest = from;
  if (!take_prefix(rest, "=?")) return std::nullopt;
  const Bytes charset = take_until(rest, '?');
  const Bytes form = take_until(rest, '?');
  const Bytes text = take_until(rest, '?');
  const char letter = form.size() == 1 ? ascii_lower(form.front()) : ' ';
  if ((letter != 'q' && letter != 'b') || !take_prefix(rest, "=")) return std::nullopt;
  from = rest;
  const std::string bytes = letter == 'q' ? from_quoted_printable(text, ' ') : from_mime_base64(text);
  // A character may run on into the next word.
  const bool is_utf8 = charset == "UTF-8" || charset == "utf-8";
  return is_utf8 ? bytes : decode_text(bytes, charset, "a header of the mail");
}

}  // namespace

std::string decode_mail_header(Bytes value) {
  std::string text;
  // Blanks between two encoded words do not count.
  size_t after_word = Bytes::npos;
  while (!value.empty()) {
    check_interrupts();
    if (const auto word = take_encoded_word(value)) {
      if (after_word != Bytes::npos && trimmed(Bytes(text).substr(after_word)).empty())
        text.resize(after_word);
      after_word = text.append(*word).size();
    } else {
      text += value.front();
      value.remove_prefix(1);
    }
  }
  return text;
}

std::string decode_mail_body(Bytes body, Bytes encoding) {
  if (encoding == "base64") return from_mime_base64(body);
  return encoding == "quoted-printable" ? from_quoted_printable(body, '_') : std::string(body);
}

}  // namespace branchly
