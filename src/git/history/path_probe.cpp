#include "git/history/path_probe.hpp"

#include "git/pack/path_filter.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {

PathProbe::PathProbe(CommitGraph& graph, Bytes path) : graph_(&graph), path_(path) {
  for (; !path.empty(); path = path.substr(0, path.find('/') == Bytes::npos ? 0 : path.rfind('/'))) {
    check_interrupts();
    hashes_.push_back(hash_path(path));
  }
}

bool PathProbe::surely_same_as_first_parent(CommitRef commit) {
  const CommitGraph::Position at = graph_->position(commit);
  if (at.pack == nullptr || graph_->parents(commit).empty()) return false;
  const Bytes filter = at.pack->graph()->path_filter(at.number);
  return std::any_of(hashes_.begin(), hashes_.end(),
                     [&](uint64_t hash) { return !path_filter_admits(filter, hash); });
}

TreeItem PathProbe::item(CommitRef commit) { return graph_->store().find_path(graph_->tree(commit), path_); }

bool PathProbe::same_as_parent(CommitRef commit, size_t parent) {
  if (parent == 0 && surely_same_as_first_parent(commit)) return true;
  TreeItem ours{FileMode::directory, graph_->tree(commit)};
  TreeItem theirs{FileMode::directory, graph_->tree(graph_->parents(commit)[parent])};
  for (Bytes rest = path_; !rest.empty() && ours != theirs;) {
    const Bytes name = take_until(rest, '/');
    for (TreeItem* item : {&ours, &theirs})
      *item = item->is_directory() ? graph_->store().find_path(item->id, name) : TreeItem();
  }
  return ours == theirs;
}

PathspecProbe::PathspecProbe(CommitGraph& graph, const Pathspec& paths) : graph_(graph), paths_(paths) {
  for (const Bytes root : paths.roots()) roots_.emplace_back(graph, root);
}

bool PathspecProbe::has_any(CommitRef commit) {
  return paths_.has_patterns() ? differ({}, graph_.tree(commit))
                               : static_cast<bool>(roots_.front().item(commit));
}

bool PathspecProbe::same_as_parent(CommitRef commit, size_t parent) {
  if (!paths_.has_patterns()) return roots_.front().same_as_parent(commit, parent);
  const auto is_surely_same = [&](PathProbe& root) { return root.surely_same_as_first_parent(commit); };
  return (parent == 0 && std::all_of(roots_.begin(), roots_.end(), is_surely_same)) ||
         !differ(graph_.tree(graph_.parents(commit)[parent]), graph_.tree(commit));
}

bool PathspecProbe::differ(const ObjectId& old_tree, const ObjectId& new_tree) {
  bool found = false;
  walk_changes(graph_.store(), old_tree, new_tree,
               [&](Bytes path, const TreeItem& old_item, const TreeItem& new_item) {
                 const TreeItem& item = new_item ? new_item : old_item;
                 if (item.is_directory()) return paths_.may_match_under(path) ? Walk::enter : Walk::skip;
                 found = paths_.matches(path, item.mode);
                 return found ? Walk::stop : Walk::skip;
               });
  return found;
}

}  // namespace branchly
