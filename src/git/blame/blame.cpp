#include "git/blame/blame.hpp"

#include <map>

#include "base/interrupt.hpp"
#include "git/blame/likely_lines.hpp"
#include "git/blame/version_differ.hpp"
#include "git/diff/tree_diff.hpp"
#include "git/history/path_probe.hpp"

namespace branchly {
namespace {

// The file in one commit. Ordered so that a commit comes before its ancestors.
struct Place {
  uint64_t generation;
  CommitRef commit;
  uint32_t name;

  bool operator<(const Place& other) const {
    return std::tie(other.generation, commit, name) < std::tie(generation, other.commit, other.name);
  }
};

// The lines that have been traced back to a place, and may be older still.
struct Traced {
  FileVersion version;
  LineRuns runs;
};

// What one parent had of the file: no item if nothing.
struct Predecessor {
  CommitRef commit;
  uint32_t name;
  TreeItem item;
};

class LineTracer {
 public:
  LineTracer(CommitGraph& graph, const BlameOptions& options)
      : graph_(graph), options_(options), differ_(graph.store(), options.rules) {}

  std::vector<BlameOrigin> trace(CommitRef commit, Bytes path, LineRange lines) {
    const uint32_t name = number_of(path);
    waiting_[place(commit, name)] = {FileVersion(names_[name].item(commit)), {{lines, lines.begin}}};
    // Every child has handed its lines over before a commit's turn, so no diff is made twice.
    while (!waiting_.empty()) settle(waiting_.extract(waiting_.begin()));
    return std::move(origins_);
  }

 private:
  using Waiting = std::map<Place, Traced>;

  Place place(CommitRef commit, uint32_t name) { return {graph_.generation(commit), commit, name}; }

  uint32_t number_of(Bytes path) {
    const auto [entry, added] = name_numbers_.emplace(path, names_.size());
    if (added) names_.emplace_back(graph_, path);
    return entry->second;
  }

  void settle(Waiting::node_type node) {
    Place& at = node.key();
    Traced& traced = node.mapped();
    while (const std::optional<Place> parent = find_predecessors(at, traced.version.item())) {
      at = *parent;
      if (!waiting_.empty() && !(at < waiting_.begin()->first)) {
        auto put = waiting_.insert(std::move(node));
        if (!put.inserted) add_runs(put.position->second, std::move(put.node.mapped().runs));
        return;
      }
    }
    for (const Predecessor& parent : predecessors_) {
      if (parent.item && !traced.runs.empty()) hand_over(traced, parent, false);
    }
    if (!options_.ignored_commits.empty() && options_.ignored_commits.contains(graph_.id(at.commit))) {
      for (const Predecessor& parent : predecessors_) {
        if (parent.item && !traced.runs.empty()) hand_over(traced, parent, true);
      }
    }
    if (!traced.runs.empty())
      origins_.push_back({at.commit, std::string(names_[at.name].path()), std::move(traced.runs)});
  }

  // Returns a parent's place if it has the same content, and so takes every line. Otherwise it fills
  // predecessors_. A file of the same name in any parent is preferred to a renamed one.
  std::optional<Place> find_predecessors(const Place& at, const TreeItem& item) {
    check_interrupts();
    const std::span<const CommitRef> parents = graph_.parents(at.commit);
    PathProbe& probe = names_[at.name];
    if (!parents.empty() && probe.surely_same_as_first_parent(at.commit))
      return place(parents.front(), at.name);
    predecessors_.clear();
    for (const CommitRef parent : parents) {
      const TreeItem found = probe.item(parent);
      if (found.id == item.id && same_kind(found.mode, item.mode)) return place(parent, at.name);
      predecessors_.push_back({parent, at.name, found});
    }
    for (Predecessor& parent : predecessors_) {
      if (!parent.item || parent.item.is_directory()) find_old_name(at, item, parent);
      if (!same_kind(parent.item.mode, item.mode)) parent.item = {};
      if (parent.item.id == item.id) return place(parent.commit, parent.name);
    }
    return std::nullopt;
  }

  void find_old_name(const Place& at, const TreeItem& item, Predecessor& parent) {
    const std::optional<FileChange> rename = find_rename_to(
        graph_.store(), graph_.tree(parent.commit), graph_.tree(at.commit), names_[at.name].path(), item);
    if (!rename) return;
    parent.name = number_of(rename->old_path);
    parent.item = rename->old_item;
  }

  void hand_over(Traced& traced, const Predecessor& parent, bool changed_lines) {
    const auto [entry, added] = waiting_.try_emplace(place(parent.commit, parent.name));
    Traced& older = entry->second;
    if (added) older.version = FileVersion(parent.item);
    const LineChanges changes = differ_.diff(older.version, traced.version);
    add_runs(older, changed_lines ? take_likely_lines(traced.runs, changes, older.version.lines(),
                                                      traced.version.lines())
                                  : take_unchanged(traced.runs, changes));
    if (older.runs.empty()) waiting_.erase(entry);
  }

  static void add_runs(Traced& to, LineRuns runs) {
    if (to.runs.size() < runs.size()) to.runs.swap(runs);
    to.runs.insert(to.runs.end(), runs.begin(), runs.end());
  }

  CommitGraph& graph_;
  const BlameOptions& options_;
  VersionDiffer differ_;
  // One for each name that the file has had.
  std::deque<PathProbe> names_;
  std::map<std::string, uint32_t> name_numbers_;
  Waiting waiting_;
  std::vector<Predecessor> predecessors_;
  std::vector<BlameOrigin> origins_;
};

}  // namespace

std::vector<BlameOrigin> blame_lines(CommitGraph& graph, CommitRef commit, Bytes path, LineRange lines,
                                     const BlameOptions& options) {
  if (lines.size() == 0) return {};
  return LineTracer(graph, options).trace(commit, path, lines);
}

}  // namespace branchly
