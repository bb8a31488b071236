#include "git/merge/merge_paths.hpp"

#include "base/interrupt.hpp"

namespace branchly {

const TreeEntry* MergePath::find_settled(Bytes name) const {
  for (const FileMode mode : {FileMode::file, FileMode::directory}) {
    const auto found =
        std::lower_bound(settled.begin(), settled.end(), TreeEntry{mode, name, {}},
                         [](const auto& a, const auto& b) { return compare_in_tree(a, b) < 0; });
    if (found != settled.end() && found->name == name) return &*found;
  }
  return nullptr;
}

bool MergePath::sorts_before(const MergePath& other) const {
  const MergePath* mine = this;
  const MergePath* theirs = &other;
  while (mine->depth > theirs->depth) mine = mine->parent;
  while (theirs->depth > mine->depth) theirs = theirs->parent;
  if (mine == theirs) return depth < other.depth;
  while (mine->parent != theirs->parent) {
    mine = mine->parent;
    theirs = theirs->parent;
  }
  // A name that the path goes on from is followed by a slash, as a directory's is in a tree.
  return compare_in_tree(mine->name(), mine != this, theirs->name(), theirs != &other) < 0;
}

void MergePaths::charge(size_t bytes) {
  constexpr uint64_t kBytesPerAllowedPath = 50;
  const Limit& paths = store_.limits().tree_paths;
  const Limit budget{paths.setting, "memory in bytes for the paths of one merge",
                     kBytesPerAllowedPath * paths.maximum};
  budget.check(memory_ += bytes);
}

SharedBytes MergePaths::read_tree(const ObjectId& id) {
  if (!id) return {};
  if (const SharedBytes* held = trees_.find(id)) return *held;
  const SharedBytes content = store_.read_tree(id);
  charge(content.size());
  return trees_[id] = content;
}

Bytes MergePaths::keep(Bytes name) {
  charge(sizeof(std::string) + name.size());
  return names_.emplace_back(name);
}

MergePath& MergePaths::add(MergePath& parent, Bytes name) {
  charge(sizeof(MergePath));
  MergePath& child = paths_.emplace_back();
  const bool is_at_root = parent.depth == 0;
  child.split = {is_at_root ? nullptr : &parent.split, name};
  child.parent = &parent;
  child.depth = parent.depth + 1;
  child.hash = tie_hash(tie_hash(parent.hash, is_at_root ? "" : "/"), name);
  child.origins.fill(&child);
  parent.children.emplace(child.name(), &child);
  return child;
}

// Turns a decided path back into an open one, on which all sides agree.
void MergePaths::reopen(MergePath& path) {
  const TreeItem item = std::exchange(path.result, {});
  path.decided = false;
  if (item.is_directory()) {
    path.trees.fill(item.id);
    path.contents[kBase] = read_tree(item.id);
    for (TreeCursor at(path.contents[kBase].view(), store_.format()); !at.done(); at.advance()) {
      path.settled.push_back(*at);
    }
    charge(path.settled.size() * sizeof(TreeEntry));
  } else {
    path.trees = {};
    path.files.fill(item);
    path.winner = kOurs;
  }
}

MergePath& MergePaths::enter(MergePath& parent, Bytes name, Side side) {
  const auto found = parent.children.find(name);
  MergePath& child = found != parent.children.end() ? *found->second : add(parent, keep(name));
  if (const TreeEntry* entry = parent.find_settled(name)) {
    child.decided = true;
    child.result = entry->item();
    parent.settled.erase(parent.settled.begin() + (entry - parent.settled.data()));
  }
  if (child.decided) reopen(child);
  if (!child.has_directory(kOurs) && !child.has_directory(kTheirs)) child.made_for = side;
  return child;
}

MergePath* MergePaths::claim(Bytes path, Side side) {
  store_.limits().tree_depth.check(static_cast<uint64_t>(std::count(path.begin(), path.end(), '/')));
  MergePath* directory = &root();
  while (path.find('/') != Bytes::npos) {
    check_interrupts();
    directory = &enter(*directory, take_until(path, '/'), side);
  }
  const auto found = directory->children.find(path);
  if (found == directory->children.end())
    return directory->holds(path) ? nullptr : &add(*directory, keep(path));
  MergePath& existing = *found->second;
  return existing.decided || existing.files[side] || existing.has_directory(side) ? nullptr : &existing;
}

}  // namespace branchly
