#include "data/merge/writer.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/merge/decide.hpp"
#include "data/merge/spacing.hpp"

namespace branchly {
namespace {

// What a value asks of its label and its trail.
auto shape_of(const DataNode& node) {
  const bool has_own_lines = node.layout != Layout::whole && node.layout != Layout::flow;
  return std::tuple(has_own_lines, node.is_section, node.text().empty() && !has_own_lines,
                    node.label().ends_with('\n'), node.text().ends_with('\n') && !has_own_lines);
}

int64_t column_of(const DataNode& container) {
  const uint32_t first = container.body_at + container.items.front().lead().size();
  return first - static_cast<int64_t>(container.piece(0, first).rfind('\n') + 1);
}

class MergeWriter {
 public:
  MergeWriter(const Trio<const DataFile*>& files, const KeyRules& rules)
      : files_(files),
        rules_(rules),
        out_({files[kBase] != nullptr ? (*files[kBase])->line_end : "", (*files[kOurs])->line_end,
              (*files[kTheirs])->line_end},
             rules.winner) {}

  WrittenMerge run(const Versions& roots) {
    open_.push_back(
        {.versions = {}, .layout = Layout::whole, .plan = {{{.versions = roots, .is_file = true}}}});
    while (!open_.empty()) {
      check_interrupts();
      Open& container = open_.back();
      if (container.next < container.plan.slots.size()) {
        write_item(container, container.plan.slots[container.next++]);
      } else {
        close(container);
        open_.pop_back();
      }
    }
    const auto ends_line = [&](Side side) {
      return files_[side] != nullptr &&
             (files_[side]->text().ends_with('\n') || files_[side]->text().ends_with('\r'));
    };
    out_.set_final_line_end(changed_one(ends_line(kBase), ends_line(kOurs), ends_line(kTheirs)));
    return {out_.take(), out_.has_comment_clash()};
  }

 private:
  using Take = Decision::Take;

  struct Open {
    bool is_empty() const { return previous == Versions(); }

    // Without a base that is laid out differently.
    Versions versions;
    Layout layout;
    Plan plan;
    size_t next = 0;
    // The item written last, whose trail is still to come.
    Versions previous = {};
    size_t column = 0;
    Trio<int64_t> outer_shift = {};
    StandingComment standing = {};
    // Comments that were above items which are gone.
    std::vector<Snippet> orphans = {};
  };

  // Beyond the values: what one side left byte for byte is the other's, and containers that both touched are
  // opened even if one changed only comments.
  Decision decide_text(const Slot& slot) const {
    const auto& [base, ours, theirs] = slot.versions;
    const bool both_have_it = ours != nullptr && theirs != nullptr;
    if (both_have_it &&
        (ours->text() == theirs->text() || (base != nullptr && theirs->text() == base->text())))
      return {Take::side, kOurs};
    if (both_have_it && base != nullptr && ours->text() == base->text()) return {Take::side, kTheirs};
    const DataNode& model = ours != nullptr ? *ours : *theirs;
    const bool can_open = model.layout != Layout::whole &&
                          (!both_have_it || (ours->layout == theirs->layout && ours->kind == theirs->kind &&
                                             ours->is_section == theirs->is_section));
    Decision decision = decide(slot, rules_);
    if (decision.take == Take::items && !can_open) return {Take::clash, rules_.winner};
    if (decision.take == Take::side && can_open && both_have_it && base != nullptr &&
        base->kind == model.kind && has_plan(slot.versions, rules_))
      return {Take::items};
    if (decision.take == Take::clash && model.is_incidental)
      decision.side = (*files_[kTheirs])->stamp > (*files_[kOurs])->stamp ? kTheirs : kOurs;
    return decision;
  }

  // May open a container, after which `container` is no longer valid.
  void write_item(Open& container, const Slot slot) {
    const Decision decision = decide_text(slot);
    Versions item = slot.versions;
    if (decision.take != Take::items && item[decision.side] == nullptr) return drop(container, item);
    end_previous(container, true);
    write_lead(container, item);
    const Side other = opposite(decision.side);
    if (decision.take != Take::items && item[other] != nullptr &&
        shape_of(*item[kOurs]) != shape_of(*item[kTheirs])) {
      out_.leave_out(item, other, &DataNode::label);
      out_.leave_out(item, other, &DataNode::trail);
      item[other] = nullptr;
    }
    const Snippet label = out_.merge(item, &DataNode::label);
    if (container.layout == Layout::documents && !container.is_empty() &&
        concat("\n", label.text).find("\n---") == Bytes::npos) {
      out_.append_exactly("---");
      out_.begin_line();
    }
    out_.append(label);
    container.previous = item;
    if (std::ranges::count(slot.versions, nullptr) == 0)
      find_standing_comment(container, slot.versions[kBase]);
    write_value(item, decision);
  }

