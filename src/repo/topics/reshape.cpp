#include "repo/topics/reshape.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/merge/merge.hpp"
#include "repo/editing/commit.hpp"
#include "repo/topics/name.hpp"

namespace branchly {
namespace {

// A merge to search history from. Nothing refers to it, so it is never stored.
ObjectId imagined_merge(Repository& repo, const ObjectId& tree, const ObjectId& one, const ObjectId& other) {
  const Signature nobody = Signature::verbatim("merge <> 0 +0000");
  return stage_commit(repo, tree, {one, other}, {nobody, nobody}, "merged");
}

ObjectId upstream_tree(Repository& repo, const Upstream& upstream) {
  CommitGraph& graph = repo.graph();
  ObjectId all;
  for (const ObjectId& head : upstream) {
    all =
        all ? imagined_merge(repo, merge_commits(graph, graph.ref(all), graph.ref(head), {}).tree, all, head)
            : head;
  }
  return tree_without_metadata(repo, all);
}

// Nothing is newer in it than in either.
TopicContents common_contents(Repository& repo, const TopicContents& one, const TopicContents& other) {
  TopicContents common;
  for (const std::string& name : one.included) {
    if (other.included.contains(name)) common.included.insert(name);
  }
  for (const auto& [name, version] : one.versions) {
    if (const auto theirs = other.versions.find(name); theirs != other.versions.end())
      common.versions[name] = commit_reaches(repo, version, theirs->second) ? theirs->second : version;
  }
  for (const ObjectId& ours : one.upstream) {
    for (const ObjectId& theirs : other.upstream) {
      for (const ObjectId& shared : common_ancestors(repo, ours, theirs))
        add_upstream(repo, common.upstream, shared);
    }
  }
  return common;
}

// The own changes of the patches that `other` lacks or has in another version, each before those that depend
// on it.
std::vector<TopicChange> changes_beyond(Repository& repo, const TopicContents& contents,
                                        const TopicContents& other) {
  std::multimap<size_t, TopicChange> by_height;
  for (const auto& [name, tip] : contents.versions) {
    check_interrupts();
    if (other.versions.contains(name) && other.versions.at(name) == tip) continue;
    const ObjectId base = newest_reached(repo, commit_at(repo, concat(kTopicBasePrefix, name)), tip);
    if (!base) continue;
    by_height.emplace(
        read_included(repo, tip).size(),
        TopicChange{name, tip, tree_without_metadata(repo, base), tree_without_metadata(repo, tip)});
  }
  std::vector<TopicChange> changes;
  changes.reserve(by_height.size());
  for (auto& [height, change] : by_height) changes.push_back(std::move(change));
  return changes;
}

// Patches come off from the top, the upstream is exchanged, and patches go on from the bottom.
std::vector<TopicChange> changes_between(Repository& repo, const TopicContents& from,
                                         const TopicContents& to) {
  std::vector<TopicChange> changes = changes_beyond(repo, from, to);
  std::reverse(changes.begin(), changes.end());
  for (TopicChange& change : changes) std::swap(change.from, change.to);
  if (!upstream_covers(repo, from.upstream, to.upstream) ||
      !upstream_covers(repo, to.upstream, from.upstream)) {
    changes.push_back({"former upstream", from.upstream.empty() ? from.commit : from.upstream.front(),
                       upstream_tree(repo, from.upstream), upstream_tree(repo, to.upstream)});
  }
  for (TopicChange& change : changes_beyond(repo, to, from)) changes.push_back(std::move(change));
  return changes;
}

// A merge that is waiting for its bases to be folded into one.
struct WaitingMerge {
  WaitingMerge(Repository& repo, TopicContents one, TopicContents other)
      : ours(std::move(one)),
        theirs(std::move(other)),
        bases(common_ancestors(repo, ours.commit, theirs.commit)) {
    folded = bases.empty() ? TopicContents{{}, tree_without_metadata(repo, {})} : take_base(repo);
  }

  TopicContents take_base(Repository& repo) {
    const ObjectId oldest = bases.back();
    bases.pop_back();
    // A branch into which a tip was merged has metadata that does not describe it.
    if (upstream_covers(repo, ours.upstream, {oldest}) && upstream_covers(repo, theirs.upstream, {oldest}))
      return {oldest, tree_without_metadata(repo, oldest), {}, {oldest}};
    return topic_contents(repo, oldest);
  }

  // Conflicts stay in it as markers, as in Git's merged bases. They matter only where the sides differ.
  ObjectId base_tree(Repository& repo) const {
    ObjectId tree = folded.tree;
    for (const TopicChange& change : changes_between(repo, folded, common_contents(repo, ours, theirs)))
      tree = merge_trees(repo.objects(), change.from, tree, change.to, {}).tree;
    return tree;
  }

  TopicContents ours;
  TopicContents theirs;
  std::vector<ObjectId> bases;
  TopicContents folded;
};

}  // namespace

std::vector<TopicChange> plan_removal(Repository& repo, TopicContents& contents, const TopicContents& kept) {
  TopicContents remaining = common_contents(repo, contents, kept);
  // A patch whose tip was rewound or rewritten goes too, and comes back with the next merge.
  for (const auto& [name, version] : contents.versions) {
    if (kept.has_version(repo, name, version)) continue;
    remaining.versions.erase(name);
    remaining.included.erase(name);
  }
  std::vector<TopicChange> changes = changes_between(repo, contents, remaining);
  TopicSet accounted = remaining.included;
  for (const TopicChange& change : changes) accounted.insert(change.name);
  for (const std::string& name : contents.included) {
    if (accounted.contains(name) || !parse_topic_name(name)) continue;
    throw Error(ErrorCode::not_found,
                concat("cannot take out patch ", in_quotes(name), ": its refs are missing"))
        .with("topic", name)
        .hint("Find them with branchly_reflog, and put them back with branchly_update_ref.");
  }
  remaining.commit = contents.commit;
  remaining.tree = contents.tree;
  contents = std::move(remaining);
  return changes;
}

ObjectId shared_tree(Repository& repo, const TopicContents& ours, const TopicContents& theirs) {
  std::vector<WaitingMerge> waiting{{repo, ours, theirs}};
  while (true) {
    check_interrupts();
    if (WaitingMerge& top = waiting.back(); !top.bases.empty()) {
      WaitingMerge inner(repo, top.folded, top.take_base(repo));
      waiting.push_back(std::move(inner));
      continue;
    }
    const WaitingMerge ready = std::move(waiting.back());
    waiting.pop_back();
    const ObjectId base = ready.base_tree(repo);
    if (waiting.empty()) return base;
    TopicContents& folded = waiting.back().folded;
    folded.tree = merge_trees(repo.objects(), base, ready.ours.tree, ready.theirs.tree, {}).tree;
    folded.commit = imagined_merge(repo, folded.tree, ready.ours.commit, ready.theirs.commit);
    folded.absorb(repo, ready.theirs);
  }
}

}  // namespace branchly
