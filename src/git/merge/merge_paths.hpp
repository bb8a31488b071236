// The paths that a tree merge has yet to decide. Scanning fills them in, renames move versions between
// them, and resolving turns them into a tree.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "git/diff/path_table.hpp"
#include "git/merge/conflict.hpp"
#include "git/merge/tie_order.hpp"
#include "git/store/object_store.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

// A name can be a file on some sides and a directory on others, so each path has both halves.
struct MergePath {
  Bytes name() const { return split.name; }
  // Only names are held, since the whole paths of trees that repeat can take gigabytes.
  std::string path() const { return split.joined(); }
  // As their whole paths compare.
  bool sorts_before(const MergePath& other) const;
  bool has_file() const { return files[kBase] || files[kOurs] || files[kTheirs]; }
  bool has_directory(Side side) const { return trees[side] || made_for == side; }
  // Whether a child or a settled entry has this name.
  bool holds(Bytes name) const { return children.contains(name) || find_settled(name) != nullptr; }
  const TreeEntry* find_settled(Bytes name) const;
  // The first reason given is the one reported.
  void dispute(ConflictType type) { disputed = disputed.value_or(type); }
  // Takes over another path's version.
  void adopt(Side side, const MergePath& from) {
    files[side] = from.files[side];
    origins[side] = from.origins[side];
  }

  SplitPath split;
  MergePath* parent = nullptr;
  // The number of names in the path, which is 0 for the root.
  uint32_t depth = 0;
  uint32_t hash = kEmptyTieHash;

  Trio<TreeItem> files;
  // Where each version has its path in its own tree.
  Trio<const MergePath*> origins = {};
  // The side to take, if two versions were equal before any rename.
  std::optional<Side> winner;
  // Set if the path is a conflict whatever becomes of its content.
  std::optional<ConflictType> disputed;
  // Both sides renamed the base's file to this path, so labels need not name paths.
  bool renamed_alike = false;

  Trio<ObjectId> trees;
  // Set for a directory that exists only because this side's file was moved into it.
  std::optional<Side> made_for;
  Trio<SharedBytes> contents;
  // Entries that needed no decision: views into `contents`, in tree order.
  std::vector<TreeEntry> settled;
  std::map<Bytes, MergePath*> children;

  // Whether `result` is final. It is so from the start for a path that only one side changed.
  bool decided = false;
  TreeItem result;
};

class MergePaths {
 public:
  explicit MergePaths(ObjectStore& store) : store_(store) { paths_.emplace_back(); }

  ObjectStore& store() const { return store_; }
  MergePath& root() { return paths_.front(); }
  // A parent comes before its children. References last as long as this object does.
  MergePath& operator[](size_t at) { return paths_[at]; }
  size_t size() const { return paths_.size(); }

  // Counts memory held for paths. A few small trees can name millions, so past a budget it throws `limit`.
  void charge(size_t bytes);
  // A tree that stands at many paths is held once.
  SharedBytes read_tree(const ObjectId& id);
  // `name` must lie in a tree from read_tree, or come from keep.
  MergePath& add(MergePath& parent, Bytes name);
  Bytes keep(Bytes name);
  // Makes room for a file of `side` at `path`. Null if that side has something there, or the path is decided.
  MergePath* claim(Bytes path, Side side);

 private:
  MergePath& enter(MergePath& parent, Bytes name, Side side);
  void reopen(MergePath& path);

  ObjectStore& store_;
  std::deque<MergePath> paths_;
  IdMap<SharedBytes> trees_;
  std::deque<std::string> names_;
  uint64_t memory_ = 0;
};

}  // namespace branchly
