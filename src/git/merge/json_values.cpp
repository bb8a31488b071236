#include "git/merge/json_values.hpp"

#include <unordered_map>

#include "base/interrupt.hpp"
#include "git/merge/key_order.hpp"
#include "git/merge/line_merge.hpp"

namespace branchly {
namespace {

using Versions = Trio<const JsonValue*>;

// One piece of text, from whichever side changed it.
Bytes pick_text(const Versions& versions, Bytes JsonValue::* piece) {
  const auto& [base, ours, theirs] = versions;
  if (ours == nullptr || theirs == nullptr) return (ours != nullptr ? ours : theirs)->*piece;
  return base != nullptr && ours->*piece == base->*piece ? theirs->*piece : ours->*piece;
}

// A container's version of item `index`, for copying the spacing that belongs to that position.
Versions items_at(const Versions& containers, size_t index) {
  Versions items{};
  for (const Side side : kAllSides) {
    if (containers[side] != nullptr && index < containers[side]->items.size())
      items[side] = containers[side]->items[index];
  }
  return items;
}

class ValueMerger {
 public:
  explicit ValueMerger(Side winner) : winner_(winner) {}

  MergedJson run(const Versions& roots) {
    out_.text = pick_text(roots, &JsonValue::lead);
    merge_value(roots, "");
    while (!open_.empty()) {
      check_interrupts();
      Container& container = open_.back();
      if (container.next < container.order.size()) {
        merge_item(container, container.order[container.next++]);
      } else {
        close(container);
        open_.pop_back();
      }
    }
    out_.text += pick_text(roots, &JsonValue::trail);
    return std::move(out_);
  }

 private:
  struct Container {
    Versions versions;
    std::string pointer;
    Trio<std::unordered_map<Bytes, size_t>> positions = {};
    std::vector<Bytes> order = {};
    size_t next = 0;
    // The item written last; none if all are null.
    Versions previous = {};

    bool is_empty() const { return previous == Versions(); }
  };

  void merge_value(const Versions& versions, std::string pointer) {
    const auto& [base, ours, theirs] = versions;
    const bool one_side_is_untouched =
        base != nullptr && (ours->text == base->text || theirs->text == base->text);
    if (one_side_is_untouched || ours->same_value(*theirs)) {
      out_.text += pick_text(versions, &JsonValue::text);
    } else if (ours->is_keyed() && theirs->is_keyed() && ours->kind == theirs->kind &&
               (base == nullptr || (base->is_keyed() && base->kind == ours->kind))) {
      open({versions, std::move(pointer)});
    } else if (base != nullptr && (ours->same_value(*base) || theirs->same_value(*base))) {
      out_.text += ours->same_value(*base) ? theirs->text : ours->text;
    } else if (!merge_array_by_lines(versions)) {
      out_.clashes.push_back(std::move(pointer));
      out_.text += versions[winner_]->text;
    }
  }

  // A list with no ids merges as well as it would in Git, and no better.
  bool merge_array_by_lines(const Versions& versions) {
    const auto is_array = [](const JsonValue* value) {
      return value != nullptr && value->kind == JsonValue::Kind::array;
    };
    if (!std::all_of(versions.begin(), versions.end(), is_array)) return false;
    const MergedText merged =
        lines_.merge(versions[kBase]->text, versions[kOurs]->text, versions[kTheirs]->text, {});
    if (merged.conflicts > 0) return false;
    const JsonDocument document(merged.text);
    if (document.root() == nullptr || document.repeated_names() > 0) return false;
    out_.text += merged.text;
    return true;
  }

  void open(Container container) {
    Trio<std::vector<Bytes>> keys;
    for (const Side side : kAllSides) {
      for (size_t i = 0; container.versions[side] != nullptr && i < container.versions[side]->items.size();
           ++i) {
        container.positions[side][keys[side].emplace_back(container.versions[side]->items[i]->key)] = i;
      }
    }
    // An array's order is part of its value.
    const bool is_array = container.versions[kOurs]->kind == JsonValue::Kind::array;
    if (is_array && winner_ == kTheirs) std::swap(keys[kOurs], keys[kTheirs]);
    MergedOrder order = merge_key_order(keys, is_array);
    if (is_array && order.disputed) out_.clashes.push_back(container.pointer);
    container.order = std::move(order.keys);
    out_.text += is_array ? '[' : '{';
    open_.push_back(std::move(container));
  }

  void close(const Container& container) {
    Versions versions = container.versions;
    // An empty container's spacing says nothing about how a full one closes, nor the other way round.
    for (const JsonValue*& version : versions) {
      if (version != nullptr && version->items.empty() != container.is_empty()) version = nullptr;
    }
    if (versions[kOurs] != nullptr || versions[kTheirs] != nullptr)
      out_.text += pick_text(versions, &JsonValue::closing);
    out_.text += container.versions[kOurs]->text.back();
  }

  // The blanks before an item, which differ between the first and the rest in `{"a": 1, "b": 2}`.
  static Bytes lead_for(const Container& container, Versions item) {
    const Versions firsts = items_at(container.versions, 0);
    for (const Side side : kAllSides) {
      if ((item[side] == firsts[side]) != container.is_empty()) item[side] = nullptr;
    }
    for (const Versions& model : {item, items_at(container.versions, container.is_empty() ? 0 : 1)}) {
      if (model[kOurs] != nullptr || model[kTheirs] != nullptr) return pick_text(model, &JsonValue::lead);
    }
    const Bytes first = pick_text(firsts, &JsonValue::lead);
    return first.empty() && pick_text(firsts, &JsonValue::label).ends_with(' ') ? " " : first;
  }

  // May open a container, after which `container` is no longer valid.
  void merge_item(Container& container, Bytes key) {
    Versions item{};
    std::string pointer;
    for (const Side side : {kTheirs, kOurs, kBase}) {
      const auto found = container.positions[side].find(key);
      if (found == container.positions[side].end()) continue;
      item[side] = container.versions[side]->items[found->second];
      if (side != kBase)
        pointer = pointer_to_item(container.pointer, *container.versions[side], found->second);
    }
    const JsonValue* only = item[kOurs] == nullptr     ? item[kTheirs]
                            : item[kTheirs] == nullptr ? item[kOurs]
                                                       : nullptr;
    if (only != nullptr && item[kBase] != nullptr) {
      if (only->same_value(*item[kBase])) return;
      out_.clashes.push_back(pointer);
      if (item[winner_] == nullptr) return;
    }
    if (!container.is_empty()) out_.text.append(pick_text(container.previous, &JsonValue::trail)) += ',';
    out_.text.append(lead_for(container, item)).append(pick_text(item, &JsonValue::label));
    container.previous = item;
    if (only != nullptr) {
      out_.text += only->text;
    } else {
      merge_value(item, std::move(pointer));
    }
  }

  Side winner_;
  MergedJson out_;
  std::vector<Container> open_;
  LineMerger lines_;
};

}  // namespace

MergedJson merge_json_values(const Trio<const JsonValue*>& roots, Side winner) {
  return ValueMerger(winner).run(roots);
}

}  // namespace branchly
