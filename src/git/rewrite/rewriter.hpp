// A history without some files or text. Every commit stays, even if that leaves it empty, and an object that
// nothing touches keeps its id.
#pragma once

#include <map>

#include "git/history/commit_graph.hpp"
#include "git/match/pathspec.hpp"
#include "git/pack/index.hpp"
#include "git/rewrite/text_filter.hpp"

namespace branchly {

struct RewriteRules {
  // Without patterns, no path is removed.
  Pathspec paths;
  IdSet blobs;
  TextFilter texts;
};

// Something that holds the content, and cannot be rewritten.
struct Blocker {
  Blocker(Bytes why, const ObjectId& holder);

  std::string reason;
  ObjectId id;
};

class HistoryRewriter {
 public:
  // `inspect` sees each blob that is kept while text is being replaced.
  HistoryRewriter(CommitGraph& graph, const RewriteRules& rules,
                  FunctionRef<void(const ObjectId&, Bytes)> inspect);

  // Before plan: a blob that another history had at a removed path. If this one has it, kept_blobs says
  // where.
  void expect_removed(const ObjectId& blob) { removed_blobs_[blob]; }
  // Works out the new id of all that `tips` reach, and writes nothing. It leaves alone the commits that
  // `excluded` reach.
  void plan(std::span<const ObjectId> tips, std::span<const CommitRef> excluded = {});
  // Then stores the new objects as one pack, with deltas between those whose old forms had one.
  void store();

  // Of a commit, a tag, a tip or a blob that is gone from every path. No id for what has no new form.
  ObjectId new_id(const ObjectId& id) const;
  // The commits and tags that change, each after all that it names.
  const IdMap<ObjectId>& changed() const { return changed_; }
  // Those of them whose own text changes.
  const IdSet& reworded() const { return reworded_; }
  // Each blob that has been taken from some path, with what replaces it, if anything.
  const IdMap<ObjectId>& removed_blobs() const { return removed_blobs_; }
  // Those of them that the new history still has, with one of their paths.
  const IdMap<std::string>& kept_blobs() const { return kept_blobs_; }
  const std::vector<Blocker>& blockers() const { return blockers_; }

 private:
  // One entry of a tree. No id removes it.
  struct Edit {
    uint32_t start;
    uint32_t end;
    ObjectId id;
  };
  // How to make a new object again. A tree's form depends on where it stands, so its edits are kept.
  struct Recipe {
    ObjectId old_id;
    ObjectType type = ObjectType::blob;
    size_t first_edit = 0;
    size_t edits = 0;
  };
  // What is known of the trees at one path.
  struct Directory {
    IdMap<ObjectId> new_ids;
    // The last large one, which the next mostly repeats.
    SharedBytes last;
    std::vector<Edit> last_edits;
  };
  class TreeJob;
  class PackJob;

  ObjectId plan_tree(const ObjectId& root);
  ObjectId plan_blob(const ObjectId& id);
  void plan_linked(const ObjectId& id);
  // `loose_ends` are the trees and blobs that tips lead to with no commit in between.
  void find_kept_blobs(std::span<const CommitRef> commits, std::span<const ObjectId> loose_ends);
  ObjectId add_recipe(const Recipe& recipe, Bytes content);
  void block(const ObjectId& id, Bytes reason);

  SharedBytes content_of(const Recipe& recipe);
  std::string edited_tree(Bytes content, std::span<const Edit> edits) const;
  // Nothing if the commit or tag does not change.
  std::optional<std::string> rewritten_headers(const ObjectId& id, const Object& object);
  std::string rewritten_header(const ObjectId& id, Bytes header);

  CommitGraph& graph_;
  ObjectStore& store_;
  const RewriteRules& rules_;
  FunctionRef<void(const ObjectId&, Bytes)> inspect_;
  // A cache by path. Trees that repeat can have millions of paths, so it does not take them all.
  std::map<std::string, Directory, std::less<>> directories_;
  uint64_t directory_bytes_ = 0;
  // For the trees in which no path can match, wherever they stand.
  IdMap<ObjectId> plain_trees_;
  IdMap<ObjectId> blobs_;
  IdMap<ObjectId> changed_;
  IdSet reworded_;
  IdMap<ObjectId> removed_blobs_;
  IdMap<std::string> kept_blobs_;
  // By new id.
  IdMap<Recipe> recipes_;
  SpillVector<Edit> edits_;
  IdSet blocked_;
  std::vector<Blocker> blockers_;
};

}  // namespace branchly
