#include "data/merge/decide.hpp"

#include "data/merge/element_order.hpp"
#include "data/merge/key_order.hpp"
#include "git/text_merge/line_merge.hpp"

namespace branchly {
namespace {

// The first key that tells the elements apart in every version, except perhaps some that neither side
// touched.
const ListKey* find_list_key(const Versions& lists, const KeyRules& rules, Identities& identities) {
  for (const ListKey& key : rules.list_keys) {
    std::optional<uint64_t> repeats = rules.is_json_merge ? std::optional<uint64_t>(0) : std::nullopt;
    const bool fits = std::ranges::all_of(kAllSides, [&](Side side) {
      auto found = lists[side] != nullptr ? identify_elements(*lists[side], key) : ElementKeys();
      if (!found || found->repeats != repeats.value_or(found->repeats)) return false;
      repeats = found->repeats;
      identities[side] = std::move(found->identities);
      return true;
    });
    if (fits) return &key;
  }
  return nullptr;
}

bool has_items_to_merge(const Slot& slot, const KeyRules& rules) {
  const auto& [base, ours, theirs] = slot.versions;
  const DataNode& changed = ours != nullptr ? *ours : *theirs;
  if (!changed.is_container() || slot.is_replaced) return false;
  // One that is only implied is gone with its last item.
  if (ours == nullptr || theirs == nullptr) return base->is_implicit && base->kind == changed.kind;
  if (ours->kind != theirs->kind) return false;
  if (base == nullptr && !slot.is_file && !rules.is_json_merge && !ours->is_implicit && !theirs->is_implicit)
    return false;
  // YAML's `key:` awaits its items.
  if (base != nullptr && base->kind != changed.kind && !base->text().empty()) return false;
  return has_plan(slot.versions, rules);
}

std::optional<std::string> merged_lines(Bytes base, Bytes ours, Bytes theirs) {
  MergedText merged = LineMerger().merge(base, ours, theirs, {});
  return merged.conflicts == 0 ? std::optional(std::move(merged.text)) : std::nullopt;
}

std::optional<Decision> decide_by_lines(const Versions& versions, const KeyRules& rules) {
  const auto& [base, ours, theirs] = versions;
  const auto kind = rules.is_json_merge ? DataNode::Kind::list : DataNode::Kind::string;
  const auto has_lines = [&](const DataNode* version) {
    return version != nullptr && version->kind == kind && version->text().find('\n') != Bytes::npos;
  };
  auto text = std::ranges::all_of(versions, has_lines)
                  ? merged_lines(base->text(), ours->text(), theirs->text())
                  : std::nullopt;
  auto value = text ? merged_lines(base->value, ours->value, theirs->value) : std::nullopt;
  if (!value) return std::nullopt;
  if (rules.is_json_merge) {
    const DataFile list(*text, {});
    if (!list || list->is_lenient || list.has_repeated_keys()) return std::nullopt;
  }
  return Decision{Decision::Take::lines, kOurs, std::move(*text), std::move(*value)};
}

}  // namespace

Decision decide(const Slot& slot, const KeyRules& rules) {
  const auto& [base, ours, theirs] = slot.versions;
  if (same_value(ours, theirs) || same_value(base, theirs)) return {Decision::Take::side, kOurs};
  if (same_value(base, ours)) return {Decision::Take::side, kTheirs};
  if (has_items_to_merge(slot, rules)) return {Decision::Take::items};
  return decide_by_lines(slot.versions, rules).value_or(Decision{Decision::Take::clash, rules.winner});
}

bool has_plan(const Versions& containers, const KeyRules& rules) {
  Identities identities;
  return !rules.is_json_merge || containers[kOurs]->kind == DataNode::Kind::map ||
         find_list_key(containers, rules, identities) != nullptr;
}

Plan plan_items(const Versions& containers, const KeyRules& rules) {
  Identities identities;
  if ((containers[kOurs] != nullptr ? containers[kOurs] : containers[kTheirs])->kind ==
      DataNode::Kind::list) {
    const ListKey* key = find_list_key(containers, rules, identities);
    return key != nullptr ? plan_by_key(containers, identities, key, rules)
                          : plan_by_element(containers, rules.winner);
  }
  for (const Side side : kAllSides) {
    for (const DataNode& member : items_of(containers[side])) identities[side].push_back(member.identity);
  }
  return plan_by_key(containers, identities, nullptr, rules);
}

}  // namespace branchly
