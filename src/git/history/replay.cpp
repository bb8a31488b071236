#include "git/history/replay.hpp"

#include "base/interrupt.hpp"
#include "git/diff/line_diff.hpp"
#include "git/diff/tree_diff.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/hash.hpp"

namespace branchly {
namespace {

constexpr uint32_t kContextLines = 3;

// What a commit changes, whatever its line numbers and white space.
class PatchHasher {
 public:
  explicit PatchHasher(CommitGraph& graph) : graph_(graph), hasher_(graph.store().format()) {}

  // Without `lines` it covers the paths alone, which is enough to tell most patches apart. No id for a
  // commit that changes nothing.
  ObjectId hash(CommitRef commit, bool lines) {
    const auto parents = graph_.parents(commit);
    ChangedFiles changes(graph_.store(), parents.empty() ? ObjectId() : graph_.tree(parents.front()),
                         graph_.tree(commit));
    const FileChange* change = changes.next();
    if (change == nullptr) return {};
    for (; change != nullptr; change = changes.next()) {
      hasher_.update(concat(change->path, Bytes("\0", 1)));
      if (change->old_item.mode != change->new_item.mode)
        hasher_.update(concat(mode_digits(change->old_item.mode), mode_digits(change->new_item.mode)));
      if (lines) add_content(*change);
    }
    return hasher_.finish();
  }

 private:
  SharedBytes content_of(const TreeItem& item) {
    return is_blob(item.mode) ? graph_.store().read(item.id, ObjectType::blob) : SharedBytes(item.id.hex());
  }

  void add_lines(Bytes sign, LineView lines, uint32_t begin, uint32_t end) {
    for (; begin < end; ++begin) {
      std::string line = concat(sign, lines[begin]);
      std::erase_if(line, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
      hasher_.update(line);
    }
  }

  void add_content(const FileChange& change) {
    const SharedBytes before = content_of(change.old_item);
    const SharedBytes after = content_of(change.new_item);
    if (is_binary(before.view()) || is_binary(after.view()))
      return hasher_.update(concat(change.old_item.id.raw(), change.new_item.id.raw()));
    differ_.table().clear();
    differ_.table().split(before.view(), old_);
    differ_.table().split(after.view(), new_, old_);
    const LineView old_lines = old_.view();
    const LineChanges changes = differ_.diff(old_lines, new_.view());
    uint32_t shown = 0;
    for (size_t i = 0; i < changes.size(); ++i) {
      const auto& [removed, added] = changes[i];
      add_lines("", old_lines, std::max(shown, removed.begin - std::min(removed.begin, kContextLines)),
                removed.begin);
      add_lines("-", old_lines, removed.begin, removed.end);
      add_lines("+", new_.view(), added.begin, added.end);
      shown = std::min(removed.end + kContextLines,
                       i + 1 < changes.size() ? changes[i + 1].removed.begin : old_lines.size());
      add_lines("", old_lines, removed.end, shown);
    }
  }

  CommitGraph& graph_;
  Hasher hasher_;
  LineDiffer differ_;
  Lines old_;
  Lines new_;
};

// Parents first, with each line of history kept together.
std::vector<CommitRef> in_graph_order(CommitGraph& graph, const std::vector<CommitRef>& range) {
  PerCommit<uint32_t> waiting_for;
  for (const CommitRef commit : range) waiting_for[commit] = 1;
  for (const CommitRef commit : range) {
    for (const CommitRef parent : graph.parents(commit))
      waiting_for[parent] += waiting_for[parent] != 0 ? 1 : 0;
  }
  std::vector<CommitRef> order;
  std::vector<CommitRef> ready(range.begin(), range.begin() + (range.empty() ? 0 : 1));
  while (!ready.empty()) {
    check_interrupts();
    order.push_back(ready.back());
    ready.pop_back();
    for (const CommitRef parent : graph.parents(order.back())) {
      if (waiting_for[parent] != 0 && --waiting_for[parent] == 1) ready.push_back(parent);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

}  // namespace

std::vector<CommitRef> commits_to_replay(CommitGraph& graph, CommitRef branch, CommitRef onto) {
  const auto is_merge = [&](CommitRef commit) { return graph.parents(commit).size() > 1; };
  std::vector<CommitRef> commits =
      in_graph_order(graph, commit_range(graph, {&branch, 1}, {&onto, 1}).commits);
  std::erase_if(commits, is_merge);
  if (commits.empty()) return commits;

  PatchHasher patches(graph);
  IdSet our_paths;
  for (const CommitRef commit : commits) our_paths.insert(patches.hash(commit, false));
  IdSet upstream;
  for (const CommitRef commit : commit_range(graph, {&onto, 1}, {&branch, 1}).commits) {
    check_interrupts();
    const ObjectId paths = is_merge(commit) ? ObjectId() : patches.hash(commit, false);
    if (paths && our_paths.contains(paths)) upstream.insert(patches.hash(commit, true));
  }
  if (!upstream.empty())
    std::erase_if(commits, [&](CommitRef commit) { return upstream.contains(patches.hash(commit, true)); });
  return commits;
}

}  // namespace branchly
