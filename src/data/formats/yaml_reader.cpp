// libyaml checks the syntax and says where each scalar and bracket is. What lies between them is worked out
// here.
#include <map>

#include "base/error.hpp"
#include "base/text.hpp"
#include "data/formats/readers.hpp"
#include "data/formats/scanning.hpp"
#include "data/formats/yaml_events.hpp"
#include "data/formats/yaml_values.hpp"

namespace branchly {
namespace {

class YamlReader {
 public:
  explicit YamlReader(DataTree& tree)
      : tree_(tree), text_(tree.text()), gaps_(tree, Gaps::Comments::hash), events_(tree) {}

  DataContent run() {
    tree_.add(0);
    tree_.open(Kind::list, Layout::documents);
    open_.emplace_back();
    for (const yaml_event_t* event = nullptr; (event = &events_.next())->type != YAML_STREAM_END_EVENT;)
      take(*event);
    // A file of comments alone is one document, which is null.
    if (tree_.items().empty()) set_yaml_scalar(tree_, tree_.add(0), "", true, "");
    tree_.items().back().end = text_.size();
    DataNode& stream = tree_.close();
    stream.trail_at = stream.end = text_.size();
    return {.written = &stream, .values = stream.items.size() == 1 ? stream.items.data() : &stream};
  }

 private:
  using Kind = DataNode::Kind;

  // How much a node is, once its aliases are followed.
  struct Weight {
    size_t values = 0;
    size_t bytes = 0;
  };
  struct Anchored {
    // Nothing while it is being read.
    std::optional<DataNode> node;
    size_t start = 0;
    Bytes as_key = {};
    Weight weight = {};
  };
  // What is known of a node from its first event until its last.
  struct Pending {
    std::string anchor;
    size_t start = 0;
    uint64_t tag = 0;
    Weight before = {};
  };
  struct Open {
    Pending pending;
    bool is_flow = false;
    // The last item has its key, and awaits its value.
    bool has_key = false;
  };

  void take(const yaml_event_t& event) {
    switch (event.type) {
      case YAML_DOCUMENT_START_EVENT:
        tree_.add(done_);
        if (event.data.document_start.implicit == 0) advance(events_.end());
        return;
      case YAML_DOCUMENT_END_EVENT:
        return end_document(event.data.document_end.implicit == 0);
      case YAML_ALIAS_EVENT:
        return read_alias();
      case YAML_SCALAR_EVENT:
        return read_scalar({reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length},
                           event.data.scalar.style);
      case YAML_MAPPING_START_EVENT:
        return open(Kind::map, event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE);
      case YAML_SEQUENCE_START_EVENT:
        return open(Kind::list, event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE);
      case YAML_MAPPING_END_EVENT:
      case YAML_SEQUENCE_END_EVENT:
        return close();
      default:
        return;
    }
  }

  size_t advance(size_t to) { return done_ = std::max(done_, std::min(to, text_.size())); }
  bool at_line_start() const { return done_ == 0 || text_[done_ - 1] == '\n'; }
  bool ends_word(size_t at) const { return at >= text_.size() || is_blank(text_[at]); }

  // Comments after the last item belong to the document's own container, where more items may come.
  void end_document(bool has_marker) {
    DataNode& document = tree_.items().back();
    const size_t next = gaps_.next_token(done_);
    advance(next == text_.size() ? next : gaps_.line_start(next));
    if (document.layout == Layout::indented) document.trail_at = done_;
    if (has_marker) advance(gaps_.next_line(events_.end()));
    document.end = done_;
  }

  DataNode& begin_node() {
    const Open& parent = open_.back();
    const size_t first = gaps_.next_token(done_);
    if (parent.is_flow && (gaps_.at(first) == '?' || (gaps_.at(first) == ':' && !parent.has_key)) &&
        !ends_word(first + 1))
      tree_.fail(first,
                 "a value in brackets starts with ? or :, which YAML 1.1 and 1.2 read differently: put it in "
                 "quotes");
    if (tree_.depth() == 1 || parent.has_key) return tree_.items().back();
    DataNode& item = tree_.add(done_);
    item.label_at = advance(first);
    return item;
  }

  Pending begin_pending() {
    Pending pending{std::string(events_.anchor()), events_.start(), 0, weight_};
    if (tree_.purpose() == Purpose::merge && !events_.tag().empty())
      pending.tag = digest_of(events_.tag()).low;
    if (pending.anchor.empty()) return pending;
    const size_t name = text_.find("&" + pending.anchor, pending.start);
    const size_t end = name == Bytes::npos ? name : name + 1 + pending.anchor.size();
    if (!ends_word(end) && Bytes(",]}").find(text_[end]) == Bytes::npos)
      tree_.fail(end, "an anchor's name may hold only letters, digits, - and _");
    anchors_[pending.anchor] = {std::nullopt, pending.start};
    return pending;
  }

  void read_alias() {
    DataNode& node = begin_node();
    node.text_at = advance(events_.start());
    const auto found = anchors_.find(events_.anchor());
    if (found == anchors_.end() || !found->second.node) {
      tree_.fail(done_,
                 concat("the alias ", in_quotes(events_.anchor()),
                        found == anchors_.end() ? " has no anchor before it" : " is inside its own anchor"));
    }
    const Anchored& anchored = found->second;
    node.kind = anchored.node->kind;
    node.value = anchored.node->value;
    node.items = anchored.node->items;
    node.digest = anchored.node->digest;
    weight_ = {weight_.values + anchored.weight.values, weight_.bytes + anchored.weight.bytes};
    if (weight_.values > kMostDataValues || weight_.bytes > kLargestDataFile)
      tree_.fail(done_, "its aliases stand for more than two million values, or 128 MB");
    advance(events_.end());
    end_node(node, {}, anchored.as_key);
  }

