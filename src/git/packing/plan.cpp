#include "git/packing/plan.hpp"

#include "base/error.hpp"
#include "git/pack/stored_pack.hpp"

namespace branchly {

PackPlan::PackPlan(PackSelection& selection, bool thin)
    : selection_(selection), thin_(thin), by_rank_(selection.store().packs().size()) {
  const ObjectSet& selected = selection.selected();
  selected.for_each_packed([&](PackLocation at) {
    std::vector<uint32_t>& numbers = by_rank_[selected.number_of(at.pack)];
    if (numbers.empty()) numbers.resize(at.pack->index().size(), PlannedEntry::kNone);
    numbers.at(at.rank) = static_cast<uint32_t>(entries_.size());
    const PackIndex::Extent extent = at.pack->index().extent(at.rank);
    // Until choose_bases, `base` is a rank.
    entries_.push_back({at, extent.offset, extent.end, extent.base, extent.type});
  });
  first_loose_ = static_cast<uint32_t>(entries_.size());
  for (uint32_t i = 0; i < selected.loose().size(); ++i) {
    check_interrupts();
    const auto type = selection.store().type_of(selected.loose()[i]);
    if (!type) fail_damaged("object " + selected.loose()[i].hex() + " is missing");
    entries_.push_back({.source = {nullptr, i}, .type = *type});
  }
  choose_bases();
  bound_depths();
}

ObjectId PackPlan::id(uint32_t number) const {
  if (number >= entries_.size()) return outside_[number - entries_.size()];
  const PackLocation at = entries_[number].source;
  return at ? at.pack->index().id(at.rank) : selection_.selected().loose()[at.rank];
}

Object PackPlan::read(uint32_t number) const {
  const PackLocation at = number < entries_.size() ? entries_[number].source : PackLocation();
  return at ? at.pack->read(at.rank) : selection_.store().read(id(number));
}

uint32_t PackPlan::find(PackLocation at) const {
  const std::vector<uint32_t>& numbers = by_rank_[selection_.selected().number_of(at.pack)];
  return numbers.empty() ? PlannedEntry::kNone : numbers[at.rank];
}

uint32_t PackPlan::find(const ObjectId& id) const {
  if (const PackLocation at = selection_.store().locate(id)) return find(at);
  const uint32_t loose = selection_.selected().loose().find(id);
  return loose == IdSet::kAbsent ? PlannedEntry::kNone : first_loose_ + loose;
}

uint32_t PackPlan::outside_base(const ObjectId& id) {
  if (!thin_ || !selection_.present().contains(id)) return PlannedEntry::kNone;
  return static_cast<uint32_t>(entries_.size()) + outside_.intern(id).first;
}

// A canonical place is in the same pack or an earlier one, so these bases cannot form a cycle.
void PackPlan::choose_bases() {
  for (PlannedEntry& entry : entries_) {
    check_interrupts();
    if (entry.base == PlannedEntry::kNone) continue;
    const PackLocation base = selection_.selected().canonical({entry.source.pack, entry.base});
    entry.base = find(base);
    if (entry.base == PlannedEntry::kNone) entry.base = outside_base(base.pack->index().id(base.rank));
    if (entry.base == PlannedEntry::kNone) entry.end = 0;
  }
}

void PackPlan::bound_depths() {
  const auto is_inside = [&](uint32_t number) { return number < entries_.size(); };
  std::vector<uint32_t> chain;
  std::vector<uint32_t> roots(entries_.size(), PlannedEntry::kNone);
  for (uint32_t number = 0; number < entries_.size(); ++number) {
    check_interrupts();
    for (uint32_t at = number; is_inside(at) && roots[at] == PlannedEntry::kNone; at = entries_[at].base) {
      if (chain.size() == entries_.size()) fail_damaged("a stored pack's deltas form a cycle");
      chain.push_back(at);
    }
    for (; !chain.empty(); chain.pop_back()) {
      PlannedEntry& entry = entries_[chain.back()];
      if (is_inside(entry.base) && entries_[entry.base].depth == kDeepestWrittenDelta) {
        entry.base = PlannedEntry::kNone;
        entry.end = 0;
      }
      const uint32_t root = roots[chain.back()] = is_inside(entry.base) ? roots[entry.base] : chain.back();
      if (entry.base != PlannedEntry::kNone)
        entry.depth = is_inside(entry.base) ? entries_[entry.base].depth + 1 : 1;
      entries_[root].height = std::max(entries_[root].height, entry.depth);
    }
  }
}

}  // namespace branchly
