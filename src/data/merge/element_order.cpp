#include "data/merge/element_order.hpp"

#include <unordered_set>

#include "base/interrupt.hpp"
#include "data/formats/number_table.hpp"
#include "git/diff/line_diff.hpp"

namespace branchly {
namespace {

using Elements = std::span<const DataNode>;

// One element changed or deleted, some inserted, or some replaced by another number of them.
struct ElementEdit : LineChange {
  bool inserts() const { return removed.size() == 0; }
  bool replaces_run() const { return !inserts() && added.size() != 0 && added.size() != removed.size(); }

  bool is_replaced = false;
};

// A line of digits for each value, so that the line differ can compare them.
std::string as_lines(Elements elements, NumberTable& numbers) {
  std::string text;
  for (const DataNode& element : elements)
    text.append(std::to_string(numbers.number_of(element.digest.low))) += '\n';
  return text;
}

// A list that kept its length may be a tuple, where each position has its own meaning.
LineChanges changed_runs(Elements before, Elements after) {
  NumberTable numbers(before.size() + after.size());
  const std::string old_lines = as_lines(before, numbers);
  LineChanges changes = diff_texts(old_lines, as_lines(after, numbers), {.indent_heuristic = false});
  if (before.size() != after.size()) return changes;
  int64_t saved = 0;
  for (const LineChange& change : changes) saved += std::max(change.removed.size(), change.added.size());
  LineChanges in_place;
  for (uint32_t at = 0; at < before.size() && saved >= 0; ++at) {
    if (before[at].same_value(after[at])) continue;
    --saved;
    if (in_place.empty() || in_place.back().added.end != at) in_place.push_back({{at, at}, {at, at}});
    in_place.back().removed.end = in_place.back().added.end = at + 1;
  }
  return saved >= 0 ? in_place : changes;
}

// Finds what one side did to the base's elements.
class ElementEdits {
 public:
  ElementEdits(Elements before, Elements after) : before_(before), after_(after) {
    for (const LineChange& change : changed_runs(before, after)) split(change);
  }

  const ElementEdit* next() const { return taken_ < edits_.size() ? &edits_[taken_] : nullptr; }
  const ElementEdit& take() { return edits_[taken_++]; }

 private:
  static constexpr uint32_t kLookAhead = 8;

  // The one of the first few that is most like `element`, if it is alike enough and has no equal.
  static std::optional<uint32_t> likest(const DataNode& element, Elements among, LineRange range) {
    std::optional<uint32_t> best;
    double most = 0;
    for (uint32_t at = range.begin;
         element.is_container() && at < std::min(range.end, range.begin + kLookAhead); ++at) {
      const double here = likeness(element, among[at]);
      if (here >= most) best = here > most ? std::optional(at) : std::nullopt;
      most = std::max(most, here);
    }
    return most >= kAlike ? best : std::nullopt;
  }

  void split(LineChange rest) {
    for (uint32_t old = rest.removed.begin; old < rest.removed.end; ++old) {
      const auto edited = likest(before_[old], after_, rest.added);
      if (!edited || likest(after_[*edited], before_, {old, rest.removed.end}) != old) continue;
      add_unpaired({{rest.removed.begin, old}, {rest.added.begin, *edited}});
      edits_.push_back({{{old, old + 1}, {*edited, *edited + 1}}});
      rest = {{old + 1, rest.removed.end}, {*edited + 1, rest.added.end}};
    }
    add_unpaired(rest);
  }

  void add_unpaired(const LineChange& change) {
    const auto [removed, added] = change;
    if (added.size() != 0 && added.size() != removed.size()) return edits_.push_back({change});
    for (uint32_t old = removed.begin, at = added.begin; old < removed.end; ++old) {
      check_interrupts();
      const bool is_deleted = added.size() == 0;
      const bool is_replaced =
          !is_deleted && before_[old].is_container() && likeness(before_[old], after_[at]) < kAlike;
      edits_.push_back({{{old, old + 1}, {at, is_deleted ? at : at + 1}}, is_replaced});
      at = edits_.back().added.end;
    }
  }

  Elements before_;
  Elements after_;
  std::vector<ElementEdit> edits_;
  size_t taken_ = 0;
};

class ElementOrder {
 public:
  ElementOrder(const Versions& lists, Side winner)
      : rest_{items_of(lists[kBase]), items_of(lists[kOurs]), items_of(lists[kTheirs])},
        edits_{ElementEdits(rest_[kBase], rest_[kOurs]), ElementEdits(rest_[kBase], rest_[kTheirs])},
        winner_(winner) {}

  Plan run() {
    while (const auto side = first_to_edit()) {
      keep(edits(*side).next()->removed.begin - done_);
      merge_overlapping(*side);
    }
    keep(rest_[kBase].size());
    return std::move(plan_);
  }

