// Walking one tree, or the differences between two, without recursion.
#pragma once

#include "git/store/object_store.hpp"

namespace branchly {

enum class Walk : uint8_t { enter, skip, stop };

// A walk holds every tree above the one that it is in, so their sizes together are bounded.
Limit open_trees_limit(const Limits& limits);

// Visits, in tree order, each path whose entries differ; a directory comes before what it holds, and is
// read only if the visitor answers `enter`. A file and a directory of one name are two visits, each with
// nothing on one side. No id stands for an empty tree. Throws `limit` for a tree that is too deep or large.
void walk_changes(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree,
                  FunctionRef<Walk(Bytes path, const TreeItem& old_item, const TreeItem& new_item)> visit);

// The same, a step at a time.
class TreeWalk {
 public:
  TreeWalk(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree);

  // False at the end.
  bool next();
  // Goes into the path at hand, if that is a directory.
  void enter();

  Bytes path() const BRANCHLY_BORROWED { return path_; }
  const TreeItem& old_item() const { return old_item_; }
  const TreeItem& new_item() const { return new_item_; }

 private:
  struct Level {
    Level(ObjectStore& store, const ObjectId& old_tree, const ObjectId& new_tree, size_t path_length);

    SharedBytes old_content;
    SharedBytes new_content;
    TreeCursor old_at;
    TreeCursor new_at;
    size_t path_length;
    // Bytes of the trees from the root to here.
    uint64_t held = std::max(old_content.size(), new_content.size());
  };

  ObjectStore& store_;
  std::vector<Level> levels_;
  std::string path_;
  TreeItem old_item_;
  TreeItem new_item_;
  uint64_t old_paths_ = 0;
  uint64_t new_paths_ = 0;
};

// The same for every path of one tree.
void walk_tree(ObjectStore& store, const ObjectId& tree,
               FunctionRef<Walk(Bytes path, const TreeItem&)> visit);

}  // namespace branchly
