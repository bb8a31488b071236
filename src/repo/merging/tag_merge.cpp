#include "repo/merging/tag_merge.hpp"

#include "base/error.hpp"
#include "git/tags/reconcile.hpp"
#include "repo/editing/versioned_tags.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {

ObjectId merge_tags(Repository& repo, const MergeRequest& request) {
  const ObjectId source = resolve_commit(repo, request.source);
  return commit_tags(repo, {request.target, request.by, request.message, true}, [&](const ObjectId& tip) {
    ReconciledTags tags = reconcile_tags(repo.graph(), tip, source);
    std::erase_if(tags.taken, [&](const auto& change) { return !reaches(repo, tip, change.second); });
    std::erase_if(tags.conflicts,
                  [&](const Conflict& conflict) { return !reaches(repo, tip, conflict.theirs.item.id); });
    ConflictResolver resolver(repo, request.target.name, request.choices);
    resolver.merged_tree(
        {"merging the tags of " + in_quotes(request.source), std::string(request.source), source,
         [&](const MergeOptions&) { return MergeResult{repo.tree_of(tip), tags.conflicts}; }},
        tip);
    resolver.finish();
    const TagDictionary held = tag_dictionary(repo.graph(), {&tip, 1});
    for (const auto& [name, target] : resolver.chosen_tags()) {
      if (target || held.contains(name)) tags.taken[name] = target;
    }
    return tags.taken;
  });
}

}  // namespace branchly
