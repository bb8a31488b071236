#pragma once

#include "pg/server/boundary.hpp"

struct SnapshotData;
struct ResourceOwnerData;

namespace branchly::pg {

// What one call sees of the tables: a snapshot, and the call's own writes.
class View {
 public:
  enum class Kind : uint8_t {
    // The calling statement's snapshot, so that all of its reads agree, plus what the transaction has written
    // since.
    statement,
    // As a new statement would see things, at the transaction's isolation level.
    transaction,
    // All that has committed, whatever the isolation level.
    latest,
  };

  explicit View(Kind kind);
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View();

  SnapshotData* snapshot();
  // Moves on to a new snapshot of the same kind. A statement's view becomes a transaction's.
  void refresh();
  // The same, as a latest view from now on.
  void see_latest() {
    kind_ = Kind::latest;
    refresh();
  }
  // The snapshots that it has moved on from, oldest first. They keep what they saw from being vacuumed.
  std::span<SnapshotData* const> earlier() const { return {snapshots_.data(), snapshots_.size() - 1}; }
  bool is_of_statement() const { return kind_ == Kind::statement; }
  // Whether it is a statement's view, and the transaction has written something since that statement began.
  bool follows_writes() const { return follows_writes_; }
  // From now on it shows no further writes of the transaction's.
  void freeze() { is_frozen_ = true; }

  // Whether the view cannot move on, so that finding a newer row is a serialization failure.
  bool is_fixed() const;

 private:
  Kind kind_;
  bool follows_writes_ = false;
  bool is_frozen_ = false;
  ResourceOwnerData* owner_;
  std::vector<SnapshotData*> snapshots_;
};

[[noreturn]] void fail_serialization();

}  // namespace branchly::pg
