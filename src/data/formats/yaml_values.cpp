#include "data/formats/yaml_values.hpp"

#include <set>

#include "base/text.hpp"
#include "data/formats/scanning.hpp"

namespace branchly {
namespace {

bool is_one_of(Bytes word, std::initializer_list<Bytes> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

Bytes take_digits(Bytes& rest) {
  const Bytes digits =
      rest.substr(0, std::find_if_not(rest.begin(), rest.end(), is_ascii_digit) - rest.begin());
  rest.remove_prefix(digits.size());
  return digits;
}

// As JSON writes it; nothing if it is no number.
std::optional<std::string> yaml_decimal(Bytes rest) {
  const bool is_negative = take_prefix(rest, "-");
  if (!is_negative) take_prefix(rest, "+");
  Bytes whole = take_digits(rest);
  const Bytes fraction = take_prefix(rest, ".") ? take_digits(rest) : "";
  if (whole.empty() && fraction.empty()) return std::nullopt;
  const Bytes exponent = rest;
  if (take_prefix(rest, "e") || take_prefix(rest, "E")) {
    if (!take_prefix(rest, "-")) take_prefix(rest, "+");
    if (take_digits(rest).empty()) return std::nullopt;
  }
  if (!rest.empty()) return std::nullopt;
  while (whole.starts_with('0')) whole.remove_prefix(1);
  return concat(is_negative ? "-" : "", whole.empty() ? "0" : whole, fraction.empty() ? "" : ".", fraction,
                exponent);
}

std::optional<std::string> yaml_number(const DataTree& tree, const DataNode& node, Bytes content) {
  const bool is_hex = take_prefix(content, "0x");
  if (!is_hex && !take_prefix(content, "0o")) return yaml_decimal(content);
  if (content.empty() ||
      content.find_first_not_of(is_hex ? "0123456789abcdefABCDEF" : "01234567") != Bytes::npos)
    return std::nullopt;
  auto decimal = to_decimal(content, is_hex ? 16 : 8);
  if (!decimal) tree.fail(node.text_at, "a hex or octal number needs more than 64 bits: put it in quotes");
  return decimal;
}

void resolve_yaml_scalar(DataTree& tree, DataNode& node, Bytes content) {
  using Kind = DataNode::Kind;
  if (is_one_of(content, {"", "~", "null", "Null", "NULL"}))
    return DataTree::set_scalar(node, Kind::null, "null");
  if (is_one_of(content, {"true", "True", "TRUE"})) return DataTree::set_scalar(node, Kind::boolean, "true");
  if (is_one_of(content, {"false", "False", "FALSE"}))
    return DataTree::set_scalar(node, Kind::boolean, "false");
  // JSON has neither, so these are the strings that to_jsonb gives.
  if (is_one_of(content, {".nan", ".NaN", ".NAN"})) return DataTree::set_scalar(node, Kind::string, "NaN", 1);
  if (is_one_of(content.substr(content[0] == '-' || content[0] == '+' ? 1 : 0), {".inf", ".Inf", ".INF"}))
    return DataTree::set_scalar(node, Kind::string, content[0] == '-' ? "-Infinity" : "Infinity", 1);
  const auto number = yaml_number(tree, node, content);
  if (!number) return DataTree::set_scalar(node, Kind::string, content);
  tree.set_number(node, *number == content ? content : tree.keep(*number));
}

}  // namespace

void set_yaml_scalar(DataTree& tree, DataNode& node, Bytes content, bool is_plain, Bytes tag) {
  Bytes core = tag;
  const bool resolves = tag.empty() ? is_plain
                                    : take_prefix(core, "tag:yaml.org,2002:") &&
                                          is_one_of(core, {"int", "float", "bool", "null"});
  if (tree.purpose() == Purpose::read) {
    resolves ? resolve_yaml_scalar(tree, node, content)
             : DataTree::set_scalar(node, DataNode::Kind::string, content);
    return;
  }
  // Programs differ on what `no`, `010` and `3.10` are, so a merge goes by the spelling, and by the quotes
  // around anything that might not be a string.
  const bool needs_quotes =
      content.size() <= 5 ? !std::all_of(content.begin(), content.end(), is_ascii_letter) ||
                                is_one_of(ascii_lower(content),
                                          {"", "y", "n", "yes", "no", "on", "off", "true", "false", "null"})
                          : is_ascii_digit(content[0]) || Bytes("+-.").find(content[0]) != Bytes::npos;
  const bool is_null = resolves && is_one_of(content, {"", "~", "null"});
  DataTree::set_scalar(node, is_null ? DataNode::Kind::null : DataNode::Kind::string,
                       is_null ? "null" : content, resolves && needs_quotes ? 1 : 0);
}

void follow_merge_keys(DataTree& tree, std::vector<DataNode>& members) {
  const auto is_map = [](const DataNode& node) { return node.kind == DataNode::Kind::map; };
  const auto is_merge = [&](const DataNode& member) {
    return member.key == "<<" && member.label().starts_with("<<") && member.is_container() &&
           (is_map(member) || std::all_of(member.items.begin(), member.items.end(), is_map));
  };
  if (std::none_of(members.begin(), members.end(), is_merge)) return;
  std::set<Bytes> taken;
  for (const DataNode& member : members) taken.insert(member.key);
  for (const DataNode& member : std::exchange(members, {})) {
    if (!is_merge(member)) {
      members.push_back(member);
      continue;
    }
    for (const DataNode& map : is_map(member) ? std::span(&member, 1) : member.items) {
      tree.count(map.items.size());
      // Of a repeated key the last counts.
      for (auto item = map.items.rbegin(); item != map.items.rend(); ++item) {
        if (taken.insert(item->key).second) members.emplace_back(*item).is_repeated = false;
      }
    }
  }
}

}  // namespace branchly
