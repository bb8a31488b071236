#include "repo/refs/ref_pages.hpp"

#include "repo/naming/commit_sets.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/lineage.hpp"

namespace branchly {

RefPages::RefPages(Repository& repo, Bytes prefix, std::optional<Bytes> contained)
    : repo_(repo), prefix_(prefix) {
  if (contained) containment_.emplace(repo.graph(), repo.graph().ref(resolve_commit(repo, *contained)));
}

bool RefPages::visit_next(FunctionRef<void(const Ref&)> visit) {
  const std::string after = after_;
  const size_t most = size_.next();
  size_t count = 0;
  repo_.storage().list_refs_after(prefix_, after, [&](const Ref& ref) {
    const ObjectId commit = containment_ ? commit_of(repo_, ref) : ObjectId();
    if (!containment_ || (commit && containment_->holds_for(repo_.graph().ref(commit)))) visit(ref);
    if (++count == most) after_ = ref.name;
    return count < most;
  });
  return count == most;
}

// One look-up costs as much as ten rows of a list.
Lineage RefPages::lineage_of(const Ref& ref) {
  constexpr size_t kMostLookUps = 200;
  if (++lineages_found_ <= kMostLookUps) return repo_.storage().find_lineage(ref.name).value_or(Lineage());
  if (!all_lineages_) all_lineages_ = read_lineage(repo_, prefix_);
  const auto found = all_lineages_->find(ref.name);
  return found != all_lineages_->end() ? found->second : Lineage();
}

ReflogPages::ReflogPages(Repository& repo, std::optional<Bytes> ref) : storage_(repo.storage()) {
  if (!ref) {
    ref_.emplace();
  } else if (const auto found = find_ref(repo, *ref)) {
    ref_ = found->name;
  }
  for (const Bytes prefix : {Bytes(""), kBranchPrefix, kTagPrefix}) {
    if (ref_ || ref->empty()) return;
    storage_.read_reflog(concat(prefix, *ref), INT64_MAX, [&](const ReflogEntry& entry) {
      ref_ = entry.ref;
      return false;
    });
  }
}

bool ReflogPages::visit_next(FunctionRef<void(const ReflogEntry&)> visit) {
  if (!ref_) return false;
  const size_t most = ref_->empty() ? SIZE_MAX : size_.next();
  std::vector<ReflogEntry> entries;
  storage_.read_reflog(*ref_, until_, [&](const ReflogEntry& entry) {
    entries.push_back(entry);
    return entries.size() < most;
  });
  if (ref_->empty())
    std::stable_sort(entries.begin(), entries.end(),
                     [](const auto& a, const auto& b) { return a.at > b.at; });
  for (const ReflogEntry& entry : entries) visit(entry);
  if (!entries.empty()) until_ = entries.back().at - 1;
  return entries.size() == most;
}

}  // namespace branchly
