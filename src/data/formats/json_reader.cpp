// RapidJSON is of no use here: it refuses numbers past a double's range and lone surrogates, which are valid.
#include "base/text.hpp"
#include "data/formats/readers.hpp"
#include "data/formats/scanning.hpp"

namespace branchly {
namespace {

class JsonReader {
 public:
  explicit JsonReader(DataTree& tree)
      : tree_(tree), text_(tree.text()), gaps_(tree, Gaps::Comments::slashes) {}

  DataContent run() {
    read_item(false);
    while (tree_.depth() > 0) {
      const bool in_map = tree_.container().kind == Kind::map;
      const bool follows_item = !tree_.items().empty();
      const bool follows_comma = follows_item && tree_.items().back().comma_at != 0;
      if (const size_t next = gaps_.next_token(at_); gaps_.at(next) == (in_map ? '}' : ']')) {
        has_trailing_comma_ |= follows_comma;
        at_ = next + 1;
        end_item(tree_.close());
      } else if (follows_item && !follows_comma) {
        tree_.fail(next, in_map ? "a comma or a closing brace is missing"
                                : "a comma or a closing bracket is missing");
      } else if (tree_.reuse(at_)) {
        at_ = tree_.items().back().end;
      } else {
        read_item(in_map);
      }
    }
    if (const size_t rest = gaps_.next_token(at_); rest < text_.size())
      tree_.fail(rest, "text follows the value");
    tree_.items().back().end = text_.size();
    return {.written = &tree_.root(),
            .values = &tree_.root(),
            .is_lenient = has_trailing_comma_ || gaps_.saw_comment()};
  }

 private:
  using Kind = DataNode::Kind;

  void read_item(bool has_key) {
    DataNode& node = tree_.add(at_);
    node.label_at = at_ = gaps_.next_token(at_);
    if (has_key) {
      if (gaps_.at(at_) != '"') tree_.fail(at_, "a key in double quotes is missing");
      node.key = read_string();
      at_ = gaps_.next_token(at_);
      if (!take(':')) tree_.fail(at_, "a colon is missing");
      at_ = gaps_.next_token(at_);
    }
    node.text_at = at_;
    if (const char first = gaps_.at(at_); first == '{' || first == '[') {
      node.body_at = at_ = gaps_.after_remark(at_ + 1);
      return tree_.open(first == '{' ? Kind::map : Kind::list, Layout::flow);
    }
    read_scalar(node);
    end_item(node);
  }

  void end_item(DataNode& node) {
    node.trail_at = at_;
    if (tree_.depth() == 0) return;
    gaps_.end_flow_item(node);
    at_ = node.end;
  }

  bool take(char c) {
    const bool is_there = gaps_.at(at_) == c;
    at_ += is_there ? 1 : 0;
    return is_there;
  }

  void read_scalar(DataNode& node) {
    const char first = gaps_.at(at_);
    if (first == '"') return DataTree::set_scalar(node, Kind::string, read_string());
    if (first == '-' || is_ascii_digit(first)) return tree_.set_number(node, read_number());
    const Bytes word = first == 't' ? "true" : first == 'f' ? "false" : "null";
    if (!text_.substr(at_).starts_with(word)) tree_.fail(at_, "a value is missing");
    at_ += word.size();
    DataTree::set_scalar(node, first == 'n' ? Kind::null : Kind::boolean, word);
  }

  void skip_digits() {
    if (!is_ascii_digit(gaps_.at(at_))) tree_.fail(at_, "a number lacks a digit");
    while (is_ascii_digit(gaps_.at(at_))) ++at_;
  }

  Bytes read_number() {
    const size_t start = at_;
    take('-');
    if (!take('0')) skip_digits();
    if (take('.')) skip_digits();
    if (take('e') || take('E')) {
      if (!take('+')) take('-');
      skip_digits();
    }
    return text_.substr(start, at_ - start);
  }

  Bytes read_string() {
    decoded_.clear();
    for (size_t start = ++at_;; start = at_) {
      while (at_ < text_.size() && text_[at_] != '"' && text_[at_] != '\\' && byte_at(text_, at_) >= ' ')
        ++at_;
      const Bytes plain = text_.substr(start, at_ - start);
      if (take('"')) return decoded_.empty() ? plain : tree_.keep(decoded_.append(plain));
      if (!take('\\')) tree_.fail(at_, "a string is not closed, or holds a control character");
      decoded_ += plain;
      read_escape();
    }
  }

  void read_escape() {
    if (const size_t letter = Bytes("\"\\/bfnrt").find(gaps_.at(at_)); letter != Bytes::npos) {
      decoded_ += "\"\\/\b\f\n\r\t"[letter];
      ++at_;
      return;
    }
    auto code = take('u') ? parse_hex(text_.substr(at_), 4) : std::nullopt;
    if (!code) tree_.fail(at_, "a string has a bad escape");
    at_ += 4;
    const bool may_pair = *code >> 10 == 0x36 && text_.substr(at_).starts_with("\\u");
    if (const auto low = may_pair ? parse_hex(text_.substr(at_ + 2), 4) : std::nullopt;
        low && *low >> 10 == 0x37) {
      code = 0x10000 + ((*code & 0x3ff) << 10 | (*low & 0x3ff));
      at_ += 6;
    }
    append_utf8(decoded_, *code);
  }

  DataTree& tree_;
  Bytes text_;
  Gaps gaps_;
  size_t at_ = 0;
  std::string decoded_;
  bool has_trailing_comma_ = false;
};

}  // namespace

DataContent read_json(DataTree& tree) { return JsonReader(tree).run(); }

}  // namespace branchly
