#include "data/merge/key_order.hpp"

#include <map>

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/formats/number_table.hpp"

namespace branchly {
namespace {

// Whole numbers come first, by their value.
std::tuple<bool, size_t, Bytes> sort_key(Bytes text) {
  const bool is_number = std::all_of(text.begin(), text.end(), is_ascii_digit);
  return {!is_number, is_number ? text.size() : 0, text};
}

class KeyOrder {
 public:
  KeyOrder(const Versions& containers, const Identities& identities, const ListKey* key,
           const KeyRules& rules)
      : containers_(containers), key_(key), rules_(rules) {
    NumberTable numbers(identities[kBase].size() + identities[kOurs].size() + identities[kTheirs].size());
    for (const Side side : kAllSides) {
      for (size_t at = 0; at < identities[side].size(); ++at) {
        check_interrupts();
        // Most items stand where they stood.
        const uint32_t guess = at == 0 ? 0 : order_[side].back() + 1;
        const bool is_guessed = side != kBase && guess < identities[kBase].size() &&
                                identities[kBase][guess] == identities[side][at];
        const uint32_t number =
            order_[side].emplace_back(is_guessed ? guess : numbers.number_of(identities[side][at]));
        if (number == items_.size()) items_.emplace_back();
        items_[number][side] = &containers[side]->items[at];
      }
    }
  }

  Plan run() {
    const Side leader = choose_leader();
    const Side follower = opposite(leader);
    plan_.slots.reserve(items_.size());
    const Versions* shared = nullptr;
    size_t own = 0;
    const auto end_gap = [&] {
      const size_t middle = plan_.slots.size();
      for (size_t at = position_after(shared, follower);
           at < order_[follower].size() && !has(leader, order_[follower][at]); ++at)
        plan_.slots.push_back({items_[order_[follower][at]]});
      if (own < middle && middle < plan_.slots.size()) join_runs(shared, own, middle);
    };
    for (const uint32_t number : order_[leader]) {
      check_interrupts();
      if (has(follower, number)) {
        end_gap();
        shared = &items_[number];
        own = plan_.slots.size() + 1;
      }
      plan_.slots.push_back({items_[number]});
    }
    end_gap();
    return std::move(plan_);
  }

 private:
  bool has(Side side, uint32_t number) const { return items_[number][side] != nullptr; }

  size_t position_after(const Versions* item, Side side) const {
    return item == nullptr ? 0 : (*item)[side] - containers_[side]->items.data() + 1;
  }

  bool comes_before(const Versions& a, const Versions& b) const {
    const DataNode& left = *(a[kOurs] != nullptr ? a[kOurs] : a[kTheirs]);
    const DataNode& right = *(b[kOurs] != nullptr ? b[kOurs] : b[kTheirs]);
    if (key_ == nullptr) return sort_key(left.key) < sort_key(right.key);
    for (const std::string& name : *key_) {
      const auto order = sort_key(key_part(left, name)->value) <=> sort_key(key_part(right, name)->value);
      if (order != 0) return order < 0;
    }
    return false;
  }
  auto by_key() const {
    return [this](uint32_t a, uint32_t b) { return a != b && comes_before(items_[a], items_[b]); };
  }

  // The base's items are numbered in its order.
  bool has_moved(Side side) const {
    uint32_t next = 0;
    return std::any_of(order_[side].begin(), order_[side].end(), [&](uint32_t number) {
      return has(kBase, number) && std::exchange(next, number) > number;
    });
  }

  std::vector<uint32_t> kept_by_all(Side side) const {
    std::vector<uint32_t> kept = order_[side];
    std::erase_if(kept, [&](uint32_t number) { return !has(kBase, number) || !has(opposite(side), number); });
    return kept;
  }

  // A list's order is part of its value.
  Side choose_leader() {
    const bool ours_moved = has_moved(kOurs);
    if (ours_moved != has_moved(kTheirs)) return ours_moved ? kOurs : kTheirs;
    if (key_ == nullptr) return kOurs;
    plan_.is_disputed = ours_moved && kept_by_all(kOurs) != kept_by_all(kTheirs);
    if (plan_.is_disputed) return rules_.winner;
    return std::ranges::lexicographical_compare(order_[kTheirs], order_[kOurs], by_key()) ? kTheirs : kOurs;
  }

