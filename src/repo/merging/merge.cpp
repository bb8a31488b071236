#include "repo/merging/merge.hpp"

#include "base/error.hpp"
#include "git/history/ancestry.hpp"
#include "git/history/replay.hpp"
#include "git/object/commit.hpp"
#include "git/tags/reconcile.hpp"
#include "repo/merging/merge_message.hpp"
#include "repo/merging/rebased_tags.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// One commit coming into one tip.
class Merging {
 public:
  Merging(Repository& repo, const MergeRequest& request, const ObjectId& source, const ObjectId& tip,
          Bytes label)
      : repo_(repo), graph_(repo.graph()), request_(request), source_(source), tip_(tip), label_(label) {
    if (request.operation == Operation::merge && tip)
      bases_ = merge_bases(graph_, graph_.ref(tip), graph_.ref(source));
  }

  MergeResult operator()(const MergeOptions& options) const {
    if (request_.operation == Operation::merge) {
      MergeResult result = merge_commits(graph_, graph_.ref(tip_), graph_.ref(source_), bases_, options);
      for (Conflict& conflict : tags().conflicts) result.conflicts.push_back(std::move(conflict));
      return result;
    }
    ObjectId before = repo_.tree_of(chosen_parent());
    ObjectId after = repo_.tree_of(source_);
    if (request_.operation == Operation::revert) std::swap(before, after);
    return merge_trees(repo_.objects(), before, repo_.tree_of(tip_), after, options);
  }

  MergeStep step() const {
    const char* verb = request_.operation == Operation::merge    ? "merging "
                       : request_.operation == Operation::revert ? "reverting "
                                                                 : "picking ";
    return {verb + in_quotes(label_), std::string(label_), source_, *this};
  }

  // The new tip, if the merge needs no merging.
  std::optional<ObjectId> shortcut() const {
    if (request_.operation != Operation::merge) return std::nullopt;
    if (!tip_) return source_;
    if (bases_.empty() && !request_.allow_unrelated) {
      throw Error(ErrorCode::invalid,
                  concat(in_quotes(label_), " and ", request_.target.name.describe(), " share no history"))
          .hint("Pass allow_unrelated => true to merge them all the same.");
    }
    const ObjectId base = bases_.empty() ? ObjectId() : graph_.id(bases_.front());
    if (base == source_) return tip_;
    if (base == tip_ && request_.fast_forward != FastForward::never && !request_.squash) return source_;
    if (base != tip_ && request_.fast_forward == FastForward::only) {
      throw Error(ErrorCode::stale_ref,
                  concat(request_.target.name.describe(), " cannot be fast-forwarded to ", in_quotes(label_)))
          .with("ref", request_.target.name.full())
          .with("actual", tip_.hex());
    }
    return std::nullopt;
  }

  // `tag_changes` are beside those that a merge works out for itself.
  ObjectId commit(const ObjectId& tree, TagChanges tag_changes) const {
    tag_changes.merge(tags().headers);
    const std::string headers = format_tag_headers(tag_changes);
    std::vector<ObjectId> parents = {
        tip_, request_.operation == Operation::merge && !request_.squash ? source_ : ObjectId()};
    std::erase(parents, ObjectId());
    const DecodedCommit original(repo_.objects().read(source_, ObjectType::commit), repo_.format());
    const bool is_copy = request_.operation == Operation::cherry_pick;
    const std::string message =
        request_.message ? std::string(*request_.message)
                         : as_utf8(is_copy ? std::string(original.body())
                                   : request_.operation == Operation::revert
                                       ? revert_message(original)
                                       : merge_message(repo_, label_, request_.target.name, request_.squash));
    const Signature author = is_copy && !original->author.empty()
                                 ? Signature::verbatim(as_utf8(original->author))
                                 : request_.by.author;
    return repo_.objects().stage(
        ObjectType::commit, format_commit({tree, parents, author, request_.by.committer, message, headers,
                                           is_copy && !request_.message}));
  }

 private:
  // Only a true merge brings the source's history along, and its tags with it.
  ReconciledTags tags() const {
    return request_.operation == Operation::merge && !request_.squash ? reconcile_tags(graph_, tip_, source_)
                                                                      : ReconciledTags();
  }

