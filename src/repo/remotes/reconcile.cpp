#include "repo/remotes/reconcile.hpp"

#include "git/history/ancestry.hpp"
#include "git/packing/ingest.hpp"
#include "repo/merging/merge.hpp"
#include "repo/remotes/decision.hpp"
#include "repo/remotes/fetch_plan.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

constexpr Bytes kSyncAction = "sync";

// Whether it moved.
bool set_tracking_ref(Repository& repo, const Remote& remote, Bytes ref, const ObjectId& id) {
  const RefName name = RefName::parse(remote.tracking_ref(ref));
  if (repo.storage().read_ref(name.full()).value_or(Ref{}).id == id) return false;
  update_ref(repo, {name, lock_ref(repo, name).value_or(Ref{}).id, id, kSyncAction});
  return true;
}

class Reconciliation {
 public:
  Reconciliation(Repository& repo, const Remote& remote, const RefStates& before, const HostListing& host,
                 const Authorship& by)
      : repo_(repo), remote_(remote), before_(before), host_(host), by_(by) {}

  Reconciled run(ByteSource& pack) {
    struct NothingMoved {};
    if (remote_.pushes() || !host_.refs.empty()) require_hosts_format(repo_, host_, remote_.pulls());
    has_pack_ = pack.size() > 0;
    const ObjectId placeholder = has_pack_ ? repo_.host().placeholder() : ObjectId();
    try {
      repo_.all_or_nothing([&] {
        if (has_pack_) take_pack(pack);
        gather();
        for (auto& [ref, state] : done_.states) decide(ref, state);
        pull_all();
        for (const Bytes ref : diverged_) settle(ref);
        keep_hosts_tips();
        if (!has_moved_) throw NothingMoved();
        if (arrival_) arrival_->finish();
      });
    } catch (const NothingMoved&) {
      // Any placeholder is back, and is no news.
      if (placeholder && remote_.selects(repo_.head_ref())) done_.states[repo_.head_ref()].ours = placeholder;
    }
    std::erase_if(done_.states, [](const auto& entry) {
      const RefState& state = entry.second;
      return !state.agreed && !state.ours && !state.stop;
    });
    return std::move(done_);
  }

 private:
  void take_pack(ByteSource& pack) {
    Arrival& arrival = arrival_.emplace(repo_, host_.format.value_or(repo_.format()));
    ingest_pack(repo_.objects(), pack);
    repo_.check_size();
    // An empty first commit is no work of ours to merge or to push, whatever the host calls its main line.
    for (const auto& [ref, tip] : host_.refs) {
      if (remote_.pulls() && remote_.selects(ref) && ref.starts_with(kBranchPrefix))
        arrival.make_way_for(tip == host_.head ? repo_.head_ref() : ref, tip);
    }
  }

  void gather() {
    for (const auto& [ref, state] : before_) {
      if (remote_.selects(ref)) done_.states[ref].agreed = state.agreed;
    }
    for (const auto& [ref, id] : host_.refs) {
      if (remote_.selects(ref)) done_.states[ref].theirs = id;
    }
    repo_.storage().list_refs("", [&](const Ref& ref) {
      if (remote_.selects(ref.name)) done_.states[ref.name].ours = ref.id;
    });
  }

  RefState earlier(Bytes ref) const {
    const auto found = before_.find(ref);
    return found != before_.end() ? found->second : RefState();
  }

  bool is_forward(Bytes ref, const ObjectId& from, const ObjectId& to) {
    const auto is_commit = [&](const ObjectId& id) {
      return repo_.objects().type_of(id) == ObjectType::commit;
    };
    return !ref.starts_with(kTagPrefix) && is_commit(from) && is_commit(to) &&
           is_ancestor(repo_.graph(), repo_.graph().ref(from), repo_.graph().ref(to));
  }

  static void stop(RefState& state, Stop why, std::string problem) {
    state.stop = why;
    state.problem = std::move(problem);
  }

  void decide(const std::string& ref, RefState& state) {
    check_interrupts();
    const SyncStep step = decide_sync(
        remote_, state, [&](const ObjectId& from, const ObjectId& to) { return is_forward(ref, from, to); });
    if (step == SyncStep::agree) state.agreed = state.theirs;
    if (step == SyncStep::push) plan_push(ref, state);
    if (step == SyncStep::agree || step == SyncStep::leave || step == SyncStep::push) return;
    if (state.theirs && repo_.host().was_erased(state.theirs)) {
      stop(state, Stop::refused_here,
           "the host still has history that was erased here, and must be given the new by force");
    } else if (state.theirs && !repo_.objects().type_of(state.theirs)) {
      if (has_pack_ || (remote_.pulls() && state.theirs != state.agreed))
        fail_invalid(concat("the host did not send the object of ", RefName::parse(ref).describe()));
      // Ours has moved since the fetch was planned, and that will start another round.
      state = earlier(ref);
    } else if (step == SyncStep::stop_rewritten) {
      stop(state, Stop::rewritten,
           concat("it was rewritten ", state.ours == state.agreed ? "on the host" : "here",
                  ", and the remote does not allow forced updates"));
    } else {
      (step == SyncStep::pull ? pulls_ : diverged_).emplace_back(ref);
    }
  }

