#include "repo/topics/stack.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "repo/refs/ref_update.hpp"

namespace branchly {
namespace {

[[noreturn]] void fail_malformed(const std::string& name, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("patch ", in_quotes(name), " ", problem)).with("topic", name);
}

ObjectId held_commit(Repository& repo, const RefName& name) {
  const auto ref = repo.storage().read_ref(name.full());
  if (!ref) fail_no_such_ref(name);
  return ref->id;
}

}  // namespace

std::string branch_dependency(const RefName& branch) {
  const Bytes brief = branch.brief();
  return parse_topic_name(brief) || brief.starts_with("refs/") ? branch.full() : std::string(brief);
}

std::vector<std::string> topic_names(Repository& repo) {
  std::vector<std::string> names;
  repo.storage().list_refs(kTopicTipPrefix, [&](const Ref& ref) {
    const Bytes name = Bytes(ref.name).substr(kTopicTipPrefix.size());
    if (parse_topic_name(name)) names.emplace_back(name);
  });
  return names;
}

Topic& TopicStack::get(const std::string& name) {
  check_interrupts();
  if (const auto found = topics_.find(name); found != topics_.end()) return found->second;
  Topic topic{name, held_commit(repo_, topic_tip_ref(name)), held_commit(repo_, topic_base_ref(name))};
  topic.flags = read_topic_lines(repo_, topic.tip, "flags");
  for (const std::string& flag : topic.flags) {
    if (flag != kDeletedFlag && (flag.front() < 'a' || flag.front() > 'z'))
      fail_malformed(name, "has the unknown flag " + in_quotes(flag));
  }
  TopicSet seen;
  for (const std::string& line : read_topic_lines(repo_, topic.tip, "deps")) {
    std::string dep = parse_topic_name(line) ? line : branch_dependency(RefName::branch(line));
    if (seen.insert(dep).second) topic.deps.push_back(std::move(dep));
  }
  if (topic.deps.empty()) fail_malformed(name, "names no dependency in .topbloke/deps");
  return topics_[name] = std::move(topic);
}

std::vector<Topic*> TopicStack::below(const std::string& name) {
  std::vector<Topic*> order;
  // False while a patch's dependencies are being visited.
  std::map<std::string, bool> finished{{name, false}};
  std::vector<std::pair<Topic*, size_t>> path{{&get(name), 0}};
  while (!path.empty()) {
    check_interrupts();
    Topic* topic = path.back().first;
    const size_t next = path.back().second++;
    if (next == topic->deps.size()) {
      finished[topic->name] = true;
      order.push_back(topic);
      path.pop_back();
    } else if (const std::string& dep = topic->deps[next]; parse_topic_name(dep)) {
      const auto [state, is_new] = finished.emplace(dep, false);
      if (is_new) path.emplace_back(&get(dep), 0);
      if (!is_new && !state->second) fail_malformed(dep, "cannot depend on itself: that is a cycle");
    }
  }
  return order;
}

// It accepts cycles and missing patches, so that removing a dependency can repair them.
TopicSet TopicStack::reachable(std::vector<std::string> names) {
  TopicSet found;
  while (!names.empty()) {
    check_interrupts();
    const std::string name = std::move(names.back());
    names.pop_back();
    if (!parse_topic_name(name) || !found.insert(name).second) continue;
    const ObjectId tip = commit_at(repo_, topic_tip_ref(name).full());
    if (!tip) continue;
    for (std::string& dep : read_topic_lines(repo_, tip, "deps")) names.push_back(std::move(dep));
  }
  return found;
}

void TopicStack::lock(const std::vector<std::string>& names) {
  // In name order, so that two updates queue up. A writer that we waited for may have added dependencies.
  TopicSet locked;
  for (size_t before = SIZE_MAX; before != locked.size();) {
    before = locked.size();
    for (const std::string& name : reachable(names)) {
      if (locked.insert(name).second) lock_ref(repo_, topic_tip_ref(name));
    }
  }
  topics_.clear();
  branches_.clear();
  behind_.clear();
}

TopicContents TopicStack::dependency(const std::string& name) {
  if (parse_topic_name(name)) {
    TopicContents contents = topic_contents(repo_, get(name).tip);
    contents.included.insert(name);
    contents.versions[name] = contents.commit;
    return contents;
  }
  ObjectId& head = branches_[name];
  if (!head) head = held_commit(repo_, RefName::branch(name));
  return {head, tree_without_metadata(repo_, head), {name}, {head}};
}

TopicContents TopicStack::wanted(const Topic& topic) {
  TopicContents all;
  for (const std::string& dep : topic.deps) all.absorb(repo_, dependency(dep));
  return all;
}

bool TopicStack::is_base_current(const Topic& topic) {
  const TopicContents held = topic_contents(repo_, topic.base);
  const TopicContents all = wanted(topic);
  return held.covers(repo_, all) && all.covers(repo_, held) &&
         read_topic_lines(repo_, topic.base, "deps") == topic.deps;
}

bool TopicStack::is_stale(const std::string& name) {
  bool stale = false;
  for (const Topic* topic : below(name)) {
    if (!behind_.contains(topic->name)) {
      const bool behind = !is_base_current(*topic) || !commit_reaches(repo_, topic->tip, topic->base);
      behind_[topic->name] = behind;
    }
    stale = stale || behind_[topic->name];
  }
  return stale;
}

Comparison TopicStack::own_change(const Topic& topic) {
  return {tree_without_metadata(repo_, newest_reached(repo_, topic.base, topic.tip)),
          tree_without_metadata(repo_, topic.tip)};
}

}  // namespace branchly
