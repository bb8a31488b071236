#include "data/formats/tree.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/formats/number_table.hpp"

namespace branchly {
namespace {

// Sign, magnitude and significant digits, so that 1.50 and 15e-1 agree.
void canonical_number(Bytes text, std::string& form) {
  form.clear();
  form += take_prefix(text, "-") ? '-' : '+';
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

// How much of an item a reader may have seen when it decided that the one before had ended.
uint32_t end_of_opening(const DataNode& item, Layout layout) {
  const size_t seen = layout == Layout::flow ? 0 : item.piece(item.text_at, item.end).find('\n');
  return seen == Bytes::npos ? item.end : std::min<uint32_t>(item.end, item.text_at + seen + 1);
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
  look_ahead();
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
  Level& level = depth_ < levels_.size() ? levels_[depth_] : levels_.emplace_back();
  level = {std::move(level.items), {}, 0, nodes_.size(), nodes_.empty() ? 0 : nodes_.back().size()};
}

DataNode& DataTree::close() {
  DataNode& node = container();
  Level& own = levels_[depth_--];
  node.closing_at = own.items.empty() ? node.body_at : own.items.back().end;
  digest_items(node, own.items);
  if (!borrow_items(node, own)) node.items = keep(own.items);
  own.items.clear();
  if (known_ == nullptr && purpose_ == Purpose::merge) own_items_.add(node);
  return node;
}

std::span<const DataNode> DataTree::look_ahead() {
  constexpr size_t kFewestPassed = 4;
  if (known_ == nullptr) return {};
  Level& level = levels_[depth_];
  if (level.items.size() < kFewestPassed ||
      std::exchange(level.placed, level.items.size()) == level.items.size())
    return level.ahead;
  const DataNode& last = level.items.back();
  const bool is_expected = !level.ahead.empty() && last.same_value(level.ahead.front());
  const auto found = is_expected ? std::span<const DataNode>() : known_->after(last, container());
  return level.ahead = !found.empty() || level.ahead.empty() ? found : level.ahead.subspan(1);
}

bool DataTree::reuse(size_t start) {
  const std::span<const DataNode> ahead = look_ahead();
  if (ahead.size() < 2 || ahead[1].is_implicit) return false;
  const DataNode& known = ahead.front();
  if (known.depends_on_later_text || !text_.substr(start).starts_with(known.piece(
                                         known.start, end_of_opening(ahead[1], container().layout))))
    return false;
  count(1);
  if (items().size() == items().capacity())
    items().reserve(items().size() + std::clamp(ahead.size() + 64, items().size() / 2, 64 * items().size()));
  DataNode& item = items().emplace_back(known);
  item.source = text_.data();
  item.is_repeated = false;
  for (uint32_t* offset : {&item.start, &item.label_at, &item.text_at, &item.body_at, &item.closing_at,
                           &item.trail_at, &item.end})
    *offset += start - known.start;
  if (item.comma_at != 0) item.comma_at += start - known.start;
  return true;
}

// A container that had to be read may still turn out to be the one expected. Its memory is then used again,
// unless an anchor may point into it.
bool DataTree::borrow_items(DataNode& container, const Level& own) {
  if (levels_[depth_].ahead.empty() || container.layout != Layout::indented) return false;
  const DataNode& known = levels_[depth_].ahead.front();
  if (known.layout != container.layout || !known.same_value(container) ||
      known.piece(known.body_at, known.closing_at) !=
          container.piece(container.body_at, container.closing_at) ||
      container.piece(container.body_at, container.closing_at).find('&') != Bytes::npos)
    return false;
  nodes_.resize(own.blocks);
  if (!nodes_.empty()) nodes_.back().resize(own.filled);
  container.items = known.items;
  return true;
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
  digest_items(container, items);
  container.items = keep(items);
}

void DataTree::digest_items(DataNode& container, std::vector<DataNode>& items) {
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
}

std::span<const DataNode> DataTree::keep(std::vector<DataNode>& items) {
  constexpr size_t kWorthMoving = 1024;
  if (items.size() >= kWorthMoving) return long_runs_.emplace_back(std::exchange(items, {}));
  const auto kept = append_to_blocks<DataNode>(nodes_, items);
  items.clear();
  return kept;
}

Bytes DataTree::keep(Bytes text) { return {append_to_blocks<char>(texts_, text).data(), text.size()}; }

}  // namespace branchly