  void plan_push(Bytes ref, RefState& state) {
    done_.pushes.push_back({std::string(ref), state.theirs, state.ours});
    // The last refusal stands until the host has answered again.
    if (const RefState last = earlier(ref); last.stop == Stop::refused_by_host)
      stop(state, Stop::refused_by_host, last.problem);
  }

  RefState& state_of(Bytes ref) { return done_.states.find(ref)->second; }

  // What it throws, if anything; then it has had no effect.
  std::optional<Error> attempt(FunctionRef<void()> work) {
    try {
      repo_.all_or_nothing(work);
      return std::nullopt;
    } catch (const Error& error) {
      if (error.code() == ErrorCode::damaged) throw;
      return error;
    }
  }

  // Under one savepoint.
  std::optional<Error> try_pulling(std::span<const Bytes> refs) {
    std::vector<RefUpdate> updates;
    for (const Bytes ref : refs) {
      const RefState& state = state_of(ref);
      updates.push_back({.name = RefName::parse(ref),
                         .expected = state.ours,
                         .new_id = state.theirs,
                         .action = kSyncAction,
                         .forced = remote_.allow_force});
    }
    auto error = attempt([&] {
      for (const RefUpdate& update : updates) update_ref(repo_, update);
    });
    if (error) return error;
    for (RefUpdate& update : updates) {
      RefState& state = state_of(update.name.full());
      state.agreed = state.ours = state.theirs;
      pulled_.push_back(std::move(update));
    }
    return std::nullopt;
  }

  // As for a push: deletions first, and a savepoint for each ref only once one has been refused.
  void pull_all() {
    if (pulls_.empty()) return;
    std::stable_partition(pulls_.begin(), pulls_.end(), [&](Bytes ref) { return !state_of(ref).theirs; });
    if (try_pulling(pulls_)) {
      for (const Bytes& ref : pulls_) {
        const auto error = try_pulling({&ref, 1});
        // A writer that got there first starts another round.
        if (error && error->code() != ErrorCode::stale_ref)
          stop(state_of(ref), Stop::refused_here, error->what());
      }
    }
    has_moved_ = !pulled_.empty();
    if (has_moved_) place_new_refs(repo_, pulled_, host_.head);
  }

  void settle(Bytes ref) {
    RefState& state = state_of(ref);
    const RefName name = RefName::parse(ref);
    if (!remote_.merges || !name.is_branch()) {
      return stop(state, Stop::diverged,
                  name.is_branch() ? "it has moved on both sides" : "it differs between the two sides");
    }
    const std::string source = state.theirs.hex();
    const std::string message = concat("Merge branch '", name.brief(), "' of ", remote_.url);
    ObjectId merged;
    if (const auto error = attempt([&] {
          merged = merge(repo_,
                         {.source = source, .target = {name}, .choices = {}, .by = by_, .message = message});
        })) {
      const ErrorCode code = error->code();
      return stop(state,
                  code == ErrorCode::conflict  ? Stop::conflict
                  : code == ErrorCode::refused ? Stop::refused_here
                                               : Stop::diverged,
                  error->what());
    }
    state.agreed = state.theirs;
    state.ours = merged;
    has_moved_ = true;
    if (remote_.pushes() && merged != state.theirs) plan_push(ref, state);
  }

  void keep_hosts_tips() {
    const auto keep = [&](Bytes ref, const ObjectId& id) {
      return attempt([&] { has_moved_ |= set_tracking_ref(repo_, remote_, ref, id); });
    };
    for (const auto& [ref, state] : before_) {
      if (state.is_diverged() && !(done_.states.contains(ref) && state_of(ref).is_diverged())) keep(ref, {});
    }
    for (auto& [ref, state] : done_.states) {
      if (const auto error = state.is_diverged() ? keep(ref, state.theirs) : std::nullopt)
        state.problem += concat("; the host's tip could not be kept: ", error->what());
    }
  }

  Repository& repo_;
  const Remote& remote_;
  const RefStates& before_;
  const HostListing& host_;
  const Authorship& by_;
  Reconciled done_;
  std::optional<Arrival> arrival_;
  // Keys of its states.
  std::vector<Bytes> pulls_;
  std::vector<Bytes> diverged_;
  std::vector<RefUpdate> pulled_;
  bool has_pack_ = false;
  bool has_moved_ = false;
};

}  // namespace

Reconciled reconcile(Repository& repo, const Remote& remote, const RefStates& before, const HostListing& host,
                     ByteSource& pack, const Authorship& by) {
  return Reconciliation(repo, remote, before, host, by).run(pack);
}

void remove_tracking_refs(Repository& repo, const Remote& remote, const RefStates& states) {
  for (const auto& [ref, state] : states) {
    if (state.is_diverged() && !repo.settings().archived) set_tracking_ref(repo, remote, ref, {});
  }
}

}  // namespace branchly