  // Unless its header has a plus, the blank lines after a block scalar lead to what follows.
  size_t end_of_block_scalar(Bytes content) const {
    size_t end = events_.end();
    if (content.ends_with("\n\n") || content == "\n") return end;
    for (size_t at = end; at > done_ && is_blank(text_[at - 1]); --at) {
      if (text_[at - 1] == '\n') end = at;
    }
    const Bytes last_line = content.substr(content.substr(0, content.size() - 1).rfind('\n') + 1);
    return !last_line.empty() && trimmed(last_line).empty() ? events_.end() : end;
  }

  // YAML takes the end of the file for a line end there, and libyaml does not.
  bool ends_in_open_line(Bytes source, Bytes content) const {
    const bool keeps_blank_lines = take_until(source, '\n').find('+') != Bytes::npos;
    return (keeps_blank_lines || content.ends_with(' ')) && text_.ends_with(' ') &&
           gaps_.after_spaces(events_.end()) == text_.size() &&
           gaps_.after_spaces(gaps_.line_start(text_.size())) == text_.size();
  }

  void read_scalar(Bytes content, yaml_scalar_style_t style) {
    DataNode& node = begin_node();
    Pending pending = begin_pending();
    const bool is_block = style == YAML_LITERAL_SCALAR_STYLE || style == YAML_FOLDED_SCALAR_STYLE;
    if (events_.start() == events_.end()) {
      // An empty value stands right after its colon or dash, if it has one.
      const size_t first = gaps_.next_token(done_);
      node.text_at = advance(events_.start() > first ? first + 1 : done_);
    } else {
      node.text_at = advance(events_.start());
      advance(is_block ? end_of_block_scalar(content) : events_.end());
    }
    const Bytes source = text_.substr(node.text_at, done_ - node.text_at);
    if (is_block && ends_in_open_line(source, content))
      tree_.fail(text_.size(), "a block scalar ends in a line of spaces with no line end");
    content = content == source ? source : tree_.keep(content);
    set_yaml_scalar(tree_, node, content, style == YAML_PLAIN_SCALAR_STYLE, events_.tag());
    weight_ = {weight_.values + 1, weight_.bytes + content.size()};
    end_node(node, pending, content);
  }

  // A block starts in the line of its parent's dash, or else with the comments above its first item.
  size_t start_of_block(size_t first) const {
    size_t start = first;
    while (start > done_ && text_[start - 1] == ' ') --start;
    if (start > 0 && text_[start - 1] != '\n') return first;
    while (start > done_) {
      const size_t above = gaps_.line_start(start - 1);
      const char c = gaps_.at(gaps_.after_spaces(above));
      if (above < done_ || (c != '#' && !is_blank(c))) break;
      start = above;
    }
    return start;
  }

  void open(Kind kind, bool is_flow) {
    DataNode& node = begin_node();
    const size_t end = events_.end();
    const char before = end > 0 ? text_[end - 1] : '\0';
    // A single pair in a flow list needs no braces.
    const bool has_bracket = is_flow && end > events_.start() && before == (kind == Kind::map ? '{' : '[');
    if (has_bracket) {
      node.text_at = advance(end - 1);
      advance(gaps_.after_remark(end));
    } else {
      node.text_at =
          is_flow ? done_ : advance(start_of_block(kind == Kind::list && before == '-' ? end - 1 : end));
    }
    node.body_at = done_;
    open_.push_back({begin_pending(), is_flow});
    ++weight_.values;
    tree_.open(kind, has_bracket ? Layout::flow : is_flow ? Layout::whole : Layout::indented);
  }

  void close() {
    if (tree_.purpose() == Purpose::read && tree_.container().kind == Kind::map)
      follow_merge_keys(tree_, tree_.items());
    DataNode& node = tree_.close();
    if (node.layout == Layout::flow) advance(events_.end());
    const Pending pending = std::move(open_.back().pending);
    open_.pop_back();
    end_node(node, pending, {});
  }

  void end_node(DataNode& node, const Pending& pending, Bytes as_key) {
    node.trail_at = done_;
    if (pending.tag != 0) node.digest = digest_of(node.digest, pending.tag);
    if (const auto found = anchors_.find(pending.anchor);
        found != anchors_.end() && found->second.start == pending.start) {
      found->second = {node,
                       pending.start,
                       as_key,
                       {weight_.values - pending.before.values, weight_.bytes - pending.before.bytes}};
    }
    Open& parent = open_.back();
    if (tree_.container().kind == Kind::map && !std::exchange(parent.has_key, !parent.has_key))
      return make_key(node, as_key);
    if (tree_.container().layout == Layout::flow) {
      gaps_.end_flow_item(node);
      advance(node.end);
    } else if (!parent.is_flow && !at_line_start()) {
      advance(gaps_.next_line(done_));
    }
    node.end = done_;
  }

  // What was read is the item's key, and its value is still to come.
  void make_key(DataNode& item, Bytes scalar) const {
    if (item.is_container() && tree_.purpose() == Purpose::read)
      tree_.fail(item.text_at, "a key is itself a list or a map, as in a template's {{ }}");
    item.key = item.is_container() ? item.text() : scalar;
    item.layout = Layout::whole;
    item.value = {};
    item.items = {};
  }

  DataTree& tree_;
  Bytes text_;
  Gaps gaps_;
  YamlEvents events_;
  // How much of the text has been given to nodes.
  size_t done_ = 0;
  std::vector<Open> open_;
  std::map<std::string, Anchored, std::less<>> anchors_;
  Weight weight_;
};

}  // namespace

DataContent read_yaml(DataTree& tree) { return YamlReader(tree).run(); }

}  // namespace branchly