  ObjectId chosen_parent() const {
    const auto parents = graph_.parents(graph_.ref(source_));
    if (parents.size() > 1 && !request_.mainline) {
      throw Error(ErrorCode::invalid, in_quotes(label_) + " is a merge")
          .hint("Pass mainline => 1 to take its changes against its first parent.");
    }
    if (parents.empty() && !request_.mainline) return {};
    const uint32_t number = request_.mainline.value_or(1);
    if (number == 0 || number > parents.size())
      fail_invalid(concat(in_quotes(label_), " has no parent number ", std::to_string(number)));
    return graph_.id(parents[number - 1]);
  }

  std::string revert_message(const DecodedCommit& source) const {
    return concat("Revert \"", source.subject(), "\"\n\nThis reverts commit ", source_.hex(),
                  source->parents.size() > 1 ? ", reversing\nchanges made to " + chosen_parent().hex() : "",
                  ".");
  }

  Repository& repo_;
  CommitGraph& graph_;
  const MergeRequest& request_;
  ObjectId source_;
  ObjectId tip_;
  Bytes label_;
  std::vector<CommitRef> bases_;
};

const char* action_of(Operation operation) {
  return operation == Operation::merge ? "merge" : operation == Operation::revert ? "revert" : "cherry-pick";
}

}  // namespace

ObjectId merge(Repository& repo, const MergeRequest& request) {
  const ObjectId source = resolve_commit(repo.source(), request.source);
  return advance_branch(repo, request.target, action_of(request.operation), [&](const ObjectId& tip) {
    const Merging merging(repo, request, source, tip, request.source);
    ConflictResolver resolver(repo, request.target.name, request.choices);
    const auto shortcut = merging.shortcut();
    const ObjectId tree = shortcut ? ObjectId() : resolver.merged_tree(merging.step(), tip);
    resolver.finish();
    if (shortcut) return *shortcut;
    const bool is_true_merge = request.operation == Operation::merge && !request.squash;
    return is_true_merge || tree != repo.tree_of(tip) ? merging.commit(tree, resolver.chosen_tags()) : tip;
  });
}

MergePreview preview_merge(Repository& repo, const MergeRequest& request) {
  const RefName& target = request.target.name;
  MergePreview preview{resolve_commit(repo.source(), request.source),
                       repo.storage().read_ref(target.full()).value_or(Ref{}).id,
                       {}};
  if (!preview.target && target.full() != repo.head_ref()) fail_no_such_ref(target);
  const Merging merging(repo, request, preview.source, preview.target, request.source);
  if (!merging.shortcut())
    preview.conflicts = ConflictResolver(repo, target, request.choices).preview(merging.step()).conflicts;
  return preview;
}

ObjectId rebase(Repository& repo, const MergeRequest& request) {
  const ObjectId onto = resolve_commit(repo.source(), request.source);
  return advance_branch(repo, request.target, "rebase", [&](const ObjectId& old_tip) {
    if (!old_tip) fail_no_such_ref(request.target.name);
    CommitGraph& graph = repo.graph();
    ConflictResolver resolver(repo, request.target.name, request.choices);
    ObjectId tip = onto;
    RebasedTags rebased_tags(repo, resolver, old_tip, onto);
    for (const CommitRef commit : commits_to_replay(graph, graph.ref(old_tip), graph.ref(onto))) {
      const ObjectId source = graph.id(commit);
      const ObjectId parent =
          graph.parents(commit).empty() ? ObjectId() : graph.id(graph.parents(commit).front());
      if (parent == tip) {
        tip = source;
        continue;
      }
      const std::string label = source.brief();
      const Merging picking(repo, request, source, tip, label);
      const ObjectId tree = resolver.merged_tree(picking.step(), old_tip);
      const TagChanges tags = rebased_tags.changes_of(commit);
      // A commit that was empty to begin with was meant to be.
      if (tree != repo.tree_of(tip) || graph.tree(commit) == repo.tree_of(parent) || !tags.empty())
        tip = picking.commit(tree, tags);
      rebased_tags.note_copy(source, tip);
    }
    resolver.finish();
    const std::string headers = format_tag_headers(rebased_tags.remaining(tip));
    return headers.empty() ? tip
                           : stage_commit(repo, repo.tree_of(tip), {tip}, request.by,
                                          "Settle tags after a rebase", headers);
  });
}

}  // namespace branchly
