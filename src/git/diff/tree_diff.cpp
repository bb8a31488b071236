#include "git/diff/tree_diff.hpp"

namespace branchly {
namespace {

// Moves the walk on to its next file among `paths`. False at the end.
bool walk_to_next_file(TreeWalk& walk, const Pathspec& paths) {
  while (walk.next()) {
    const TreeItem& item = walk.new_item() ? walk.new_item() : walk.old_item();
    if (!item.is_directory()) {
      if (paths.matches(walk.path(), item.mode)) return true;
    } else if (paths.may_match_under(walk.path())) {
      walk.enter();
    }
  }
  return false;
}

// The same, for the files that only the old tree has. It reads no directory that only the new tree has.
bool walk_to_next_deletion(TreeWalk& walk, const Pathspec& paths = {}) {
  while (walk.next()) {
    if (!walk.old_item().is_directory()) {
      if (!walk.new_item() && paths.matches(walk.path(), walk.old_item().mode)) return true;
    } else if (paths.may_match_under(walk.path())) {
      walk.enter();
    }
  }
  return false;
}

std::optional<FileChange> only_pair(std::span<const Rename> pairs, std::span<const RenameCandidate> sources,
                                    const RenameCandidate& target) {
  if (pairs.empty()) return std::nullopt;
  const RenameCandidate& source = sources[pairs.front().source];
  return FileChange{target.path.joined(), source.item, target.item, source.path.joined(),
                    pairs.front().similarity};
}

}  // namespace

ChangedFiles::ChangedFiles(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                           Pathspec paths, std::optional<RenameOptions> renames)
    : store_(store),
      old_tree_(old_tree),
      new_tree_(new_tree),
      paths_(std::move(paths)),
      renames_(renames),
      walk_(store, old_tree, new_tree) {}

std::unique_ptr<ChangedFiles::Pairs> ChangedFiles::find_pairs(const RenameOptions& options,
                                                              bool has_met_deletion) const {
  auto pairs = std::make_unique<Pairs>();
  // An addition is a deletion when the trees change places.
  TreeWalk probe =
      has_met_deletion ? TreeWalk(store_, new_tree_, old_tree_) : TreeWalk(store_, old_tree_, new_tree_);
  if (!walk_to_next_deletion(probe, paths_)) return pairs;

  SpillVector<RenameCandidate> added;
  for (TreeWalk walk(store_, old_tree_, new_tree_); walk_to_next_file(walk, paths_);) {
    if (!walk.new_item()) pairs->deleted.push_back({pairs->paths.add(walk.path()), walk.old_item()});
    if (!walk.old_item()) added.push_back({pairs->paths.add(walk.path()), walk.new_item()});
  }
  Attributes attributes(store_, new_tree_);
  RenameOptions with_attributes = options;
  with_attributes.attributes = &attributes;
  pairs->renames = find_renames(store_, pairs->deleted, added, with_attributes);
  std::ranges::sort(pairs->renames, {}, &Rename::target);
  pairs->is_renamed.resize(pairs->deleted.size());
  for (const Rename& rename : pairs->renames) pairs->is_renamed[rename.source] = true;
  return pairs;
}

// For the addition or deletion at hand. False if it is the deletion that a rename stands for.
bool ChangedFiles::join_rename(const RenameOptions& options) {
  if (!pairs_) pairs_ = find_pairs(options, !change_.new_item);
  Pairs& pairs = *pairs_;
  if (pairs.renames.empty()) return true;
  if (!change_.new_item) return !pairs.is_renamed[pairs.deletions_passed++];
  const uint32_t target = pairs.additions_passed++;
  if (pairs.renames_passed == pairs.renames.size() || pairs.renames[pairs.renames_passed].target != target)
    return true;
  const Rename& rename = pairs.renames[pairs.renames_passed++];
  change_.old_path = pairs.deleted[rename.source].path.joined();
  change_.old_item = pairs.deleted[rename.source].item;
  change_.similarity = rename.similarity;
  return true;
}

const FileChange* ChangedFiles::next() {
  while (walk_to_next_file(walk_, paths_)) {
    change_.path = walk_.path();
    change_.old_item = walk_.old_item();
    change_.new_item = walk_.new_item();
    change_.old_path.clear();
    change_.similarity = 0;
    if (!renames_ || (change_.old_item && change_.new_item) || join_rename(*renames_)) return &change_;
  }
  return nullptr;
}

std::optional<FileChange> find_rename_to(ObjectStore& store, const ObjectId& old_tree,
                                         const ObjectId& new_tree, Bytes path, const TreeItem& item) {
  PathTable paths;
  const RenameCandidate target{paths.add(path), item};
  SpillVector<RenameCandidate> sources;
  for (TreeWalk walk(store, old_tree, new_tree); walk_to_next_deletion(walk);)
    sources.push_back({paths.add(walk.path()), walk.old_item()});
  return only_pair(find_renames(store, sources, {&target, 1}), sources, target);
}

std::optional<FileChange> find_rename_or_copy_to(ObjectStore& store, const ObjectId& old_tree,
                                                 const ObjectId& new_tree, Bytes path, const TreeItem& item) {
  PathTable paths;
  const RenameCandidate target{paths.add(path), item};
  SpillVector<RenameCandidate> sources;
  TreeWalk deletions(store, old_tree, new_tree);
  bool has_deletion = walk_to_next_deletion(deletions);
  walk_tree(store, old_tree, [&](Bytes old_path, const TreeItem& old_item) {
    if (old_item.is_directory()) return Walk::enter;
    const bool is_deleted = has_deletion && deletions.path() == old_path;
    if (is_deleted) has_deletion = walk_to_next_deletion(deletions);
    sources.push_back({paths.add(old_path), old_item, !is_deleted});
    return Walk::skip;
  });
  RenameFinder finder(store, sources, {&target, 1}, {});
  finder.pair_identical();
  finder.pair_by_content([](uint32_t) { return true; });
  return only_pair(finder.renames(), sources, target);
}

}  // namespace branchly
