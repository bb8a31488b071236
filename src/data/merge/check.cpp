#include "data/merge/check.hpp"

#include <unordered_map>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "data/merge/decide.hpp"

namespace branchly {
namespace {

const DataNode* unless_incidental(const DataNode* node) {
  return node != nullptr && node->is_incidental ? nullptr : node;
}

// Hands out the items of one container of the result.
class ResultItems {
 public:
  explicit ResultItems(const DataNode* container) : items_(items_of(container)) {}

  const DataNode* take_next() { return count(next_ < items_.size() ? &items_[next_++] : nullptr); }

  const DataNode* take_member(uint64_t identity) {
    if (next_ < items_.size() && items_[next_].identity == identity) return take_next();
    for (size_t at = positions_.size(); at < items_.size(); ++at) positions_[items_[at].identity] = at;
    const auto found = positions_.find(identity);
    if (found == positions_.end()) return nullptr;
    next_ = found->second;
    return take_next();
  }

  bool are_all_taken() const {
    return taken_ == std::ranges::count_if(items_, [](const DataNode& item) { return !item.is_incidental; });
  }

 private:
  const DataNode* count(const DataNode* item) {
    item = unless_incidental(item);
    taken_ += item != nullptr ? 1 : 0;
    return item;
  }

  std::span<const DataNode> items_;
  size_t next_ = 0;
  ptrdiff_t taken_ = 0;
  // Filled only if the result has an order of its own.
  std::unordered_map<uint64_t, size_t> positions_;
};

class MergeCheck {
 public:
  explicit MergeCheck(const KeyRules& rules) : rules_(rules) {}

  Findings run(const Versions& files, const DataNode* result) {
    const Slot top{.versions = files, .is_file = true};
    hold(top, decide(top, rules_), result);
    while (!open_.empty()) {
      check_interrupts();
      Open& container = open_.back();
      pointer_.resize(container.pointer_length);
      if (container.next < container.plan.slots.size()) {
        check_item(container, container.plan.slots[container.next++]);
      } else {
        if (!container.result.are_all_taken()) note(findings_.wrong);
        open_.pop_back();
      }
    }
    return std::move(findings_);
  }

 private:
  using Take = Decision::Take;

  struct Open {
    Versions versions;
    Plan plan;
    ResultItems result;
    size_t pointer_length;
    size_t next = 0;
  };

  void note(std::vector<std::string>& pointers) {
    if (!pointers.empty() && (noted_bytes_ += pointer_.size() + 1) > kMegabyte) return;
    pointers.push_back(pointer_);
  }

  // May open a container, after which `container` is no longer valid.
  void check_item(Open& container, Slot slot) {
    const Side side = slot.versions[kOurs] != nullptr ? kOurs : kTheirs;
    const DataNode& parent = *container.versions[side];
    const DataNode& item = *slot.versions[side];
    for (const DataNode*& version : slot.versions) version = unless_incidental(version);
    const Decision decision = decide(slot, rules_);
    const bool stays = decision.take == Take::items || slot.versions[decision.side] != nullptr;
    const DataNode* result = !stays ? nullptr
                             : parent.kind == DataNode::Kind::map
                                 ? container.result.take_member(item.identity)
                                 : container.result.take_next();
    if (decision.take == Take::side && same_value(slot.versions[decision.side], result)) return;
    append_to_pointer(pointer_, parent, item);
    hold(slot, decision, result);
  }

  void hold(const Slot& slot, const Decision& decision, const DataNode* result) {
    const auto& [base, ours, theirs] = slot.versions;
    const DataNode* model = ours != nullptr ? ours : theirs;
    bool is_right = false;
    if (decision.take == Take::items) {
      is_right = result != nullptr ? result->kind == model->kind : model->is_implicit;
      open_.push_back(
          {slot.versions, plan_items(slot.versions, rules_), ResultItems(result), pointer_.size()});
    } else if (decision.take == Take::lines) {
      is_right = result != nullptr && result->kind == model->kind &&
                 (result->is_container() ? result->text() == decision.text : result->value == decision.value);
    } else {
      is_right = same_value(slot.versions[decision.side], result);
    }
    if (decision.take == Take::clash || (decision.take == Take::items && open_.back().plan.is_disputed))
      note(findings_.clashes);
    if (!is_right) note(findings_.wrong);
  }

  const KeyRules& rules_;
  std::vector<Open> open_;
  std::string pointer_;
  Findings findings_;
  size_t noted_bytes_ = 0;
};

}  // namespace

Findings check_merge(const Versions& files, const DataNode* result, const KeyRules& rules) {
  return MergeCheck(rules).run(files, result);
}

}  // namespace branchly
