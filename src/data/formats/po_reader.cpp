// A gettext catalogue is a map of its messages, each under its msgid, after its context and U+0004 if it has
// one. A message is a map of its keywords and its kinds of comment, and the header's msgstr a map of its
// fields.
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/formats/readers.hpp"
#include "data/formats/scanning.hpp"

namespace branchly {
namespace {

// What tools write anew whenever they save. No two versions agree on these, and none is worth a conflict.
constexpr Bytes kPoIncidentals[] = {"references",       "extracted",       "previous",   "POT-Creation-Date",
                                    "PO-Revision-Date", "Last-Translator", "X-Generator"};

struct PoLine {
  bool is_blank() const { return field.empty() && content.empty(); }
  bool is_comment() const { return !field.empty() && !field.starts_with("msg"); }

  // A keyword or a kind of comment. A line that goes on with a string has none.
  Bytes field;
  Bytes content;
  bool is_obsolete = false;
  size_t end = 0;
};

class PoReader {
 public:
  explicit PoReader(DataTree& tree) : tree_(tree), text_(tree.text()), gaps_(tree, Gaps::Comments::hash) {}

  DataContent run() {
    tree_.add(0);
    tree_.open(Kind::map, Layout::block);
    while (at_ < text_.size()) {
      tree_.reuse(at_) ? static_cast<void>(at_ = tree_.items().back().end) : read_message();
    }
    DataNode& catalogue = tree_.close();
    catalogue.trail_at = catalogue.end = text_.size();
    return {.written = &catalogue, .values = &catalogue, .stamp = tree_.keep(concat(revised_, created_))};
  }

 private:
  using Kind = DataNode::Kind;

  PoLine line_at(size_t start) const {
    PoLine line{.field = {}, .content = {}, .end = gaps_.next_line(start)};
    Bytes rest = trimmed(text_.substr(start, line.end - start));
    line.is_obsolete = take_prefix(rest, "#~");
    if (line.is_obsolete ? take_prefix(rest, "|") : take_prefix(rest, "#")) {
      line.field = line.is_obsolete || take_prefix(rest, "|") ? "previous"
                   : take_prefix(rest, ":")                   ? "references"
                   : take_prefix(rest, ".")                   ? "extracted"
                   : take_prefix(rest, ",")                   ? "flags"
                                                              : "comment";
    } else {
      line.field = trimmed(rest.substr(0, rest.find('"')));
      rest.remove_prefix(std::min(rest.find('"'), rest.size()));
      if (!line.field.empty() && !is_keyword(line.field))
        tree_.fail(start, in_quotes(line.field) + " is no keyword");
    }
    line.content = trimmed(rest);
    return line;
  }

  static bool is_keyword(Bytes word) {
    if (take_prefix(word, "msgstr["))
      return word.ends_with(']') && parse_decimal(word.substr(0, word.size() - 1));
    return word == "msgctxt" || word == "msgid" || word == "msgid_plural" || word == "msgstr";
  }

  void advance() {
    check_interrupts();
    line_ = line_at(at_ = line_.end);
  }

  void skip_blank_lines() {
    while (at_ < text_.size() && line_.is_blank()) advance();
  }

  void append_strings(std::string& to) const {
    Bytes rest = line_.content;
    do {
      if (!take_prefix(rest, "\"")) tree_.fail(at_, "a string in double quotes is missing");
      while (!take_prefix(rest, "\"")) {
        const size_t plain =
            std::find_if(rest.begin(), rest.end(), [](char c) { return c == '"' || c == '\\'; }) -
            rest.begin();
        if (plain == rest.size()) tree_.fail(at_, "a string is not closed");
        to += rest.substr(0, plain);
        rest.remove_prefix(plain);
        if (take_prefix(rest, "\\")) to += take_escape(rest);
      }
    } while (!(rest = trimmed(rest)).empty());
  }

  char take_escape(Bytes& rest) const {
    if (const size_t letter = rest.empty() ? Bytes::npos : Bytes("ntrabfv\\\"'?").find(rest[0]);
        letter != Bytes::npos) {
      rest.remove_prefix(1);
      return "\n\t\r\a\b\f\v\\\"'?"[letter];
    }
    const bool is_hex = take_prefix(rest, "x");
    const Bytes most = rest.substr(0, is_hex ? 2 : 3);
    const Bytes digits =
        most.substr(0, most.find_first_not_of(is_hex ? "0123456789abcdefABCDEF" : "01234567"));
    const auto value = to_decimal(digits, is_hex ? 16 : 8);
    if (!value) tree_.fail(at_, "a string has a bad escape");
    rest.remove_prefix(digits.size());
    return static_cast<char>(parse_decimal(*value).value_or(0));
  }

