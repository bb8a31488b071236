#include "git/history/log_walk.hpp"

#include "base/interrupt.hpp"
#include "git/diff/tree_diff.hpp"

namespace branchly {

LogWalk::LogWalk(CommitGraph& graph, LogQuery query) : graph_(graph), query_(std::move(query)) {
  const RepoPath& path = query_.paths.within();
  if (query_.follow && !path.is_root()) followed_.emplace(graph, path.bytes());
  if (!path.is_root() || query_.paths.has_patterns()) chosen_.emplace(graph, query_.paths);
  for (const CommitRef commit : query_.excluded) {
    exclude(commit);
    marks_[commit] |= kNamedAsExcluded;
  }
  for (const CommitRef commit : query_.included) enqueue(commit);
}

void LogWalk::exclude(CommitRef commit) {
  if ((marks_[commit] & kExcluded) != 0) return;
  marks_[commit] |= kExcluded;
  excluded_by_generation_.push(commit, graph_.generation(commit));
}

bool LogWalk::is_excluded(CommitRef commit) {
  // Only a commit of a higher generation can lead to this one.
  while (!excluded_by_generation_.empty() && (marks_[commit] & kExcluded) == 0 &&
         excluded_by_generation_.top_key() > graph_.generation(commit)) {
    check_interrupts();
    for (const CommitRef parent : graph_.parents(excluded_by_generation_.pop())) exclude(parent);
  }
  return (marks_[commit] & kExcluded) != 0;
}

void LogWalk::enqueue(CommitRef commit) {
  if ((marks_[commit] & kQueued) != 0) return;
  marks_[commit] |= kQueued;
  by_time_.push(commit, graph_.time(commit));
}

bool LogWalk::simplify(CommitRef commit, std::span<const CommitRef>& parents) {
  if (!chosen_) return true;
  if (parents.empty()) return chosen_->has_any(commit);
  // A parent beyond the range cannot explain a merge, and counts only if all parents are beyond it.
  bool has_parent_in_range = false;
  bool differs = false;
  for (size_t i = 0; i < parents.size(); ++i) {
    const bool in_range = (marks_[parents[i]] & kNamedAsExcluded) != 0 || !is_excluded(parents[i]);
    const bool same = chosen_->same_as_parent(commit, i);
    if (same && in_range) {
      parents = parents.subspan(i, 1);
      return false;
    }
    has_parent_in_range |= in_range;
    differs |= !same;
  }
  return has_parent_in_range || differs;
}

// As in Git there is one name at a time, for all lines of history, and merges are passed over.
bool LogWalk::follow(CommitRef commit, size_t parents) {
  if (!followed_ || parents > 1) return !followed_;
  if (parents == 0) return static_cast<bool>(followed_->item(commit));
  if (followed_->same_as_parent(commit, 0)) return false;
  const CommitRef parent = graph_.parents(commit).front();
  if (const TreeItem item = followed_->item(commit);
      item && !item.is_directory() && !followed_->item(parent)) {
    const auto origin = find_rename_or_copy_to(graph_.store(), graph_.tree(parent), graph_.tree(commit),
                                               followed_->path(), item);
    if (origin) followed_.emplace(graph_, origin->old_path);
  }
  return true;
}

std::optional<CommitRef> LogWalk::next() {
  while (!by_time_.empty()) {
    check_interrupts();
    const CommitRef commit = by_time_.pop();
    if (graph_.time(commit) < query_.since || is_excluded(commit)) continue;
    std::span<const CommitRef> parents = graph_.parents(commit);
    if (query_.first_parent && !parents.empty()) parents = parents.first(1);
    const bool in_time = graph_.time(commit) <= query_.until;
    const bool shown =
        query_.follow ? in_time && follow(commit, parents.size()) : simplify(commit, parents) && in_time;
    for (const CommitRef parent : parents) enqueue(parent);
    if (shown) return commit;
  }
  return std::nullopt;
}

}  // namespace branchly
