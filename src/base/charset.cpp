#include "base/charset.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/object_id.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// UTF-32's little-endian mark starts with UTF-16's, so it comes first.
constexpr ByteOrderMark kMarks[] = {{kUtf8Mark, "UTF-8"},
                                    {{"\xff\xfe\0\0", 4}, "UTF-32LE"},
                                    {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
                                    {"\xff\xfe", "UTF-16LE"},
                                    {"\xfe\xff", "UTF-16BE"}};

// Empty unless it is a plain name: iconv reads options after a slash.
std::string iconv_name(Bytes encoding) {
  std::string name = ascii_lower(encoding);
  if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos) return {};
  if (name == "utf8") return "utf-8";
  if (name == "latin-1") return "latin1";
  if (name.starts_with("win") && parse_decimal(Bytes(name).substr(3))) return "cp" + name.substr(3);
  if (name.starts_with("iso_8859_") || name.starts_with("euc_"))
    std::replace(name.begin(), name.end(), '_', '-');
  return name;
}

class Converter {
 public:
  Converter(const char* to, const char* from) : handle_(iconv_open(to, from)) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    if (is_open()) iconv_close(handle_);
  }

  bool is_open() const { return reinterpret_cast<intptr_t>(handle_) != -1; }

  // Returns how much of `input` was valid.
  size_t convert(Bytes input, std::string& out) {
    char* in = const_cast<char*>(input.data());
    size_t in_left = input.size();
    for (bool more = true; more;) {
      check_interrupts();
      char buffer[16384];
      char* end = buffer;
      size_t room = sizeof buffer;
      // The last call, with no input, lets go of a character that was held back for combining.
      const bool flushing = in_left == 0;
      const bool stopped = iconv(handle_, flushing ? nullptr : &in, &in_left, &end, &room) == SIZE_MAX;
      more = stopped ? errno == E2BIG : !flushing;
      out.append(buffer, end);
    }
    return input.size() - in_left;
  }

 private:
  iconv_t handle_;
};

[[noreturn]] void fail_unknown_encoding(Bytes encoding) {
  throw Error(ErrorCode::invalid, "unknown encoding " + in_quotes(encoding))
      .hint("Use a name such as LATIN1, WIN1252 or UTF-16LE.");
}

Converter encoder_for(Bytes encoding) {
  const std::string name = iconv_name(encoding);
  if (name.empty() || !Converter(name.c_str(), "UTF-8").is_open()) fail_unknown_encoding(encoding);
  return {name.c_str(), "UTF-8"};
}

}  // namespace

std::optional<ByteOrderMark> find_byte_order_mark(Bytes content) {
  for (const ByteOrderMark& mark : kMarks) {
    if (content.starts_with(mark.bytes)) return mark;
  }
  return std::nullopt;
}

std::string decode_text(Bytes content, Bytes encoding, Bytes subject) {
  const auto mark = find_byte_order_mark(content);
  const size_t skipped = mark ? mark->bytes.size() : 0;
  content.remove_prefix(skipped);
  const bool assumed = !mark && encoding.empty();
  if (mark || assumed) encoding = mark ? mark->encoding : "UTF-8";

  const std::string name = iconv_name(encoding);
  std::string text;
  size_t valid = 0;
  if (name == "utf-8") {
    text = content.substr(0, valid = valid_text_length(content));
  } else if (Converter converter("UTF-8", name.c_str()); !name.empty() && converter.is_open()) {
    valid = converter.convert(content, text);
  } else {
    fail_unknown_encoding(encoding);
  }
  const size_t nul = text.find('\0');
  if (valid == content.size() && nul == std::string::npos) return text;

  const Bytes before = Bytes(text).substr(0, nul);
  const uint64_t line = 1 + std::count(before.begin(), before.end(), '\n');
  const bool is_nul = nul != std::string::npos || (name == "utf-8" && content[valid] == '\0');
  const std::string cause = is_nul ? "a NUL byte"
                                   : concat("the byte 0x", to_hex(content.substr(valid, 1)), " at offset ",
                                            std::to_string(skipped + valid));
  throw Error(ErrorCode::invalid,
              concat(subject, " is not ", encoding, " text: line ", std::to_string(line), " has ", cause))
      .with("encoding", encoding)
      .with("line", line)
      .hint(concat(!assumed ? "Read"
                   : is_nul ? "If it is UTF-16, pass encoding => 'UTF-16LE' or 'UTF-16BE'; or read"
                            : "Pass its encoding, such as encoding => 'WIN1252'; or read",
                   " its bytes with branchly_read."));
}

std::optional<std::string> try_decode_text(Bytes content, Bytes encoding) {
  try {
    return decode_text(content, encoding, "it");
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::string encode_text(Bytes utf8, Bytes encoding, Bytes subject) {
  std::string bytes;
  const Bytes done = utf8.substr(0, encoder_for(encoding).convert(utf8, bytes));
  if (done.size() == utf8.size()) return bytes;
  const uint64_t line = 1 + std::count(done.begin(), done.end(), '\n');
  throw Error(ErrorCode::invalid, concat(subject, " has a character on line ", std::to_string(line), " that ",
                                         encoding, " lacks"))
      .with("encoding", encoding)
      .with("line", line);
}

std::optional<std::string> decode_reversibly(Bytes content, Bytes encoding) {
  Converter encoder = encoder_for(encoding);
  Converter decoder("UTF-8", iconv_name(encoding).c_str());
  std::string text;
  std::string again;
  if (!decoder.is_open() || decoder.convert(content, text) != content.size()) return std::nullopt;
  encoder.convert(text, again);
  return again == content && is_valid_text(text) ? std::optional(std::move(text)) : std::nullopt;
}

std::string encode_text(Bytes utf8, const ByteOrderMark& mark) {
  std::string bytes(mark.bytes);
  Converter converter(mark.encoding, "UTF-8");
  if (!converter.is_open() || converter.convert(utf8, bytes) != utf8.size())
    fail_invalid(concat("cannot write the text as ", mark.encoding));
  return bytes;
}

}  // namespace branchly
