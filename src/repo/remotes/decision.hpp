// What becomes of one ref, given where each side has it now and where they last agreed.
#pragma once

#include "base/function_ref.hpp"
#include "repo/remotes/remote.hpp"

namespace branchly {

enum class SyncStep : uint8_t {
  // Ours holds all that the host has.
  agree,
  // One side has moved in a way that was not asked to travel.
  leave,
  pull,
  push,
  // Both sides have commits that the other lacks, or the host's may not come in.
  diverge,
  // One side alone has dropped commits, and that may not travel.
  stop_rewritten,
};

// A commit leaves a side's ref only if the other side alone dropped it, and the remote allows that. So an
// `agreed` that is out of date, as after a crash, makes both seem to have moved, and loses nothing.
// `is_forward` is asked only about two ids that are there, and differ.
SyncStep decide_sync(const Remote& remote, const RefState& state,
                     FunctionRef<bool(const ObjectId& from, const ObjectId& to)> is_forward);

}  // namespace branchly
