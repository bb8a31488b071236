#include "data/formats/yaml_events.hpp"

#include "base/charset.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

Bytes yaml_bytes(const yaml_char_t* text) {
  return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

void check_yaml_text(const DataTree& tree) {
  constexpr size_t kMostTagDirectives = 100;
  const Bytes text = tree.text();
  if (const size_t valid = valid_text_length(text); valid < text.size())
    tree.fail(valid, "it is not UTF-8 text");
  for (const Bytes odd : {"\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9"}) {
    if (const size_t at = text.find(odd); at != Bytes::npos)
      tree.fail(at, "U+0085, U+2028 and U+2029 end a line in YAML 1.1 but not in 1.2: write them as escapes");
  }
  if (text.starts_with(kUtf8Mark)) tree.fail(0, "it has a second byte-order mark");
  for (size_t at = 0; (at = text.find('\r', at)) != Bytes::npos; ++at) {
    if (!text.substr(at).starts_with("\r\n")) tree.fail(at, "a line ends in CR alone");
  }
  // libyaml compares each with all before it.
  for (size_t at = 0, count = 0; (at = text.find("\n%TAG", at)) != Bytes::npos; ++at) {
    if (++count > kMostTagDirectives) tree.fail(at + 1, "it has more than 100 %TAG directives");
  }
}

}  // namespace

YamlEvents::YamlEvents(const DataTree& tree) : tree_(tree), is_ascii_(is_ascii(tree.text())) {
  check_yaml_text(tree);
  if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
  const Bytes text = tree.text().empty() ? "" : tree.text();
  yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()), text.size());
  yaml_parser_set_encoding(&parser_, YAML_UTF8_ENCODING);
}

YamlEvents::~YamlEvents() {
  yaml_event_delete(&event_);
  yaml_parser_delete(&parser_);
}

size_t YamlEvents::offset_of(const yaml_mark_t& mark) {
  const Bytes text = tree_.text();
  if (is_ascii_) return std::min(mark.index, text.size());
  const auto is_inside_character = [&] {
    return offset_ < text.size() && (byte_at(text, offset_) & 0xc0) == 0x80;
  };
  for (; character_ < mark.index && offset_ < text.size(); ++character_) {
    for (++offset_; is_inside_character();) ++offset_;
  }
  for (; character_ > mark.index; --character_) {
    for (--offset_; is_inside_character();) --offset_;
  }
  return offset_;
}

const yaml_event_t& YamlEvents::next() {
  check_interrupts();
  yaml_event_delete(&event_);
  if (yaml_parser_parse(&parser_, &event_) == 0) {
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    tree_.fail(parser_.error == YAML_READER_ERROR ? parser_.problem_offset : offset_of(parser_.problem_mark),
               concat(parser_.problem != nullptr ? parser_.problem : "it is malformed",
                      parser_.context != nullptr ? concat(" ", parser_.context) : ""));
  }
  start_ = offset_of(event_.start_mark);
  end_ = offset_of(event_.end_mark);
  return event_;
}

Bytes YamlEvents::anchor() const {
  return yaml_bytes(event_.type == YAML_ALIAS_EVENT           ? event_.data.alias.anchor
                    : event_.type == YAML_SCALAR_EVENT        ? event_.data.scalar.anchor
                    : event_.type == YAML_MAPPING_START_EVENT ? event_.data.mapping_start.anchor
                                                              : event_.data.sequence_start.anchor);
}

Bytes YamlEvents::tag() const {
  return yaml_bytes(event_.type == YAML_SCALAR_EVENT          ? event_.data.scalar.tag
                    : event_.type == YAML_MAPPING_START_EVENT ? event_.data.mapping_start.tag
                                                              : event_.data.sequence_start.tag);
}

}  // namespace branchly
