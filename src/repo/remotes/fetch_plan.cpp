#include "repo/remotes/fetch_plan.hpp"

#include "base/interrupt.hpp"
#include "base/remote_url.hpp"
#include "git/history/ancestry.hpp"
#include "repo/naming/ref_name.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

// There is one round of negotiation, so all guesses go at once.
class HaveChooser {
 public:
  HaveChooser(Repository& repo, IdSet& haves) : repo_(repo), haves_(haves) {}

  // False unless it leads to a commit, and there is room.
  bool add(const ObjectId& id) {
    check_interrupts();
    if (!id || haves_.size() >= kMostHaves || !repo_.objects().type_of(id)) return false;
    const ObjectId commit = repo_.objects().peel(id);
    return repo_.objects().type_of(commit) == ObjectType::commit && (haves_.insert(commit), true);
  }

  // With ever fewer of the commits behind it, since the host may lack the latest.
  void add_line(const ObjectId& tip) {
    if (!add(tip)) return;
    CommitGraph& graph = repo_.graph();
    CommitRef at = graph.ref(repo_.objects().peel(tip));
    for (uint32_t steps = 1, next = 1; steps_left_ > 0 && steps <= kDeepest && !graph.parents(at).empty();
         ++steps) {
      --steps_left_;
      at = graph.parents(at).front();
      if (steps < next && !graph.parents(at).empty()) continue;
      add(graph.id(at));
      next += 1 + next / 2;
    }
  }

 private:
  static constexpr size_t kMostHaves = 4096;
  static constexpr uint32_t kDeepest = 10'000;

  Repository& repo_;
  IdSet& haves_;
  uint32_t steps_left_ = 10 * kDeepest;
};

ObjectId tip_of(Repository& repo, Bytes ref) { return repo.storage().read_ref(ref).value_or(Ref{}).id; }

// `needs` says whether a ref's object is to be fetched if it is missing.
FetchPlan plan_for(Repository& repo, const HostListing& host, const RefStates& states,
                   FunctionRef<bool(const std::string& ref, const ObjectId& theirs)> needs) {
  FetchPlan plan;
  const bool is_comparable = repo.settings().format == host.format;
  std::vector<Bytes> wanted;
  for (const auto& [ref, theirs] : host.refs) {
    check_interrupts();
    if (!needs(ref, theirs) || (is_comparable && repo.objects().type_of(theirs))) continue;
    plan.wants.insert(theirs);
    wanted.emplace_back(ref);
  }
  if (wanted.empty() || !is_comparable) return plan;
  HaveChooser haves(repo, plan.haves);
  for (const Bytes ref : wanted) {
    const auto state = states.find(ref);
    if (state == states.end()) continue;
    haves.add(state->second.agreed);
    haves.add(state->second.theirs);
  }
  for (const Bytes ref : wanted) haves.add_line(tip_of(repo, ref));
  haves.add_line(tip_of(repo, repo.head_ref()));
  for (const auto& [ref, theirs] : host.refs) haves.add(theirs);
  return plan;
}

}  // namespace

void require_hosts_format(Repository& repo, const HostListing& host, bool may_change) {
  const auto ours = repo.settings().format;
  if (!ours || !host.format || ours == host.format ||
      (may_change && !host.refs.empty() && lone_placeholder(repo)))
    return;
  throw mismatched_host(*host.format);
}

FetchPlan plan_fetch(Repository& repo, const HostListing& host) {
  if (!host.refs.empty()) require_hosts_format(repo, host, true);
  FetchPlan plan = plan_for(repo, host, {}, [](const std::string&, const ObjectId&) { return true; });
  if (host.head && repo.settings().format == host.format && repo.objects().type_of(host.head))
    plan.known.insert(host.head);
  for (const auto& [ref, theirs] : host.refs) {
    check_interrupts();
    if (!plan.wants.contains(theirs)) plan.known.insert(theirs);
    const ObjectId ours =
        ref.starts_with(kBranchPrefix) && !plan.wants.contains(theirs) ? tip_of(repo, ref) : ObjectId();
    if (ours && ours != theirs && repo.objects().type_of(theirs) == ObjectType::commit &&
        is_ancestor(repo.graph(), repo.graph().ref(theirs), repo.graph().ref(ours)))
      plan.ahead.push_back(ref);
  }
  return plan;
}

FetchPlan plan_fetch(Repository& repo, const HostListing& host, const Remote& remote,
                     const RefStates& states) {
  if (remote.pushes() || !host.refs.empty()) require_hosts_format(repo, host, remote.pulls());
  return plan_for(repo, host, states, [&](const std::string& ref, const ObjectId& theirs) {
    if (!remote.selects(ref) || repo.host().was_erased(theirs)) return false;
    const auto state = states.find(ref);
    const ObjectId agreed = state != states.end() ? state->second.agreed : ObjectId();
    if (theirs != agreed && remote.pulls()) return true;
    // Only to see how the two are related, and to keep the host's tip readable if they have parted.
    const ObjectId ours = remote.pushes() ? tip_of(repo, ref) : ObjectId();
    return ours && ours != agreed && (theirs != agreed || !remote.allow_force);
  });
}

}  // namespace branchly
