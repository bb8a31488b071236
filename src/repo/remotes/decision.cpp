#include "repo/remotes/decision.hpp"

namespace branchly {

SyncStep decide_sync(const Remote& remote, const RefState& state,
                     FunctionRef<bool(const ObjectId&, const ObjectId&)> is_forward) {
  const auto& [agreed, ours, theirs, stop, problem] = state;
  if (ours == theirs) return SyncStep::agree;
  const auto adds = [&](const ObjectId& from, const ObjectId& to) {
    return !from || (to && is_forward(from, to));
  };
  const auto follow = [&](const ObjectId& moved, SyncStep step) {
    if (!moved) return remote.allow_delete ? step : SyncStep::leave;
    return remote.allow_force || adds(state.agreed, moved) ? step : SyncStep::stop_rewritten;
  };
  if (theirs == agreed) return remote.pushes() ? follow(ours, SyncStep::push) : SyncStep::leave;
  if (ours == agreed) return remote.pulls() ? follow(theirs, SyncStep::pull) : SyncStep::leave;
  if (adds(ours, theirs)) return remote.pulls() ? SyncStep::pull : ours ? SyncStep::diverge : SyncStep::leave;
  if (adds(theirs, ours)) return remote.pushes() ? SyncStep::push : SyncStep::agree;
  return SyncStep::diverge;
}

}  // namespace branchly
