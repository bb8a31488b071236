#include "git/data/tree.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/data/number_table.hpp"

namespace branchly {
namespace {

// Sign, magnitude and significant digits, so that 1.50 and 15e-1 agree.
void canonical_number(Bytes text, std::string& form) {
  form = take_prefix(text, "-") ? "-" : "+";
  Bytes fraction = text.substr(0, text.find_first_of("eE"));
  Bytes exponent = text.substr(std::min(fraction.size() + 1, text.size()));
  const bool shrinks = take_prefix(exponent, "-");
  take_prefix(exponent, "+");
  const Bytes whole = take_until(fraction, '.');
  form.append(whole).append(fraction);
  const size_t first = form.find_first_not_of('0', 1);
  const auto shift = exponent.empty() ? std::optional<uint64_t>(0) : parse_decimal(exponent);
  if (first == std::string::npos) {
    form.clear();
  } else if (!shift || *shift > UINT32_MAX) {
    form.append("e").append(text);
  } else {
    form.erase(form.find_last_not_of('0') + 1).erase(1, first - 1);
    append_big_endian<8>(form, whole.size() - first + (shrinks ? -*shift : *shift));
  }
}

// Appends to the last block, or to a new one if that would move it.
template <typename T>
std::span<const T> append_to_blocks(std::deque<std::vector<T>>& blocks, std::span<const T> added) {
  constexpr size_t kSmallest = 4096 / sizeof(T);
  constexpr size_t kLargest = (size_t{1} << 20) / sizeof(T);
  if (blocks.empty() || blocks.back().capacity() - blocks.back().size() < added.size()) {
    const size_t size = blocks.empty() ? kSmallest : std::min(2 * blocks.back().capacity(), kLargest);
    blocks.emplace_back().reserve(std::max(size, added.size()));
  }
  blocks.back().insert(blocks.back().end(), added.begin(), added.end());
  return std::span(blocks.back()).last(added.size());
}

}  // namespace

void DataTree::fail(size_t offset, Bytes problem) const {
  const Bytes before = text_.substr(0, offset);
  const char line_end = text_.find('\n') == Bytes::npos ? '\r' : '\n';
  fail_invalid(
      concat("line ", std::to_string(1 + std::count(before.begin(), before.end(), line_end)), ": ", problem));
}

void DataTree::count(size_t values) {
  check_interrupts();
  if ((count_ += values) > kMostDataValues) fail_invalid("it has more than two million values");
}

DataNode& DataTree::add(size_t start) {
  count(1);
  DataNode& node = items().emplace_back();
  node.source = text_.data();
  node.start = node.label_at = node.text_at = node.body_at = node.trail_at = node.end =
      static_cast<uint32_t>(start);
  return node;
}

void DataTree::open(DataNode::Kind kind, Layout layout) {
  DataNode& node = items().back();
  node.kind = kind;
  node.layout = layout;
  if (++depth_ > kDeepestData) fail(node.text_at, "it nests deeper than 1000");
  if (depth_ == levels_.size()) levels_.emplace_back();
}

DataNode& DataTree::close() {
  DataNode& node = container();
  set_items(node, levels_[depth_--]);
  return node;
}

void DataTree::set_scalar(DataNode& node, DataNode::Kind kind, Bytes value, uint64_t type) {
  node.kind = kind;
  node.value = value;
  node.digest = digest_of(value, type << 3 | static_cast<uint64_t>(kind));
}

void DataTree::set_number(DataNode& node, Bytes json) {
  canonical_number(json, canonical_);
  set_scalar(node, DataNode::Kind::number, canonical_);
  node.value = json;
}

void DataTree::identify(std::vector<DataNode>& members) {
  constexpr size_t kFew = 12;
  bool may_repeat = members.size() > kFew;
  for (size_t at = 0; at < members.size(); ++at) {
    members[at].identity = digest_of(members[at].key).low;
    for (size_t before = 0; !may_repeat && before < at; ++before)
      may_repeat = members[before].identity == members[at].identity;
  }
  if (!may_repeat) return;
  NumberTable numbers(members.size());
  // For each key, the last member that had it.
  std::vector<uint32_t> latest;
  for (uint32_t at = 0; at < members.size(); ++at) {
    const uint32_t number = numbers.number_of(members[at].identity);
    if (number == latest.size()) {
      latest.push_back(at);
      continue;
    }
    DataNode& before = members[std::exchange(latest[number], at)];
    members[at].identity = digest_of(Digest{before.identity}, 0).low;
    members[at].is_repeated = before.is_repeated = has_repeated_keys_ = true;
  }
}

void DataTree::set_items(DataNode& container, std::vector<DataNode>& items) {
  const bool is_map = container.kind == DataNode::Kind::map;
  if (is_map) identify(items);
  // A sum has no order, so a list's items count with their position.
  Digest sum;
  uint64_t position = 0;
  for (const DataNode& item : items) {
    if (item.is_incidental) continue;
    const Digest part = digest_of(item.digest, is_map ? item.identity : position++);
    sum = {sum.low + part.low, sum.high + part.high};
  }
  container.digest = digest_of(sum, static_cast<uint64_t>(container.kind));
  container.items = keep(items);
}

std::span<const DataNode> DataTree::keep(std::vector<DataNode>& items) {
  constexpr size_t kWorthMoving = 1024;
  if (items.size() >= kWorthMoving) {
    if (nodes_.empty()) nodes_.emplace_back();
    return nodes_.emplace_front(std::exchange(items, {}));
  }
  const auto kept = append_to_blocks<DataNode>(nodes_, items);
  items.clear();
  return kept;
}

Bytes DataTree::keep(Bytes text) { return {append_to_blocks<char>(texts_, text).data(), text.size()}; }

}  // namespace branchly
