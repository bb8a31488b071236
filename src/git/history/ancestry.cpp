#include "git/history/ancestry.hpp"

#include "base/interrupt.hpp"
#include "git/history/commit_queue.hpp"

namespace branchly {
namespace {

// Spreads marks from commits to their ancestors. It goes by generation, so a commit's marks are final when
// it comes up, and it ends once every waiting commit has the mark `settled`.
class MarkWalk {
 public:
  MarkWalk(CommitGraph& graph, uint8_t settled) : graph_(graph), settled_(settled) {}

  void mark(CommitRef commit, uint8_t added) {
    const uint8_t before = marks_[commit];
    marks_[commit] = before | added;
    if (before == 0) queue_.push(commit, graph_.generation(commit));
    unsettled_ += is_unsettled(before | added) - is_unsettled(before);
  }
  void mark_parents(CommitRef commit, uint8_t added) {
    for (const CommitRef parent : graph_.parents(commit)) mark(parent, added);
  }
  uint8_t marks(CommitRef commit) { return marks_[commit]; }

  std::optional<CommitRef> next() {
    check_interrupts();
    if (unsettled_ == 0 || queue_.empty()) return std::nullopt;
    const CommitRef commit = queue_.pop();
    unsettled_ -= is_unsettled(marks_[commit]);
    return commit;
  }

 private:
  int is_unsettled(uint8_t marks) const { return marks != 0 && (marks & settled_) == 0 ? 1 : 0; }

  CommitGraph& graph_;
  uint8_t settled_;
  CommitQueue queue_;
  PerCommit<uint8_t> marks_;
  int64_t unsettled_ = 0;
};

}  // namespace

bool is_ancestor(CommitGraph& graph, CommitRef ancestor, CommitRef descendant) {
  const uint64_t floor = graph.generation(ancestor);
  PerCommit<uint8_t> seen;
  std::vector<CommitRef> waiting = {descendant};
  while (!waiting.empty()) {
    check_interrupts();
    const CommitRef commit = waiting.back();
    waiting.pop_back();
    if (commit == ancestor) return true;
    if (std::exchange(seen[commit], 1) != 0 || graph.generation(commit) <= floor) continue;
    const auto parents = graph.parents(commit);
    waiting.insert(waiting.end(), parents.rbegin(), parents.rend());
  }
  return false;
}

std::vector<CommitRef> merge_bases(CommitGraph& graph, CommitRef one, CommitRef other) {
  enum : uint8_t { kFromOne = 1, kFromOther = 2, kBehindBase = 4 };
  MarkWalk walk(graph, kBehindBase);
  walk.mark(one, kFromOne);
  walk.mark(other, kFromOther);
  std::vector<CommitRef> bases;
  while (const auto commit = walk.next()) {
    uint8_t marks = walk.marks(*commit);
    if (marks == (kFromOne | kFromOther)) {
      bases.push_back(*commit);
      marks |= kBehindBase;
    }
    walk.mark_parents(*commit, marks);
  }
  std::stable_sort(bases.begin(), bases.end(),
                   [&](CommitRef a, CommitRef b) { return graph.time(a) > graph.time(b); });
  return bases;
}

CommitRange commit_range(CommitGraph& graph, std::span<const CommitRef> included,
                         std::span<const CommitRef> excluded, const RangeCuts& cuts) {
  enum : uint8_t { kIncluded = 1, kExcluded = 2 };
  MarkWalk walk(graph, kExcluded);
  for (const CommitRef commit : included) walk.mark(commit, kIncluded);
  for (const CommitRef commit : excluded) walk.mark(commit, kExcluded);
  CommitRange range;
  while (const auto commit = walk.next()) {
    const uint8_t marks = walk.marks(*commit);
    if (marks == kIncluded) range.commits.push_back(*commit);
    const IdSet& cut = marks == kIncluded ? cuts.included : cuts.excluded;
    if (cut.empty() || !cut.contains(graph.id(*commit))) walk.mark_parents(*commit, marks);
  }
  PerCommit<uint8_t> listed;
  for (const CommitRef commit : excluded.empty() ? std::span<const CommitRef>() : range.commits) {
    for (const CommitRef parent : graph.parents(commit)) {
      if ((walk.marks(parent) & kExcluded) != 0 && std::exchange(listed[parent], 1) == 0)
        range.boundary.push_back(parent);
    }
  }
  return range;
}

Containment::Answer Containment::known(CommitRef commit) {
  if (commit == contained_) return kYes;
  return graph_.generation(commit) <= graph_.generation(contained_) ? kNo : answers_[commit];
}

bool Containment::holds_for(CommitRef commit) {
  for (std::vector<CommitRef> path = {commit}; known(commit) == kUnknown;) {
    check_interrupts();
    const auto parents = graph_.parents(path.back());
    const auto open =
        std::find_if(parents.begin(), parents.end(), [&](CommitRef parent) { return known(parent) != kNo; });
    if (open != parents.end() && known(*open) == kUnknown) {
      path.push_back(*open);
    } else {
      answers_[path.back()] = open != parents.end() ? kYes : kNo;
      path.pop_back();
    }
  }
  return known(commit) == kYes;
}

}  // namespace branchly
