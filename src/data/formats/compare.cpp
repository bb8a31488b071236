#include "data/formats/compare.hpp"

#include <unordered_map>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// An item of the old container and one of the new; either may be null.
using Pairing = std::vector<std::pair<const DataNode*, const DataNode*>>;

// Nothing if elements changed places, which no change to one of them would show.
std::optional<Pairing> pair_by_key(const DataNode& old_value, std::span<const uint64_t> old_keys,
                                   const DataNode& new_value, std::span<const uint64_t> new_keys) {
  std::unordered_map<uint64_t, size_t> unmatched;
  for (size_t i = 0; i < old_keys.size(); ++i) unmatched[old_keys[i]] = i;
  Pairing pairs;
  size_t furthest = 0;
  for (size_t i = 0; i < new_keys.size(); ++i) {
    const auto found = unmatched.extract(new_keys[i]);
    pairs.emplace_back(found ? &old_value.items[found.mapped()] : nullptr, &new_value.items[i]);
    if (found && std::exchange(furthest, found.mapped()) > found.mapped() &&
        new_value.kind == DataNode::Kind::list)
      return std::nullopt;
  }
  for (size_t i = 0; i < old_keys.size(); ++i) {
    if (unmatched.contains(old_keys[i])) pairs.emplace_back(&old_value.items[i], nullptr);
  }
  return pairs;
}

Pairing pair_by_position(std::span<const DataNode> before, std::span<const DataNode> after) {
  for (; !before.empty() && !after.empty() && before.front().same_value(after.front());
       after = after.subspan(1))
    before = before.subspan(1);
  for (; !before.empty() && !after.empty() && before.back().same_value(after.back());
       after = after.first(after.size() - 1))
    before = before.first(before.size() - 1);
  Pairing pairs;
  for (size_t i = 0; i < std::max(before.size(), after.size()); ++i)
    pairs.emplace_back(i < before.size() ? &before[i] : nullptr, i < after.size() ? &after[i] : nullptr);
  return pairs;
}

// Nothing if it repeats a key.
std::optional<std::vector<uint64_t>> identify_members(const DataNode& map) {
  std::vector<uint64_t> identities;
  for (const DataNode& member : map.items) {
    if (member.is_repeated) return std::nullopt;
    identities.push_back(member.identity);
  }
  return identities;
}

std::optional<Pairing> pair_items(const DataNode* before, const DataNode* after,
                                  std::span<const ListKey> keys) {
  if (before == nullptr || after == nullptr || before->kind != after->kind || !after->is_container())
    return std::nullopt;
  if (after->kind == DataNode::Kind::map) {
    const auto old_keys = identify_members(*before);
    const auto new_keys = identify_members(*after);
    return old_keys && new_keys ? pair_by_key(*before, *old_keys, *after, *new_keys) : std::nullopt;
  }
  for (const ListKey& key : keys) {
    const auto old_keys = identify_elements(*before, key);
    const auto new_keys = old_keys ? identify_elements(*after, key) : std::nullopt;
    if (!new_keys || old_keys->repeats != 0 || new_keys->repeats != 0) continue;
    if (auto pairs = pair_by_key(*before, old_keys->identities, *after, new_keys->identities)) return pairs;
  }
  return pair_by_position(before->items, after->items);
}

}  // namespace

void compare_data(const DataNode* old_root, const DataNode* new_root, std::span<const ListKey> keys,
                  FunctionRef<void(Bytes, const DataNode*, const DataNode*)> visit) {
  struct Level {
    const DataNode* old_value;
    const DataNode* new_value;
    // Of the pointers to these two.
    size_t old_length;
    size_t new_length;
    Pairing pairs;
    size_t next = 0;
  };
  std::vector<Level> levels;
  std::string old_pointer;
  std::string new_pointer;
  const auto compare = [&](const DataNode* old_value, const DataNode* new_value) {
    if (auto pairs = pair_items(old_value, new_value, keys)) {
      levels.push_back({old_value, new_value, old_pointer.size(), new_pointer.size(), std::move(*pairs)});
    } else {
      visit(new_value != nullptr ? new_pointer : old_pointer, old_value, new_value);
    }
  };

  if (!same_value(old_root, new_root)) compare(old_root, new_root);
  while (!levels.empty()) {
    check_interrupts();
    Level& level = levels.back();
    if (level.next == level.pairs.size()) {
      levels.pop_back();
      continue;
    }
    const auto [old_item, new_item] = level.pairs[level.next++];
    if (same_value(old_item, new_item)) continue;
    old_pointer.resize(level.old_length);
    new_pointer.resize(level.new_length);
    if (old_item != nullptr) append_to_pointer(old_pointer, *level.old_value, *old_item);
    if (new_item != nullptr) append_to_pointer(new_pointer, *level.new_value, *new_item);
    compare(old_item, new_item);
  }
}

}  // namespace branchly
