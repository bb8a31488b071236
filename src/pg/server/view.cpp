#include "pg/server/view.hpp"

extern "C" {
#include <access/xact.h>
#include <storage/procarray.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {

namespace {

// Its command id is ours to advance.
Snapshot private_copy(Snapshot snapshot, ResourceOwner owner) {
  PushCopiedSnapshot(snapshot);
  Snapshot copy = RegisterSnapshotOnOwner(GetActiveSnapshot(), owner);
  PopActiveSnapshot();
  copy->curcid = GetCurrentCommandId(false);
  return copy;
}

// GetLatestSnapshot refuses to work beside parallel workers, whose snapshots would then differ from the
// session's. Ours is never handed to them.
Snapshot latest_snapshot() {
  if (!IsInParallelMode()) return GetLatestSnapshot();
  // PostgreSQL gives it arrays that last as long as the process.
  static SnapshotData own;
  own.snapshot_type = SNAPSHOT_MVCC;
  return GetSnapshotData(&own);
}

}  // namespace

View::View(Kind kind) : kind_(kind), owner_(CurrentResourceOwner) {
  if (kind != Kind::statement || !ActiveSnapshotSet()) {
    refresh();
    return;
  }
  snapshots_.reserve(1);
  follows_writes_ = GetActiveSnapshot()->curcid != GetCurrentCommandId(false);
  snapshots_.push_back(guarded([&] {
    return follows_writes_ ? private_copy(GetActiveSnapshot(), owner_)
                           : RegisterSnapshotOnOwner(GetActiveSnapshot(), owner_);
  }));
}

View::~View() {
  for (Snapshot snapshot : snapshots_) release([&] { UnregisterSnapshotFromOwner(snapshot, owner_); });
}

void View::refresh() {
  if (!snapshots_.empty() && kind_ == Kind::statement) kind_ = Kind::transaction;
  snapshots_.reserve(snapshots_.size() + 1);
  follows_writes_ = false;
  snapshots_.push_back(guarded([&] {
    return private_copy(kind_ == Kind::latest ? latest_snapshot() : GetTransactionSnapshot(), owner_);
  }));
}

Snapshot View::snapshot() {
  if (kind_ != Kind::statement && !is_frozen_) snapshots_.back()->curcid = GetCurrentCommandId(false);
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
