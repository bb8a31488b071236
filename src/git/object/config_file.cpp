#include "git/object/config_file.hpp"

#include <optional>

#include "base/charset.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

bool is_config_letter(char c) { return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z'; }
bool is_config_name(char c) { return is_config_letter(c) || (c >= '0' && c <= '9') || c == '-'; }
bool is_config_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

class ConfigReader {
 public:
  explicit ConfigReader(Bytes text) : rest_(text) { take_prefix(rest_, kUtf8Mark); }

  void read(FunctionRef<void(Bytes, Bytes)> visit) {
    for (bool is_sound = true; is_sound && !rest_.empty();) {
      const char c = take();
      if (c == '#' || c == ';') {
        take_until(rest_, '\n');
      } else if (c == '[') {
        is_sound = read_section();
      } else if (c != '\n' && !is_config_blank(c)) {
        is_sound = is_config_letter(c) && read_setting(c, visit);
      }
    }
  }

 private:
  // CRLF and the end of the text both read as a newline.
  char take() {
    check_interrupts();
    if (rest_.empty() || take_prefix(rest_, "\r\n")) return '\n';
    const char c = rest_.front();
    rest_.remove_prefix(1);
    return c;
  }

  bool read_section() {
    section_.clear();
    char c = take();
    for (; is_config_name(c) || c == '.'; c = take()) section_ += ascii_lower(c);
    if (!is_config_blank(c)) return c == ']' && !section_.empty();
    while (is_config_blank(c)) c = take();
    if (c != '"') return false;
    section_ += '.';
    while ((c = take()) != '"') {
      if (c == '\\') c = take();
      if (c == '\n') return false;
      section_ += c;
    }
    return take() == ']';
  }

  bool read_setting(char c, FunctionRef<void(Bytes, Bytes)> visit) {
    std::string name = section_ + '.';
    for (; is_config_name(c); c = take()) name += ascii_lower(c);
    while (c == ' ' || c == '\t') c = take();
    if (c == '\n') {
      visit(name.c_str(), "");
      return true;
    }
    const auto value = c == '=' ? read_value() : std::nullopt;
    // As in Git, a NUL ends either.
    if (value) visit(name.c_str(), value->c_str());
    return value.has_value();
  }

  std::optional<std::string> read_value() {
    std::string value;
    std::string blanks;
    bool is_quoted = false;
    for (char c = take(); c != '\n'; c = take()) {
      if (!is_quoted && (c == '#' || c == ';')) {
        take_until(rest_, '\n');
        break;
      }
      if (!is_quoted && is_config_blank(c)) {
        if (!value.empty()) blanks += ' ';
        continue;
      }
      value += std::exchange(blanks, {});
      if (c == '"') {
        is_quoted = !is_quoted;
      } else if (c != '\\') {
        value += c;
      } else if (c = take(); c != '\n') {
        const size_t escape = Bytes("ntb\"\\").find(c);
        if (escape == Bytes::npos) return std::nullopt;
        value += "\n\t\b\"\\"[escape];
      }
    }
    return is_quoted ? std::nullopt : std::optional(value);
  }

  Bytes rest_;
  std::string section_;
};

}  // namespace

void for_each_setting(Bytes text, FunctionRef<void(Bytes, Bytes)> visit) { ConfigReader(text).read(visit); }

}  // namespace branchly