  void finish_field(DataNode& field, Bytes key, Bytes value, bool is_obsolete) {
    field.key = key;
    field.trail_at = field.end = at_;
    field.is_incidental =
        tree_.purpose() == Purpose::merge &&
        std::find(std::begin(kPoIncidentals), std::end(kPoIncidentals), key) != std::end(kPoIncidentals);
    DataTree::set_scalar(field, Kind::string, tree_.keep(value), is_obsolete ? 1 : 0);
  }

  bool goes_on() const { return at_ < text_.size() && line_.field.empty() && !line_.is_blank(); }

  void read_field(size_t lead) {
    DataNode& field = tree_.add(lead);
    field.label_at = field.text_at = at_;
    const PoLine first = line_;
    value_.clear();
    do {
      if (!first.is_comment() && line_.is_obsolete != first.is_obsolete)
        tree_.fail(at_, "a message is obsolete only in part");
      first.is_comment() ? static_cast<void>(value_.append(line_.content) += '\n') : append_strings(value_);
      advance();
    } while (first.is_comment() ? line_.field == first.field : goes_on());
    if (first.is_comment()) value_.pop_back();
    finish_field(field, first.field, value_, first.is_obsolete);
  }

  // `msgstr ""`, and then lines of the form "Name: value\n", each of which may be wrapped.
  void read_header_fields(size_t lead) {
    DataNode& header = tree_.add(lead);
    header.key = line_.field;
    header.label_at = at_;
    advance();
    header.text_at = header.body_at = at_;
    tree_.open(Kind::map, Layout::block);
    while (goes_on()) {
      DataNode& field = tree_.add(at_);
      for (value_.clear(); goes_on() && !value_.ends_with('\n'); advance()) append_strings(value_);
      Bytes value = value_;
      const Bytes name = tree_.keep(take_until(value, ':'));
      finish_field(field, name, trimmed(value), false);
      if (name == "PO-Revision-Date" && !field.value.starts_with("YEAR")) revised_ = field.value;
      if (name == "POT-Creation-Date") created_ = field.value;
    }
    tree_.close().trail_at = header.end = at_;
  }

  // What stands after the last message, if it is only comments, is the catalogue's closing.
  void read_message() {
    DataNode& message = tree_.add(at_);
    line_ = line_at(at_);
    skip_blank_lines();
    message.label_at = message.text_at = message.body_at = at_;
    tree_.open(Kind::map, Layout::block);
    std::optional<Bytes> context;
    std::optional<Bytes> id;
    bool is_translated = false;
    bool is_obsolete = false;
    for (size_t lead = at_; at_ < text_.size(); lead = at_, skip_blank_lines()) {
      const bool translates = line_.field.starts_with("msgstr");
      if (is_translated && !translates) break;
      check_order(context.has_value(), id.has_value(), is_obsolete);
      if (!line_.is_comment()) is_obsolete = line_.is_obsolete;
      const bool is_header = translates && !context && id == "" && !is_obsolete && line_.content == "\"\"";
      is_header ? read_header_fields(lead) : read_field(lead);
      const DataNode& field = tree_.items().back();
      if (field.key == "msgctxt") context = field.value;
      if (field.key == "msgid") id = field.value;
      is_translated |= translates;
    }
    if (!is_translated && (id || context)) tree_.fail(at_, "a message has no msgstr");
    if (is_translated) at_ = tree_.items().back().end;
    tree_.close().trail_at = message.end = at_;
    message.key = context ? tree_.keep(concat(*context, "\x04", *id)) : id.value_or("");
    if (!is_translated || (is_obsolete && tree_.purpose() == Purpose::read)) tree_.items().pop_back();
  }

  void check_order(bool has_context, bool has_id, bool is_obsolete) const {
    const bool follows_id = line_.field.starts_with("msgstr") || line_.field == "msgid_plural";
    if (line_.field.empty()) tree_.fail(at_, "a string has no keyword");
    if (follows_id != has_id || (has_context && !has_id && line_.field != "msgid"))
      tree_.fail(at_, has_id ? "a message has no msgstr" : "a message has no msgid");
    if ((has_context || has_id) && line_.is_obsolete != is_obsolete)
      tree_.fail(at_, "a message is obsolete only in part");
  }

  DataTree& tree_;
  Bytes text_;
  Gaps gaps_;
  // The line at hand, and where it starts.
  PoLine line_;
  size_t at_ = 0;
  std::string value_;
  Bytes revised_;
  Bytes created_;
};

}  // namespace

DataContent read_po(DataTree& tree) { return PoReader(tree).run(); }

}  // namespace branchly
