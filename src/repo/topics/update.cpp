#include "repo/topics/update.hpp"

#include "base/error.hpp"
#include "git/tags/reconcile.hpp"
#include "repo/topics/reshape.hpp"
#include "repo/topics/stack.hpp"

namespace branchly {
namespace {

void require_live(const Topic& topic) {
  if (!topic.is_deleted()) return;
  throw Error(ErrorCode::invalid, concat("patch ", in_quotes(topic.name), " is deleted"))
      .with("topic", topic.name)
      .hint("To bring it back, commit a .topbloke/flags without Deleted to its tip.");
}

void move_topic_ref(Repository& repo, const RefName& ref, ObjectId& held, const ObjectId& id, Bytes action) {
  update_ref(repo, {ref, held, id, action});
  held = id;
}

void commit_topic_file(Repository& repo, Topic& topic, TopicFile file, const Authorship& by, Bytes message) {
  const ObjectId tree = with_topic_files(repo, repo.tree_of(topic.tip), {std::move(file)});
  move_topic_ref(repo, topic_tip_ref(topic.name), topic.tip,
                 stage_commit(repo, tree, {topic.tip}, by, message), "topic-edit");
}

// All the merges of one call. They see only the user's files; the metadata is written afresh afterwards.
class TopicUpdater {
 public:
  TopicUpdater(Repository& repo, TopicStack& stack, const TopicWork& work)
      : repo_(repo), stack_(stack), by_(work.by), resolver_(repo, ref_, work.choices) {}

  void update_all_below(const std::string& name) {
    for (Topic* topic : stack_.below(name)) {
      const ObjectId old_base = topic->base;
      if (!stack_.is_base_current(*topic))
        move_topic_ref(repo_, topic_base_ref(topic->name), topic->base, next_base(*topic), "topic-update");
      if (commit_reaches(repo_, topic->tip, topic->base)) continue;
      former_tips_[topic->name] = topic->tip;
      move_topic_ref(repo_, topic_tip_ref(topic->name), topic->tip, next_tip(*topic, old_base),
                     "topic-update");
    }
    finish();
  }

  // Stages it. A new patch has no base yet.
  ObjectId next_base(const Topic& topic) {
    ref_ = topic_base_ref(topic.name);
    held_ = topic.base;
    std::vector<std::pair<std::string, TopicContents>> deps;
    deps.reserve(topic.deps.size());
    for (const std::string& dep : topic.deps) deps.emplace_back(dep, stack_.dependency(dep));
    // The highest first: it brings those below it along, with their conflicts settled already.
    std::stable_sort(deps.begin(), deps.end(), [](const auto& a, const auto& b) {
      return a.second.included.size() > b.second.included.size();
    });

    TopicContents base = topic.base ? topic_contents(repo_, topic.base) : deps.front().second;
    const auto commit = [&](std::vector<ObjectId> parents, Bytes message, Bytes tag_headers) {
      const ObjectId tree = with_topic_files(
          repo_, base.tree,
          {{"deps", join_topic_lines(topic.deps)}, {"included", join_topic_lines(base.included)}});
      base.commit =
          stage_commit(repo_, tree, std::move(parents), by_, message, concat(base.headers(), tag_headers));
    };
    const size_t names_before = base.included.size();
    const std::vector<TopicChange> removals = plan_removal(repo_, base, stack_.wanted(topic));
    for (const TopicChange& change : removals) base.tree = merged("taking out ", change, base.tree, {});
    if (!topic.base) {
      commit({base.commit}, "Create the base of " + topic.name, {});
    } else if (!removals.empty() || base.included.size() != names_before) {
      commit({base.commit}, "Take former dependencies out of the base of " + topic.name, {});
    }

    for (const auto& [name, dep] : deps) {
      if (commit_reaches(repo_, base.commit, dep.commit) && base.covers(repo_, dep)) continue;
      const ObjectId source = former_tips_.contains(name) ? former_tips_[name] : dep.commit;
      const ReconciledTags tags = reconcile_tags(repo_.graph(), base.commit, dep.commit);
      base.tree =
          merged("merging ", {name, source, shared_tree(repo_, base, dep), dep.tree}, base.tree, tags);
      base.absorb(repo_, dep);
      commit({base.commit, dep.commit}, concat("Merge ", name, " into the base of ", topic.name),
             headers(tags));
    }
    if (base.commit == topic.base) commit({base.commit}, "Record the dependencies of " + topic.name, {});
    return base.commit;
  }

  void finish() const { resolver_.finish(); }

 private:
  ObjectId next_tip(const Topic& topic, const ObjectId& old_base) {
    ref_ = topic_tip_ref(topic.name);
    held_ = topic.tip;
    TopicContents base = topic_contents(repo_, topic.base);
    // Not the merge base, which is the tip itself once a patch is moved above one that depended on it.
    const Comparison own = stack_.own_change(topic);
    const ReconciledTags tags = reconcile_tags(repo_.graph(), topic.tip, topic.base);
    ObjectId tree = merged("merging ", {"base", old_base, own.old_tree, base.tree}, own.new_tree, tags);
    base.included.insert(topic.name);
    tree = with_topic_files(repo_, with_metadata_of(repo_, tree, topic.tip),
                            {{"included", join_topic_lines(base.included)}});
    return stage_commit(repo_, tree, {topic.tip, topic.base}, by_, "Merge the base of " + topic.name,
                        base.headers() + headers(tags));
  }

