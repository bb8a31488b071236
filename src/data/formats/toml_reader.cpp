// TOML 1.1 as it is written. The file is a map of its keys and then its sections, each under its whole path.
// A run of `[[name]]` sections is a list, whose elements hold the sections below them.
//
// Debian's toml++ is not safe in a server: a long dotted key overflows its stack.
#include "base/text.hpp"
#include "data/formats/readers.hpp"
#include "data/formats/toml_scalars.hpp"
#include "data/formats/toml_tables.hpp"

namespace branchly {
namespace {

class TomlReader {
 public:
  explicit TomlReader(DataTree& tree)
      : tree_(tree), text_(tree.text()), gaps_(tree, Gaps::Comments::hash), scalars_(tree) {}

  DataContent run() {
    check_characters();
    tree_.add(0);
    tree_.open(Kind::map, Layout::block);
    for (size_t first = 0; (first = gaps_.next_token(at_)) < text_.size();)
      text_[first] == '[' ? read_header(first) : read_entry(first);
    while (tree_.depth() > 1) close_block();
    at_ = text_.size();
    close_block();
    return {.written = &tree_.root(), .values = &gather_toml_tables(tree_, tree_.root())};
  }

 private:
  using Kind = DataNode::Kind;

  // No place in a file may hold these.
  void check_characters() const {
    if (const size_t valid = valid_text_length(text_); valid < text_.size())
      tree_.fail(valid, "it is not UTF-8 text");
    for (size_t at = 0; at < text_.size(); ++at) {
      const uint8_t c = byte_at(text_, at);
      if ((c < ' ' && c != '\t' && c != '\n' && (c != '\r' || gaps_.at(at + 1) != '\n')) || c == 0x7f)
        tree_.fail(at, "it holds a control character");
    }
  }

  void expect(Bytes token) {
    if (!text_.substr(at_).starts_with(token)) tree_.fail(at_, concat("\"", token, "\" is missing"));
    at_ += token.size();
  }

  size_t end_line() {
    const size_t rest = gaps_.after_spaces(at_);
    if (rest < text_.size() && text_[rest] != '#' && !is_blank(text_[rest]))
      tree_.fail(rest, "the line should end here");
    return at_ = gaps_.next_line(rest);
  }

  bool reuse() {
    if (!tree_.reuse(at_)) return false;
    at_ = tree_.items().back().end;
    return true;
  }

  void close_block() {
    DataNode& block = tree_.close();
    block.trail_at = block.end = at_;
  }

  // Closes what the header at `path` does not belong to.
  void leave_for(Bytes path, bool is_element) {
    while (tree_.depth() > 1) {
      const DataNode& open = tree_.container();
      const bool is_list = open.kind == Kind::list;
      const bool is_below = path.size() > open.key.size() && path.starts_with(open.key) &&
                            path[open.key.size()] == kTomlKeySeparator;
      if (is_list ? is_element && path == open.key : !open.is_section && is_below) return;
      close_block();
    }
  }

  void read_header(size_t first) {
    const bool is_element = gaps_.at(first + 1) == '[';
    size_t at = gaps_.after_spaces(first + (is_element ? 2 : 1));
    const Bytes path = scalars_.read_key(at);
    leave_for(path, is_element);
    if (is_element && tree_.container().kind != Kind::list) {
      DataNode& list = tree_.add(at_);
      list.key = path;
      list.is_section = list.is_implicit = true;
      tree_.open(Kind::list, Layout::block);
    }
    if (reuse()) return;
    DataNode& section = tree_.add(std::exchange(at_, at));
    section.key = path;
    section.is_section = !is_element;
    section.label_at = gaps_.line_start(first);
    expect(is_element ? "]]" : "]");
    section.text_at = section.body_at = end_line();
    tree_.open(Kind::map, Layout::block);
  }

  // A key with its value, which may be brackets within brackets.
  void read_entry(size_t first) {
    if (reuse()) return;
    const size_t depth = tree_.depth();
    read_item(gaps_.line_start(first), true);
    while (tree_.depth() > depth) {
      const bool in_map = tree_.container().kind == Kind::map;
      const size_t next = gaps_.next_token(at_);
      if (gaps_.at(next) == (in_map ? '}' : ']')) {
        at_ = next + 1;
        end_item(tree_.close());
      } else if (!tree_.items().empty() && tree_.items().back().comma_at == 0) {
        tree_.fail(next, "a comma or a closing bracket is missing");
      } else {
        read_item(next, in_map);
      }
    }
  }

  void read_item(size_t label, bool has_key) {
    DataNode& node = tree_.add(at_);
    node.label_at = label;
    at_ = gaps_.after_spaces(label);
    if (has_key) {
      node.key = scalars_.read_key(at_);
      expect("=");
    }
    node.text_at = at_ = gaps_.after_spaces(at_);
    if (const char first = gaps_.at(at_); first == '{' || first == '[') {
      node.body_at = at_ = gaps_.after_remark(at_ + 1);
      return tree_.open(first == '{' ? Kind::map : Kind::list, Layout::flow);
    }
    scalars_.read_value(at_, node);
    end_item(node);
  }

  void end_item(DataNode& node) {
    node.trail_at = at_;
    if (tree_.container().layout == Layout::flow) {
      gaps_.end_flow_item(node);
      at_ = node.end;
    } else {
      node.end = end_line();
    }
  }

  DataTree& tree_;
  Bytes text_;
  Gaps gaps_;
  TomlScalars scalars_;
  size_t at_ = 0;
};

}  // namespace

DataContent read_toml(DataTree& tree) { return TomlReader(tree).run(); }

}  // namespace branchly
