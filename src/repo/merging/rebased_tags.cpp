#include "repo/merging/rebased_tags.hpp"

#include "base/error.hpp"
#include "git/history/ancestry.hpp"
#include "git/tags/reconcile.hpp"
#include "repo/editing/versioned_tags.hpp"

namespace branchly {

RebasedTags::RebasedTags(Repository& repo, ConflictResolver& resolver, const ObjectId& old_tip,
                         const ObjectId& onto)
    : repo_(repo), onto_(onto) {
  ReconciledTags tags = reconcile_tags(repo.graph(), onto, old_tip);
  wanted_ = std::move(tags.taken);
  if (tags.conflicts.empty()) return;
  const auto conflicts = [&](const MergeOptions&) { return MergeResult{repo.tree_of(onto), tags.conflicts}; };
  resolver.merged_tree({"merging the tags of " + onto.brief(), old_tip.brief(), old_tip, conflicts}, old_tip);
  for (const auto& [name, target] : resolver.chosen_tags()) wanted_[name] = target;
}

ObjectId RebasedTags::copy_of(const ObjectId& commit) const {
  const ObjectId* copy = commit && commit != kThisCommit ? copies_.find(commit) : nullptr;
  return copy != nullptr ? *copy : commit;
}

TagChanges RebasedTags::changes_of(CommitRef commit) const {
  const SharedBytes content = repo_.graph().content(commit);
  TagChanges changes = parse_tag_headers(parse_commit(content.view(), repo_.format()), repo_.format());
  for (auto& [name, target] : changes) target = copy_of(target);
  return changes;
}

TagChanges RebasedTags::remaining(const ObjectId& tip) const {
  CommitGraph& graph = repo_.graph();
  TagDictionary dictionary = tag_dictionary(graph, {&onto_, 1});
  for (const auto& [name, original] : wanted_) {
    dictionary.erase(name);
    if (!original) continue;
    const ObjectId target = copy_of(original);
    if (!is_ancestor(graph, graph.ref(target), graph.ref(tip))) {
      throw Error(ErrorCode::invalid, concat("versioned tag ", in_quotes(name), " is at ", original.brief(),
                                             ", which the rebase leaves out"))
          .with("tag", name)
          .hint("Move or delete the tag first, or merge instead.");
    }
    dictionary[name] = {target};
  }
  return changes_toward(repo_, tip, dictionary);
}

}  // namespace branchly