  // A change's source is a commit from before the call, so that a retry can name it in a resolution.
  ObjectId merged(Bytes verb, const TopicChange& change, const ObjectId& tree, const ReconciledTags& tags) {
    const auto run = [&](const MergeOptions& options) {
      MergeResult result = merge_trees(repo_.objects(), change.from, tree, change.to, options);
      result.conflicts.insert(result.conflicts.end(), tags.conflicts.begin(), tags.conflicts.end());
      return result;
    };
    try {
      return resolver_.merged_tree({concat(verb, in_quotes(change.name)), change.name, change.source, run},
                                   held_);
    } catch (Error& error) {
      if (error.code() != ErrorCode::conflict) throw;
      throw std::move(error).hint(
          "Pass resolutions or favor. To see the conflicts, pass favor => 'markers' and roll back.");
    }
  }

  std::string headers(const ReconciledTags& tags) const {
    TagChanges changes = tags.headers;
    for (const Conflict& conflict : tags.conflicts) {
      const auto chosen = resolver_.chosen_tags().find(conflict.path.substr(kTagConflictPrefix.size()));
      if (chosen != resolver_.chosen_tags().end()) changes[chosen->first] = chosen->second;
    }
    return format_tag_headers(changes);
  }

  Repository& repo_;
  TopicStack& stack_;
  const Authorship& by_;
  // The ref being merged into, which the resolver borrows, and where it stands.
  RefName ref_ = RefName::parse(repo_.head_ref());
  ObjectId held_;
  ConflictResolver resolver_;
  std::map<std::string, ObjectId> former_tips_;
};

}  // namespace

std::string create_topic(Repository& repo, Bytes nickname, const std::vector<std::string>& deps,
                         Bytes message, const TopicWork& work) {
  const Bytes author = work.by.author.line();
  Topic topic{make_topic_name(topic_address(author),
                              static_cast<int64_t>(parse_signature(author).time.value_or(0)), nickname)};
  if (lock_ref(repo, topic_tip_ref(topic.name)) || lock_ref(repo, topic_base_ref(topic.name))) {
    throw Error(ErrorCode::exists, concat("patch ", in_quotes(topic.name), " already exists"))
        .with("topic", topic.name);
  }
  if (deps.empty()) fail_invalid("a patch needs at least one dependency");
  TopicStack stack(repo);
  TopicSet seen;
  for (const std::string& dep : deps) {
    if (parse_topic_name(dep)) require_live(stack.get(dep));
    if (seen.insert(dep).second) topic.deps.push_back(dep);
  }
  TopicUpdater updater(repo, stack, work);
  move_topic_ref(repo, topic_base_ref(topic.name), topic.base, updater.next_base(topic), "topic-create");
  updater.finish();

  TopicContents base = topic_contents(repo, topic.base);
  base.included.insert(topic.name);
  const ObjectId tree = with_topic_files(repo, repo.tree_of(topic.base),
                                         {{"msg", concat(message, message.ends_with('\n') ? "" : "\n")},
                                          {"included", join_topic_lines(base.included)},
                                          {"flags", ""}});
  const ObjectId tip =
      stage_commit(repo, tree, {topic.base}, work.by, "Create " + topic.name, base.headers());
  move_topic_ref(repo, topic_tip_ref(topic.name), topic.tip, tip, "topic-create");
  return topic.name;
}

ObjectId update_topic(Repository& repo, const std::string& name, const TopicWork& work) {
  TopicStack stack(repo);
  stack.lock({name});
  require_live(stack.get(name));
  TopicUpdater(repo, stack, work).update_all_below(name);
  return stack.get(name).tip;
}

ObjectId edit_dependency(Repository& repo, const std::string& name, const DependencyEdit& edit,
                         const TopicWork& work) {
  TopicStack stack(repo);
  stack.lock({name, edit.dep});
  Topic& topic = stack.get(name);
  require_live(topic);
  const bool was_listed = std::erase(topic.deps, edit.dep) != 0;
  if (was_listed != edit.remove) {
    throw Error(was_listed ? ErrorCode::exists : ErrorCode::not_found,
                concat(in_quotes(edit.dep), was_listed ? " is already" : " is not",
                       " a direct dependency of patch ", in_quotes(name)))
        .with("topic", name)
        .with("dep", edit.dep);
  }
  if (!edit.remove) {
    parse_topic_name(edit.dep) ? require_live(stack.get(edit.dep))
                               : static_cast<void>(stack.dependency(edit.dep));
    topic.deps.push_back(edit.dep);
    // It throws if there is now a cycle.
    stack.below(name);
  } else if (topic.deps.empty()) {
    throw Error(ErrorCode::invalid, concat("cannot remove the last dependency of patch ", in_quotes(name)))
        .with("topic", name)
        .hint("Add the one that replaces it first.");
  }
  commit_topic_file(repo, topic, {"deps", join_topic_lines(topic.deps)}, work.by,
                    concat(edit.remove ? "Remove" : "Add", " dependency ", edit.dep));
  if (edit.update) TopicUpdater(repo, stack, work).update_all_below(name);
  return topic.tip;
}

ObjectId delete_topic(Repository& repo, const std::string& name, const Authorship& by) {
  lock_ref(repo, topic_tip_ref(name));
  TopicStack stack(repo);
  Topic& topic = stack.get(name);
  if (topic.is_deleted()) return topic.tip;
  topic.flags.emplace_back(kDeletedFlag);
  commit_topic_file(repo, topic, {"flags", join_topic_lines(topic.flags)}, by, "Delete " + name);
  return topic.tip;
}

}  // namespace branchly
