#include "git/diff/tree_diff.hpp"

#include <deque>

#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

// Unlike changed_files, it reads no directory that only the new tree has.
std::vector<FileChange> deleted_files(ObjectStore& store, const ObjectId& old_tree,
                                      const ObjectId& new_tree) {
  std::vector<FileChange> deleted;
  walk_changes(store, old_tree, new_tree,
               [&](Bytes path, const TreeItem& old_item, const TreeItem& new_item) {
                 if (old_item.is_directory()) return Walk::enter;
                 if (!new_item) deleted.push_back({std::string(path), old_item, {}});
                 return Walk::skip;
               });
  return deleted;
}

std::optional<FileChange> only_pair(std::span<const Rename> pairs, std::span<const RenameCandidate> sources,
                                    const RenameCandidate& target) {
  if (pairs.empty()) return std::nullopt;
  const RenameCandidate& source = sources[pairs.front().source];
  return FileChange{std::string(target.path), source.item, target.item, std::string(source.path),
                    pairs.front().similarity};
}

}  // namespace

std::vector<FileChange> changed_files(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                                      const Pathspec& paths) {
  std::vector<FileChange> changes;
  walk_changes(store, old_tree, new_tree,
               [&](Bytes path, const TreeItem& old_item, const TreeItem& new_item) {
                 if (old_item.is_directory() || new_item.is_directory())
                   return paths.may_match_under(path) ? Walk::enter : Walk::skip;
                 if (paths.matches(path, (new_item ? new_item : old_item).mode))
                   changes.push_back({std::string(path), old_item, new_item});
                 return Walk::skip;
               });
  return changes;
}

void detect_renames(ObjectStore& store, std::vector<FileChange>& changes, const RenameOptions& options) {
  std::vector<RenameCandidate> sources;
  std::vector<RenameCandidate> targets;
  std::vector<FileChange*> deletions;
  std::vector<FileChange*> additions;
  for (FileChange& change : changes) {
    if (!change.new_item) {
      sources.push_back({change.path, change.old_item});
      deletions.push_back(&change);
    } else if (!change.old_item) {
      targets.push_back({change.path, change.new_item});
      additions.push_back(&change);
    }
  }
  for (const Rename& rename : find_renames(store, sources, targets, options)) {
    FileChange& change = *additions[rename.target];
    change.old_path = std::move(deletions[rename.source]->path);
    change.old_item = std::exchange(deletions[rename.source]->old_item, {});
    change.similarity = rename.similarity;
  }
  std::erase_if(changes, [](const FileChange& change) { return !change.old_item && !change.new_item; });
}

std::optional<FileChange> find_rename_to(ObjectStore& store, const ObjectId& old_tree,
                                         const ObjectId& new_tree, const RenameCandidate& target) {
  const std::vector<FileChange> deleted = deleted_files(store, old_tree, new_tree);
  std::vector<RenameCandidate> sources;
  sources.reserve(deleted.size());
  for (const FileChange& change : deleted) sources.push_back({change.path, change.old_item});
  return only_pair(find_renames(store, sources, {&target, 1}), sources, target);
}

std::optional<FileChange> find_rename_or_copy_to(ObjectStore& store, const ObjectId& old_tree,
                                                 const ObjectId& new_tree, const RenameCandidate& target) {
  const std::vector<FileChange> deleted = deleted_files(store, old_tree, new_tree);
  auto next_deleted = deleted.begin();
  std::deque<std::string> paths;
  std::vector<RenameCandidate> sources;
  walk_tree(store, old_tree, [&](Bytes path, const TreeItem& item) {
    if (item.is_directory()) return Walk::enter;
    const bool is_deleted = next_deleted != deleted.end() && next_deleted->path == path;
    if (is_deleted) ++next_deleted;
    sources.push_back({paths.emplace_back(path), item, !is_deleted});
    return Walk::skip;
  });
  RenameFinder finder(store, sources, {&target, 1}, {});
  finder.pair_identical();
  finder.pair_by_content([](uint32_t) { return true; });
  return only_pair(finder.renames(), sources, target);
}

}  // namespace branchly
