#include "data/merge/spacing.hpp"

#include "base/text.hpp"

namespace branchly {
namespace {

Versions items_at(const Versions& containers, size_t index) {
  Versions items{};
  for (const Side side : kAllSides) {
    if (index < items_of(containers[side]).size()) items[side] = &containers[side]->items[index];
  }
  return items;
}

Snippet blanks_before(const Versions& item) {
  Snippet lead = Splicer::pick(item, &DataNode::lead);
  lead.text.remove_prefix(comments_in(lead.text, Layout::flow).size());
  return lead;
}

}  // namespace

Bytes comments_in(Bytes lead, Layout layout) {
  const Bytes words = trimmed(lead);
  if (words.empty()) return {};
  return lead.substr(
      0, layout == Layout::flow ? words.data() + words.size() - lead.data() : lead.rfind('\n') + 1);
}

Snippet flow_spacing(const Versions& containers, Versions item, bool is_first) {
  const Versions firsts = items_at(containers, 0);
  for (const Side side : kAllSides) {
    if ((item[side] == firsts[side]) != is_first) item[side] = nullptr;
  }
  for (const Versions& model : {item, items_at(containers, is_first ? 0 : 1)}) {
    if (model[kOurs] != nullptr || model[kTheirs] != nullptr) return blanks_before(model);
  }
  const Snippet first = blanks_before(firsts);
  return first.text.empty() && Splicer::pick(firsts, &DataNode::label).text.ends_with(' ') ? Snippet{" "}
                                                                                           : first;
}

bool has_trailing_comma(const Versions& containers) {
  Trio<std::optional<bool>> has;
  for (const Side side : kAllSides) {
    if (!items_of(containers[side]).empty()) has[side] = containers[side]->items.back().comma_at != 0;
  }
  return changed_one(has[kBase], has[kOurs], has[kTheirs])
      .value_or(has[kOurs].value_or(has[kTheirs].value_or(false)));
}

StandingComment::StandingComment(Bytes lead, Bytes ours, Bytes theirs, Layout layout) {
  const Bytes comment = comments_in(lead, layout);
  if (!ours.starts_with(comment) && !theirs.starts_with(comment)) comment_ = comment;
}

Snippet StandingComment::filter(Snippet lead) {
  if (!comment_.empty() && lead.text.starts_with(comment_) && std::exchange(is_written_, true))
    lead.text.remove_prefix(comment_.size());
  return lead;
}

}  // namespace branchly
