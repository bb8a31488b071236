#include "git/store/tree_walk.hpp"

#include "base/interrupt.hpp"

namespace branchly {
Limit open_trees_limit(const Limits& limits) {
  // Lowering the setting must not make stored trees unreadable.
  return {limits.object_size.setting, "size in bytes of the trees along one path",
          std::max(limits.object_size.maximum, Limits().object_size.maximum)};
}

TreeWalk::Level::Level(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                       size_t path_length)
    : old_content(store.read_tree(old_tree)),
      new_content(store.read_tree(new_tree)),
      old_at(old_content.view(), store.format()),
      new_at(new_content.view(), store.format()),
      path_length(path_length) {}

TreeWalk::TreeWalk(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree) : store_(store) {
  if (old_tree == new_tree) return;
  levels_.reserve(8);
  levels_.emplace_back(store, old_tree, new_tree, 0);
}

bool TreeWalk::next() {
  while (!levels_.empty()) {
    check_interrupts();
    auto& [old_content, new_content, old_at, new_at, path_length, held] = levels_.back();
    old_at.skip_shared(new_at);
    if (old_at.done() && new_at.done()) {
      levels_.pop_back();
      continue;
    }
    const int order = old_at.done() ? 1 : new_at.done() ? -1 : compare_in_tree(*old_at, *new_at);
    old_item_ = order <= 0 ? old_at->item() : TreeItem();
    new_item_ = order >= 0 ? new_at->item() : TreeItem();
    path_.resize(path_length);
    path_ += order <= 0 ? old_at->name : new_at->name;
    if (old_item_) old_at.advance();
    if (new_item_) new_at.advance();
    if (old_item_ == new_item_) continue;
    store_.limits().tree_paths.check(
        std::max(old_paths_ += old_item_ ? 1 : 0, new_paths_ += new_item_ ? 1 : 0));
    return true;
  }
  return false;
}

void TreeWalk::enter() {
  if (!old_item_.is_directory() && !new_item_.is_directory()) return;
  store_.limits().tree_depth.check(levels_.size());
  path_ += '/';
  const uint64_t above = levels_.back().held;
  open_trees_limit(store_.limits())
      .check(levels_.emplace_back(store_, old_item_.id, new_item_.id, path_.size()).held += above);
}

void walk_changes(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                  FunctionRef<Walk(Bytes, const TreeItem&, const TreeItem&)> visit) {
  for (TreeWalk walk(store, old_tree, new_tree); walk.next();) {
    const Walk next = visit(walk.path(), walk.old_item(), walk.new_item());
    if (next == Walk::stop) return;
    if (next == Walk::enter) walk.enter();
  }
}

void walk_tree(ObjectStore& store, const ObjectId& tree, FunctionRef<Walk(Bytes, const TreeItem&)> visit) {
  walk_changes(store, {}, tree,
               [&](Bytes path, const TreeItem&, const TreeItem& item) { return visit(path, item); });
}

}  // namespace branchly
