#include "repo/topics/export.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/merge/merge.hpp"
#include "git/object/commit.hpp"
#include "git/store/tree_editor.hpp"
#include "repo/topics/stack.hpp"

namespace branchly {
namespace {

// Takes each path in conflict from `base`, where the same changes met and were settled.
ObjectId settled_as_in(Repository& repo, const MergeResult& result, const ObjectId& base) {
  if (result.clean()) return result.tree;
  TreeEditor editor(repo.objects(), result.tree);
  for (const Conflict& conflict : result.conflicts) editor.remove(conflict.path);
  for (const Conflict& conflict : result.conflicts) {
    check_interrupts();
    const TreeItem item = repo.objects().find_path(repo.tree_of(base), conflict.path);
    if (item && conflict.has_versions()) editor.set(conflict.path, item);
  }
  return editor.write();
}

// Whoever made the tip's first commit, and when.
Signature creator_of(Repository& repo, const Topic& topic, const Signature& otherwise) {
  Signature creator = otherwise;
  for (ObjectId at = topic.tip; at && read_included(repo, at).contains(topic.name);) {
    check_interrupts();
    const DecodedCommit commit(repo.objects().read(at, ObjectType::commit), repo.format());
    if (!commit->author.empty()) creator = Signature::verbatim(as_utf8(commit->author));
    at = commit->parents.empty() ? ObjectId() : commit->parents.front();
  }
  return creator;
}

ObjectId joined_upstream(Repository& repo, const Upstream& upstream, const Topic& top, const Authorship& by) {
  CommitGraph& graph = repo.graph();
  ObjectId all;
  for (const ObjectId& head : upstream) {
    if (!all) {
      all = head;
      continue;
    }
    const MergeResult result = merge_commits(graph, graph.ref(all), graph.ref(head), {});
    all = stage_commit(repo, settled_as_in(repo, result, top.base), {all, head}, by,
                       "Merge the branches below " + top.name);
  }
  return all;
}

// The lowest base that has all the patches up to `last`.
ObjectId base_holding(Repository& repo, const std::vector<Topic*>& order, size_t last) {
  for (size_t above = last + 1; above < order.size(); ++above) {
    check_interrupts();
    const TopicSet included = read_included(repo, order[above]->base);
    if (std::all_of(order.begin(), order.begin() + static_cast<ptrdiff_t>(last) + 1,
                    [&](const Topic* topic) { return included.contains(topic->name); }))
      return order[above]->base;
  }
  return order.back()->base;
}

ObjectId linear_history(Repository& repo, TopicStack& stack, const std::string& name, const Authorship& by) {
  const std::vector<Topic*> order = stack.below(name);
  ObjectId head = joined_upstream(repo, stack.wanted(*order.back()).upstream, *order.back(), by);
  for (size_t i = 0; i < order.size(); ++i) {
    const Topic& topic = *order[i];
    const Comparison own = stack.own_change(topic);
    const ObjectId before = tree_without_metadata(repo, head);
    ObjectId tree = own.new_tree;
    if (i + 1 < order.size()) {
      const MergeResult result = merge_trees(repo.objects(), own.old_tree, before, own.new_tree, {});
      tree = result.clean() ? result.tree : settled_as_in(repo, result, base_holding(repo, order, i));
    }
    if (head && tree == before) continue;
    const std::string message = read_topic_file(repo, topic.tip, "msg").value_or("");
    head = stage_commit(repo, tree, head ? std::vector{head} : std::vector<ObjectId>(),
                        {creator_of(repo, topic, by.author), by.committer},
                        trimmed(message).empty() ? topic.name : message);
  }
  return head;
}

}  // namespace

ObjectId export_topic(Repository& repo, const std::string& name, const RefName& branch, const Authorship& by,
                      bool force) {
  const ObjectId held = lock_ref(repo, branch).value_or(Ref{}).id;
  if (held && !force) {
    throw Error(ErrorCode::exists, branch.describe() + " already exists")
        .with("ref", branch.full())
        .hint("Pass force => true to replace it.");
  }
  TopicStack stack(repo);
  if (stack.is_stale(name)) {
    throw Error(ErrorCode::stale_ref, concat("patch ", in_quotes(name), " is behind its dependencies"))
        .with("topic", name)
        .hint("Call branchly_topic_update first.");
  }
  const RefUpdate update{branch, held, linear_history(repo, stack, name, by), "topic-export"};
  update_ref(repo, update);
  if (!held) place_new_refs(repo, {&update, 1});
  return update.new_id;
}

}  // namespace branchly
