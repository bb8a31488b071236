// libyaml's parser, with places as offsets in bytes.
#pragma once

#include <yaml.h>

#include "data/formats/tree.hpp"

namespace branchly {

class YamlEvents {
 public:
  // Throws `invalid` for a text that libyaml would misread, or be slow on.
  explicit YamlEvents(const DataTree& tree);
  YamlEvents(const YamlEvents&) = delete;
  YamlEvents& operator=(const YamlEvents&) = delete;
  ~YamlEvents();

  // The event lasts until the next call. Throws `invalid`.
  const yaml_event_t& next();

  // Of that event. A node starts with its anchor and tag, which are empty if it has none.
  size_t start() const { return start_; }
  size_t end() const { return end_; }
  Bytes anchor() const;
  Bytes tag() const;

 private:
  size_t offset_of(const yaml_mark_t& mark);

  const DataTree& tree_;
  bool is_ascii_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  size_t start_ = 0;
  size_t end_ = 0;
  // libyaml counts characters. This is the last place that was turned into bytes.
  size_t character_ = 0;
  size_t offset_ = 0;
};

}  // namespace branchly