  void write_value(const Versions& item, const Decision& decision) {
    const DataNode& model =
        *(item[decision.side] != nullptr ? item[decision.side] : item[opposite(decision.side)]);
    if (model.layout == Layout::cells) {
      // A line end within a cell is content.
      decision.take == Take::items ? write_cells(item) : out_.append_exactly(model.text());
    } else if (decision.take == Take::items) {
      open(item, model);
    } else {
      out_.append({decision.take == Take::lines ? Bytes(decision.text) : model.text(), decision.side});
    }
  }

  // All versions have the same columns by now. An empty cell at the end is like none.
  void write_cells(const Versions& rows) {
    const auto width = [&](Side side) { return items_of(rows[side]).size(); };
    const size_t least = changed_one(width(kBase), width(kOurs), width(kTheirs));
    for (size_t column = 0, separators = 0; column < std::max(width(kOurs), width(kTheirs)); ++column) {
      Slot slot;
      for (const Side side : kAllSides)
        slot.versions[side] = column < width(side) ? &rows[side]->items[column] : nullptr;
      const bool all_have_it = std::ranges::count(slot.versions, nullptr) == 0;
      for (const DataNode*& cell : slot.versions) {
        if (!all_have_it && cell != nullptr && cell->is_incidental) cell = nullptr;
      }
      Decision decision = all_have_it ? decide_text(slot) : decide(slot, rules_);
      if (decision.take == Take::clash) decision.side = rules_.winner;
      const DataNode* cell = slot.versions[decision.side];
      const Bytes text = decision.take == Take::lines ? Bytes(decision.text)
                         : cell != nullptr            ? cell->text()
                                                      : "";
      if (text.empty() && column >= least) continue;
      for (; separators < column; ++separators) out_.append_exactly({&(*files_[kOurs])->separator, 1});
      out_.append_exactly(text);
    }
  }

  // A comment that one side wrote or moved there outlives the item that the other deleted.
  void drop(Open& container, const Versions& item) {
    if (item[kBase] == nullptr) return;
    const Snippet lead = Splicer::pick(item, &DataNode::lead);
    const Bytes comments = comments_in(lead.text, container.layout);
    if (trimmed(comments) != trimmed(item[kBase]->lead()))
      container.orphans.push_back(container.standing.filter({comments, lead.side}));
  }

  void write_orphans(Open& container) {
    for (const Snippet& comment : container.orphans) out_.append(comment);
    container.orphans.clear();
  }

  // `kept` is the base's item that both sides have, or null at the start.
  static void find_standing_comment(Open& container, const DataNode* kept) {
    container.standing = {};
    const DataNode* base = container.versions[kBase];
    if (base == nullptr) return;
    const size_t position = kept != nullptr ? kept - base->items.data() + 1 : 0;
    const DataNode* owner = position < base->items.size() ? &base->items[position] : nullptr;
    const Splicer::Piece piece = owner != nullptr ? &DataNode::lead : &DataNode::closing;
    const Bytes lead = owner != nullptr ? owner->lead() : base->closing();
    if (trimmed(lead).empty()) return;
    Versions owners = owner != nullptr ? Versions() : container.versions;
    for (size_t at = container.next; owner != nullptr && at < container.plan.slots.size(); ++at) {
      const Versions& ahead = container.plan.slots[at].versions;
      if (ahead[kBase] == owner) owners = ahead;
      if (ahead[kBase] != nullptr) break;
    }
    const auto lead_of = [&](Side side) { return owners[side] != nullptr ? (owners[side]->*piece)() : ""; };
    container.standing = {
        lead.substr(0, lead.size() - (owner == nullptr && container.layout == Layout::flow ? 1 : 0)),
        lead_of(kOurs), lead_of(kTheirs), container.layout};
  }

  void write_lead(Open& container, const Versions& item) {
    write_orphans(container);
    Snippet lead = container.standing.filter(out_.merge(item, &DataNode::lead));
    if (container.layout == Layout::flow && trimmed(lead.text).empty())
      lead = flow_spacing(container.versions, item, container.is_empty());
    if (container.layout != Layout::indented) return out_.append(lead);
    lead.text = lead.text.substr(0, lead.text.rfind('\n') + 1);
    if (out_.at_line_start() || !trimmed(lead.text).empty()) out_.append(lead);
    if (out_.at_line_start()) out_.indent(container.column);
  }

