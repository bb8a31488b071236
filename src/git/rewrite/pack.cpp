// Storing the new objects.
#include "git/pack/stored_pack.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/packing/plan.hpp"
#include "git/rewrite/rewriter.hpp"

namespace branchly {

class HistoryRewriter::PackJob {
 public:
  explicit PackJob(HistoryRewriter& owner) : owner_(owner), store_(owner.store_) {}

  void run() {
    choose_order();
    if (order_.empty()) return;
    PackBuilder builder(store_, store_.storage().new_key());
    builder.begin(order_.size());
    for (const Step& step : order_) {
      check_interrupts();
      const Recipe& recipe = recipe_of(step);
      const uint32_t rank = base_of(step);
      const SharedBytes content = owner_.content_of(recipe);
      const SharedBytes base = rank != kNoRank ? owner_.content_of(recipe_of(order_[rank])) : SharedBytes();
      const IndexedEntry entry =
          builder.encode(owner_.recipes_.ids()[step.recipe], {recipe.type, content},
                         {rank, rank != kNoRank ? entries_[rank].offset : 0, base.view()});
      depths_.push_back(entry.base != kNoRank ? depths_[entry.base] + 1 : 0);
      ranks_by_old_id_[recipe.old_id] = static_cast<uint32_t>(entries_.size());
      entries_.push_back(entry);
    }
    builder.finish(entries_, store_.storage().now());
  }

 private:
  struct Step {
    uint32_t recipe;
    // Of the old object; no pack for a loose one.
    PackLocation source;
  };

  const Recipe& recipe_of(const Step& step) const { return owner_.recipes_.values()[step.recipe]; }

  // As the old ones lie, with the loose ones last. That puts bases first, and reads each pack from front to
  // back.
  void choose_order() {
    for (uint32_t number = 0; number < owner_.recipes_.size(); ++number) {
      check_interrupts();
      store_.admit(owner_.recipes_.ids()[number]);
      if (!store_.is_stored(owner_.recipes_.ids()[number]))
        order_.push_back({number, store_.locate(owner_.recipes_.values()[number].old_id)});
    }
    const auto place = [&](const Step& step) {
      return std::tuple(recipe_of(step).type, !step.source,
                        step.source ? step.source.pack->info().key : StorageKey(), step.source.rank,
                        step.recipe);
    };
    std::sort(order_.begin(), order_.end(),
              [&](const Step& a, const Step& b) { return place(a) < place(b); });
  }

  // No id if the object is stored whole.
  ObjectId stored_base(const ObjectId& id) {
    if (const PackLocation at = store_.locate(id)) {
      const uint32_t rank = at.pack->index().extent(at.rank).base;
      return rank != kNoRank ? at.pack->index().id(rank) : ObjectId();
    }
    return store_.storage().find_loose(id).value_or(LooseInfo()).base;
  }

  // The new form of the nearest object in the old one's chain of bases that has been written, and has room
  // for another delta.
  uint32_t base_of(const Step& step) {
    ObjectId old = recipe_of(step).old_id;
    for (uint32_t steps = 0; steps <= kDeepestWrittenDelta && (old = stored_base(old)); ++steps) {
      const uint32_t* rank = ranks_by_old_id_.find(old);
      if (rank != nullptr && depths_[*rank] < kDeepestWrittenDelta) return *rank;
    }
    return kNoRank;
  }

  HistoryRewriter& owner_;
  ObjectStore& store_;
  // These three are by rank.
  SpillVector<Step> order_;
  SpillVector<IndexedEntry> entries_;
  SpillVector<uint32_t> depths_;
  IdMap<uint32_t> ranks_by_old_id_;
};

SharedBytes HistoryRewriter::content_of(const Recipe& recipe) {
  Object old = store_.read(recipe.old_id);
  if (recipe.type == ObjectType::tree)
    return SharedBytes(edited_tree(old.bytes(), std::span(edits_).subspan(recipe.first_edit, recipe.edits)));
  const auto content = recipe.type == ObjectType::blob
                           ? rules_.texts.replaced(old.bytes(), store_.limits().object_size)
                           : rewritten_headers(recipe.old_id, old);
  if (!content) throw std::logic_error("an object was rewritten once, but not again");
  // A large file is not held three times.
  old.content = {};
  return SharedBytes(*content);
}

void HistoryRewriter::store() { PackJob(*this).run(); }

}  // namespace branchly