  bool is_sorted() {
    if (!is_sorted_) {
      is_sorted_ = order_[kBase].size() > 1 && std::ranges::is_sorted(order_[kOurs], by_key()) &&
                   std::ranges::is_sorted(order_[kTheirs], by_key());
    }
    return *is_sorted_;
  }

  // Both sides have items of their own after `shared`: the slots from `first`, and those from `middle`.
  void join_runs(const Versions* shared, size_t first, size_t middle) {
    if (rules_.is_json_merge) return;
    const std::span<Slot> runs = std::span(plan_.slots).subspan(first);
    const size_t split = middle - first;
    if (key_ != nullptr && has_two_new_keys(shared, runs.first(split), runs.subspan(split))) {
      plan_.is_disputed = true;
      plan_.slots.erase(
          std::remove_if(plan_.slots.begin() + static_cast<ptrdiff_t>(first), plan_.slots.end(),
                         [&](const Slot& slot) { return slot.versions[rules_.winner] == nullptr; }),
          plan_.slots.end());
    } else if (is_sorted()) {
      std::inplace_merge(runs.begin(), runs.begin() + static_cast<ptrdiff_t>(split), runs.end(),
                         [&](const Slot& a, const Slot& b) { return comes_before(a.versions, b.versions); });
    }
  }

  // Whether an element is gone from both sides, and each has one like it in its place. To keep both would
  // double it.
  bool has_two_new_keys(const Versions* shared, std::span<const Slot> one,
                        std::span<const Slot> other) const {
    static constexpr size_t kMostTried = 16;
    if (shared != nullptr && (*shared)[kBase] == nullptr) return false;
    const auto has_successor = [](std::span<const Slot> run, const DataNode& gone) {
      return std::ranges::any_of(run.first(std::min(run.size(), kMostTried)), [&](const Slot& slot) {
        const auto& [base, ours, theirs] = slot.versions;
        return base == nullptr && likeness(gone, ours != nullptr ? *ours : *theirs) >= kAlike;
      });
    };
    const size_t first = position_after(shared, kBase);
    for (uint32_t number = first; number < std::min(order_[kBase].size(), first + kMostTried); ++number) {
      if (has(kOurs, number) && has(kTheirs, number)) break;
      const DataNode& old = *items_[number][kBase];
      if (!has(kOurs, number) && !has(kTheirs, number) && has_successor(one, old) &&
          has_successor(other, old))
        return true;
    }
    return false;
  }

  const Versions& containers_;
  const ListKey* key_;
  const KeyRules& rules_;
  // By the number of their key.
  std::vector<Versions> items_;
  Trio<std::vector<uint32_t>> order_;
  std::optional<bool> is_sorted_;
  Plan plan_;
};

// There is no telling which of them an edit meant, or which a program will read.
bool both_changed_a_repeated_key(const Plan& plan) {
  std::map<Bytes, Trio<bool>> differences;
  for (const Slot& slot : plan.slots) {
    for (const DataNode* version : slot.versions) {
      if (version != nullptr && version->is_repeated) differences.try_emplace(version->key);
    }
  }
  if (differences.empty()) return false;
  return std::any_of(plan.slots.begin(), plan.slots.end(), [&](const Slot& slot) {
    const auto& [base, ours, theirs] = slot.versions;
    const auto found = differences.find((ours != nullptr ? ours : theirs)->key);
    if (found == differences.end()) return false;
    auto& [between_sides, in_ours, in_theirs] = found->second;
    between_sides |= !same_value(ours, theirs);
    in_ours |= !same_value(base, ours);
    in_theirs |= !same_value(base, theirs);
    return between_sides && in_ours && in_theirs;
  });
}

}  // namespace

Plan plan_by_key(const Versions& containers, const Identities& identities, const ListKey* key,
                 const KeyRules& rules) {
  Plan plan = KeyOrder(containers, identities, key, rules).run();
  if (key == nullptr) plan.is_disputed = both_changed_a_repeated_key(plan);
  return plan;
}

}  // namespace branchly