  void end_previous(const Open& container, bool has_more) {
    if (container.layout != Layout::flow) {
      out_.append(out_.merge(container.previous, &DataNode::trail));
      const bool may_share_line =
          container.layout == Layout::whole || (container.layout == Layout::indented && container.is_empty());
      if (has_more && !may_share_line) out_.begin_line();
      return;
    }
    if (container.is_empty()) return;
    Versions with_comma = container.previous;
    for (const DataNode*& version : with_comma) {
      if (version != nullptr && version->comma_at == 0) version = nullptr;
    }
    const bool has_comma = has_more || has_trailing_comma(container.versions);
    if (const Snippet gap = out_.merge(with_comma, &DataNode::before_comma);
        has_comma || !trimmed(gap.text).empty())
      out_.append(gap);
    out_.append_exactly(has_comma ? "," : "");
    out_.append(out_.merge(container.previous, &DataNode::remark));
  }

  void open(Versions versions, const DataNode& model) {
    Plan plan = plan_items(versions, rules_);
    const auto is_plain = [](const Slot& slot) {
      return !slot.versions[slot.versions[kOurs] != nullptr ? kOurs : kTheirs]->is_section;
    };
    if (!std::ranges::is_partitioned(plan.slots, is_plain))
      std::stable_partition(plan.slots.begin(), plan.slots.end(), is_plain);
    if (versions[kBase] != nullptr &&
        (versions[kBase]->layout != model.layout || versions[kBase]->kind != model.kind))
      versions[kBase] = nullptr;
    Open& container = open_.emplace_back(Open{versions, model.layout, std::move(plan)});
    container.outer_shift = out_.shift;
    if (model.layout == Layout::indented) align(container);
    out_.append(out_.merge(versions, &DataNode::opening));
    find_standing_comment(container, nullptr);
  }

  // Chooses the items' column, which is where the first stands if it shares a line with its parent's dash.
  void align(Open& container) {
    Trio<int64_t> own{};
    Trio<int64_t> shifted{-1, -1, -1};
    for (const Side side : kAllSides) {
      if (container.versions[side] != nullptr)
        shifted[side] = (own[side] = column_of(*container.versions[side])) + out_.shift[side];
    }
    container.column =
        out_.at_line_start()
            ? std::max<int64_t>(changed_one(shifted[kBase], shifted[kOurs], shifted[kTheirs]), 0)
            : out_.column();
    for (const Side side : kAllSides) out_.shift[side] = static_cast<int64_t>(container.column) - own[side];
  }

  void close(Open& container) {
    end_previous(container, false);
    if (container.layout == Layout::whole) return;
    if (container.layout == Layout::indented && container.is_empty()) {
      if (out_.at_line_start()) out_.indent(container.column + 1);
      out_.append_exactly(container.versions[kOurs]->kind == DataNode::Kind::map ? "{}" : "[]");
      out_.begin_line();
    }
    Snippet closing = container.standing.filter(out_.merge(closing_models(container), &DataNode::closing));
    if (container.layout == Layout::flow && closing.text.empty())
      closing.text = container.versions[kOurs]->kind == DataNode::Kind::map ? "}" : "]";
    if (container.layout != Layout::flow && (!closing.text.empty() || !container.orphans.empty()))
      out_.begin_line();
    write_orphans(container);
    out_.append(closing);
    out_.shift = container.outer_shift;
  }

  // An empty flow's blanks say nothing about how a full one closes, nor the other way round.
  static Versions closing_models(const Open& container) {
    Versions models = container.versions;
    for (const DataNode*& model : models) {
      const bool is_bare =
          model != nullptr && trimmed(model->closing()).size() == 1 && model->opening().size() == 1;
      if (container.layout == Layout::flow && is_bare && model->items.empty() != container.is_empty() &&
          container.orphans.empty())
        model = nullptr;
    }
    return models;
  }

  const Trio<const DataFile*>& files_;
  const KeyRules& rules_;
  Splicer out_;
  std::vector<Open> open_;
};

}  // namespace

WrittenMerge write_merge(const Trio<const DataFile*>& files, const Versions& roots, const KeyRules& rules) {
  return MergeWriter(files, rules).run(roots);
}

}  // namespace branchly
