// TOML's keys, strings, numbers and dates. Each function reads from `at`, and leaves it past what was read.
#pragma once

#include "data/formats/scanning.hpp"

namespace branchly {

// Joins the parts of a dotted key. No UTF-8 text holds it.
inline constexpr char kTomlKeySeparator = '\xff';

class TomlScalars {
 public:
  explicit TomlScalars(DataTree& tree) : tree_(tree), text_(tree.text()), gaps_(tree, Gaps::Comments::hash) {}

  // With the spaces after it.
  Bytes read_key(size_t& at);
  void read_value(size_t& at, DataNode& node);

 private:
  Bytes read_string(size_t& at, bool may_span_lines);
  void read_escape(size_t& at, bool spans_lines);
  bool set_number(DataNode& node, Bytes word);

  DataTree& tree_;
  Bytes text_;
  Gaps gaps_;
  std::string decoded_;
  std::string path_;
};

}  // namespace branchly
