// The one path by which every ref moves, from SQL or from a push.
#pragma once

#include "repo/core/repository.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {

struct RefUpdate {
  RefName name;
  // No id stands for "absent" in both. The new object must be staged or stored.
  ObjectId expected;
  ObjectId new_id;
  // For the reflog.
  Bytes action;
  // The ref whose history a new one carries on.
  const Ref* renamed_from = nullptr;
  // For hooks.
  std::span<const std::string> push_options = {};
  // Whether the caller means to rewind a patch's ref.
  bool forced = false;
  // This deletes the default branch and loses nothing, so no rule or before_update hook is asked.
  bool removes_placeholder = false;
  // Nor are they for an erasure that an admin has taken past them.
  bool skips_judgement = false;
};

// Waits for the ref's other writers, keeps them out, and returns it as they left it.
std::optional<Ref> lock_ref(Repository& repo, const RefName& name);

// If the ref is as expected: checks its rules, stores the new object, and between the two hooks moves the
// ref and logs it. Returns what it held.
ObjectId try_update_ref(Repository& repo, const RefUpdate& update);

// The same, but it throws `stale_ref` if the ref is not as expected.
void update_ref(Repository& repo, const RefUpdate& update);

[[noreturn]] void fail_stale(const RefName& name, const ObjectId& expected, const ObjectId& actual);
[[noreturn]] void fail_ref_exists(const RefName& name, const ObjectId& actual, std::string hint);
[[noreturn]] void fail_no_such_ref(const RefName& name);

// Whether an import may make this update unforced: it creates a ref, moves a branch forward, or replaces
// one that holds only the empty commit of a new repository.
bool loses_nothing(Repository& repo, const RefUpdate& update);

// The branch that an operation adds to.
struct BranchTarget {
  // A branch must exist, unless it is the repository's first, or is to start with no parent.
  enum class Start : uint8_t { existing, orphan, either };

  RefName name;
  // Where the caller requires it to be.
  std::optional<ObjectId> expected = {};
  Start start = Start::existing;
  // A commit that the operation makes is stored, but the branch stays where it is until that has been signed.
  bool for_signing = false;
};

// For a preview: the tip that advance_branch would start from, or the error that it would raise.
ObjectId read_tip(Repository& repo, const BranchTarget& target);

// Queues up behind the branch's other writers, then moves it to `next(tip)` and returns that. If there
// is no tip, `next` may be called again when another writer wins.
ObjectId advance_branch(Repository& repo, const BranchTarget& target, Bytes action,
                        FunctionRef<ObjectId(const ObjectId& tip)> next);

// Call after updates that may have created refs without naming where they start. It infers their lineage;
// and if the default branch does not exist, makes one of them the default: one at `preferred` if there is
// one, and "main" or "master" before others. It must be under all of the default branch's rules.
void place_new_refs(Repository& repo, std::span<const RefUpdate> updates, const ObjectId& preferred = {});

}  // namespace branchly
