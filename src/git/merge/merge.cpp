#include "git/merge/merge.hpp"

#include "base/interrupt.hpp"
#include "git/history/ancestry.hpp"
#include "git/merge/directory_renames.hpp"
#include "git/merge/file_renames.hpp"
#include "git/merge/resolve.hpp"
#include "git/object/commit.hpp"

namespace branchly {
namespace {

MergeResult merge_at_depth(ObjectStore& store, Attributes& attributes, const Trio<ObjectId>& trees,
                           const MergeOptions& options, uint32_t depth) {
  MergeResult result;
  MergePaths paths(store);
  FileMerger merger(store, attributes, options, depth);
  Trio<SideChanges> changes = scan_trees(paths, trees);
  Trio<SideRenames> renames;
  for (const Side side : kBothSides)
    renames[side] = find_side_renames(store, attributes, side, std::move(changes[side]));
  if (!merger.makes_base()) follow_directory_renames(paths, renames, result.conflicts);
  follow_file_renames(renames, merger);
  result.tree = resolve_paths(paths, merger, result.conflicts);
  for (Conflict& conflict : result.conflicts) conflict.cause = merger.cause_of(conflict);
  std::sort(result.conflicts.begin(), result.conflicts.end(), [](const Conflict& a, const Conflict& b) {
    return std::tie(a.path, a.type) < std::tie(b.path, b.type);
  });
  return result;
}

// A merge of two commits that is waiting for its bases to be folded into one, oldest first.
struct PendingMerge {
  PendingMerge(CommitGraph& graph, CommitRef ours, CommitRef theirs, std::vector<CommitRef> found)
      : ours(ours), theirs(theirs), bases(std::move(found)) {
    if (bases.empty()) return;
    folded = take_base();
    base_tree = graph.tree(folded);
  }

  CommitRef take_base() {
    const CommitRef oldest = bases.back();
    bases.pop_back();
    return oldest;
  }

  CommitRef ours;
  CommitRef theirs;
  // Those still to fold in.
  std::vector<CommitRef> bases;
  // What stands for the others, while any remain.
  CommitRef folded = 0;
  ObjectId base_tree;
};

// A commit to search for merge bases from. Nothing refers to it, so it is never persisted.
CommitRef stage_stand_in(CommitGraph& graph, const PendingMerge& merge, const ObjectId& tree) {
  const Signature nobody = Signature::verbatim("merge <> 0 +0000");
  const NewCommit commit{
      tree, {graph.id(merge.ours), graph.id(merge.theirs)}, nobody, nobody, "merged bases"};
  return graph.ref(graph.store().stage(ObjectType::commit, format_commit(commit)));
}

}  // namespace

MergeResult merge_trees(ObjectStore& store, const ObjectId& base, const ObjectId& ours,
                        const ObjectId& theirs, const MergeOptions& options) {
  Attributes attributes(store, ours);
  return merge_at_depth(store, attributes, {base, ours, theirs}, options, 0);
}

MergeResult merge_commits(CommitGraph& graph, CommitRef ours, CommitRef theirs, const MergeOptions& options) {
  return merge_commits(graph, ours, theirs, merge_bases(graph, ours, theirs), options);
}

MergeResult merge_commits(CommitGraph& graph, CommitRef ours, CommitRef theirs, std::vector<CommitRef> bases,
                          const MergeOptions& options) {
  // These labels reach the result where a conflict between bases does, so they are Git's.
  const MergeOptions base_options{.ours_label = "Temporary merge branch 1",
                                  .theirs_label = "Temporary merge branch 2",
                                  .json = options.json,
                                  .by_key = options.by_key,
                                  .rules = options.rules,
                                  .normalize = options.normalize};
  Attributes attributes(graph.store(), graph.tree(ours));
  std::vector<PendingMerge> pending{{graph, ours, theirs, std::move(bases)}};
  for (;;) {
    check_interrupts();
    if (PendingMerge& waiting = pending.back(); !waiting.bases.empty()) {
      const CommitRef next = waiting.take_base();
      PendingMerge inner(graph, waiting.folded, next, merge_bases(graph, waiting.folded, next));
      pending.push_back(std::move(inner));
      continue;
    }
    const PendingMerge ready = std::move(pending.back());
    pending.pop_back();
    const auto depth = static_cast<uint32_t>(pending.size());
    MergeResult result = merge_at_depth(graph.store(), attributes,
                                        {ready.base_tree, graph.tree(ready.ours), graph.tree(ready.theirs)},
                                        depth == 0 ? options : base_options, depth);
    if (depth == 0) return result;
    PendingMerge& outer = pending.back();
    outer.base_tree = result.tree;
    if (!outer.bases.empty()) outer.folded = stage_stand_in(graph, ready, result.tree);
  }
}

}  // namespace branchly
