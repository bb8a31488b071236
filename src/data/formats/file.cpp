#include "data/formats/file.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/json_writer.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "data/formats/readers.hpp"

namespace branchly {
namespace {

DataContent read_data(DataTree& tree, const DataRequest& request) {
  if (tree.text().size() > kLargestDataFile) fail_invalid("it is larger than 128 MB");
  switch (request.format) {
    case DataFormat::json:
      return read_json(tree);
    case DataFormat::yaml:
      return read_yaml(tree);
    case DataFormat::toml:
      return read_toml(tree);
    case DataFormat::po:
      return read_po(tree);
    case DataFormat::csv:
    case DataFormat::tsv:
      break;
  }
  return read_table(tree, request);
}

Bytes as_json_string(Bytes text) {
  if (is_valid_text(text)) return text;
  fail_invalid(
      concat("the string ", in_quotes(text), " holds a NUL, a lone surrogate or a byte that is not text"));
}

}  // namespace

DataFile::DataFile(Bytes text, const DataRequest& request)
    : tree_(text, request.purpose, request.similar != nullptr ? &request.similar->tree_ : nullptr) {
  try {
    content_ = read_data(tree_, request);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid) throw;
    problem_ = error.what();
    return;
  }
  if (const size_t newline = text.find('\n'); content_.line_end.empty() && newline != Bytes::npos)
    content_.line_end = text.substr(0, newline).ends_with('\r') ? "\r\n" : "\n";
}

std::string to_json(const DataNode& value) {
  constexpr Limit kSize{nullptr, "size of a file's keys and values as JSON in bytes", 255 * kMegabyte};
  JsonWriter json;
  uint64_t size = 0;
  // The containers that are open, each with how many of its items are done.
  std::vector<std::pair<const DataNode*, size_t>> open;
  const auto begin = [&](const DataNode& node) {
    kSize.check(size += node.key.size() + node.value.size());
    if (!node.is_container()) {
      node.kind == DataNode::Kind::string ? json.string(as_json_string(node.value)) : json.raw(node.value);
      return;
    }
    node.kind == DataNode::Kind::map ? json.begin_object() : json.begin_array();
    open.emplace_back(&node, 0);
  };
  for (begin(value); !open.empty();) {
    check_interrupts();
    const DataNode& container = *open.back().first;
    const bool is_map = container.kind == DataNode::Kind::map;
    if (const size_t next = open.back().second++; next < container.items.size()) {
      if (is_map) json.key(as_json_string(container.items[next].key));
      begin(container.items[next]);
    } else {
      is_map ? json.end_object() : json.end_array();
      open.pop_back();
    }
  }
  return json.take();
}

}  // namespace branchly