 private:
  ElementEdits& edits(Side side) { return edits_[side == kOurs ? 0 : 1]; }

  // An insertion comes before a change to the element that follows it.
  std::optional<Side> first_to_edit() {
    const ElementEdit* ours = edits(kOurs).next();
    const ElementEdit* theirs = edits(kTheirs).next();
    if (ours == nullptr) return theirs == nullptr ? std::nullopt : std::optional(kTheirs);
    const auto place = [](const ElementEdit* edit) {
      return std::pair(edit->removed.begin, !edit->inserts());
    };
    return theirs != nullptr && place(theirs) < place(ours) ? kTheirs : kOurs;
  }

  Elements take(Side side, size_t count) {
    if (side == kBase) done_ += count;
    return std::exchange(rest_[side], rest_[side].subspan(count)).first(count);
  }

  void keep(size_t count) {
    for (; count > 0; --count)
      plan_.slots.push_back({{take(kBase, 1).data(), take(kOurs, 1).data(), take(kTheirs, 1).data()}});
  }

  // Edits that only touch have no order if both bring elements that stand for none of the base's.
  static bool collides(const ElementEdit& edit, const ElementEdit* other, uint32_t end) {
    if (edit.removed.begin != end || other == nullptr || other->removed.end != end)
      return edit.removed.begin < end;
    return edit.inserts() ? other->inserts() || other->replaces_run()
                          : edit.replaces_run() && other->inserts();
  }

  void merge_overlapping(Side first) {
    check_interrupts();
    Trio<const ElementEdit*> last{};
    Trio<int64_t> growth{};
    uint32_t end = done_;
    bool is_replaced = false;
    for (std::optional side = first; side;) {
      const ElementEdit& edit = *(last[*side] = &edits(*side).take());
      end = std::max(end, edit.removed.end);
      growth[*side] += int64_t{edit.added.size()} - edit.removed.size();
      is_replaced |= edit.is_replaced;
      side = first_to_edit();
      if (side && !collides(*edits(*side).next(), last[opposite(*side)], end)) side.reset();
    }
    const int64_t length = end - done_;
    const Trio<Elements> runs = {take(kBase, length), take(kOurs, length + growth[kOurs]),
                                 take(kTheirs, length + growth[kTheirs])};
    if (length == 1 && runs[kOurs].size() <= 1 && runs[kTheirs].size() <= 1) {
      const auto only = [&](Side side) { return runs[side].empty() ? nullptr : runs[side].data(); };
      if (!runs[kOurs].empty() || !runs[kTheirs].empty())
        plan_.slots.push_back({{only(kBase), only(kOurs), only(kTheirs)}, is_replaced});
    } else if (last[opposite(first)] == nullptr) {
      add(first, runs[first]);
    } else if (std::ranges::equal(runs[kOurs], runs[kTheirs], &DataNode::same_value)) {
      for (size_t at = 0; at < runs[kOurs].size(); ++at)
        plan_.slots.push_back({{nullptr, &runs[kOurs][at], &runs[kTheirs][at]}});
    } else {
      plan_.is_disputed = true;
      add(winner_, runs[winner_]);
    }
  }

  void add(Side side, Elements elements) {
    for (const DataNode& element : elements) plan_.slots.emplace_back().versions[side] = &element;
  }

  Trio<Elements> rest_;
  // How many of the base's elements are planned.
  uint32_t done_ = 0;
  std::array<ElementEdits, 2> edits_;
  Side winner_;
  Plan plan_;
};

bool has_no_element_twice(const DataNode* list) {
  NumberTable numbers(items_of(list).size());
  for (const DataNode& element : items_of(list)) numbers.number_of(element.digest.low);
  return numbers.size() == items_of(list).size();
}

// The winner's copy stays.
void dispute_elements_added_twice(Plan& plan, const Versions& lists, Side winner) {
  const auto added_by = [](const Slot& slot, Side side) {
    return slot.versions[kBase] == nullptr && slot.versions[opposite(side)] == nullptr;
  };
  std::unordered_set<uint64_t> added;
  for (const Slot& slot : plan.slots) {
    if (added_by(slot, winner)) added.insert(slot.versions[winner]->digest.low);
  }
  const auto is_second = [&](const Slot& slot) {
    return added_by(slot, opposite(winner)) && added.contains(slot.versions[opposite(winner)]->digest.low);
  };
  if (std::ranges::none_of(plan.slots, is_second) || !has_no_element_twice(lists[kOurs]) ||
      !has_no_element_twice(lists[kTheirs]))
    return;
  std::erase_if(plan.slots, is_second);
  plan.is_disputed = true;
}

}  // namespace

Plan plan_by_element(const Versions& lists, Side winner) {
  Plan plan = ElementOrder(lists, winner).run();
  dispute_elements_added_twice(plan, lists, winner);
  return plan;
}

}  // namespace branchly
