#include "pg/server/view.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {

View::View(Kind kind) : kind_(kind), owner_(CurrentResourceOwner) {
  if (kind == Kind::statement && ActiveSnapshotSet() &&
      GetActiveSnapshot()->curcid == GetCurrentCommandId(false)) {
    snapshots_.reserve(1);
    snapshots_.push_back(guarded([&] { return RegisterSnapshotOnOwner(GetActiveSnapshot(), owner_); }));
  } else {
    refresh();
  }
}

View::~View() {
  for (Snapshot snapshot : snapshots_) release([&] { UnregisterSnapshotFromOwner(snapshot, owner_); });
}

void View::refresh() {
  if (!snapshots_.empty() && kind_ == Kind::statement) kind_ = Kind::transaction;
  snapshots_.reserve(snapshots_.size() + 1);
  snapshots_.push_back(guarded([&] {
    // A private copy, whose command id is ours to advance.
    PushCopiedSnapshot(kind_ == Kind::latest ? GetLatestSnapshot() : GetTransactionSnapshot());
    Snapshot copy = RegisterSnapshotOnOwner(GetActiveSnapshot(), owner_);
    PopActiveSnapshot();
    return copy;
  }));
}

Snapshot View::snapshot() {
  if (kind_ != Kind::statement) snapshots_.back()->curcid = GetCurrentCommandId(false);
  return snapshots_.back();
}

bool View::is_fixed() const { return kind_ != Kind::latest && IsolationUsesXactSnapshot(); }

void fail_serialization() {
  guarded([] {
    ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
            errmsg("could not serialize access due to concurrent update"), errhint("Retry the transaction."));
  });
  pg_unreachable();
}

}  // namespace branchly::pg
