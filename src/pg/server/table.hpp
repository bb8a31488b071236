// Branchly's tables, reached through PostgreSQL's table and index methods with no planner in between.
// Nothing here checks privileges or row-level security: callers settle access first.
//
// docs/storage.md lists what the executor does for a statement, and how each of those things is done here.
#pragma once

#include <initializer_list>

#include "pg/server/cell.hpp"
#include "pg/server/view.hpp"

extern "C" {
#include <storage/itemptr.h>
#include <utils/relcache.h>
}

struct EState;
struct ResultRelInfo;
struct TupleTableSlot;

namespace branchly::pg {

using Cells = std::initializer_list<Cell>;
// Columns count from 0.
using Changes = std::initializer_list<std::pair<int, Cell>>;

class Table {
 public:
  enum class Use : uint8_t { read, write };

  // A table of schema `branchly`.
  Table(const char* name, Use use);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  // What was written becomes visible to later scans.
  ~Table();

  // False for a table of a later version than the installed SQL.
  static bool exists(const char* name);

  // In the order of the table's columns. Any further ones get their defaults.
  void insert(Cells row);

  Relation relation() const { return relation_; }
  int columns() const;
  // Whether a write may run the application's code, and so goes as a statement.
  bool needs_statements() const;
  // A table that took another's place while we waited has rows that are newer than our snapshots.
  SnapshotData* snapshot_to_read(SnapshotData* wanted);

 private:
  friend class Scan;

  // Throws `unsupported` unless the column is there, and can hold such a value.
  void check_column(int column, const Cell& cell) const;
  void prepare_to_write();

  // These two are for a row that is locked. update returns the place of the new version, if it is known.
  ItemPointerData update(TupleTableSlot* row, SnapshotData* snapshot, Changes changes);
  void remove(TupleTableSlot* row);
  // False if another transaction got there first.
  bool try_remove_unlocked(TupleTableSlot* row, SnapshotData* snapshot);

  ScratchMemory memory_;
  Relation relation_ = nullptr;
  std::optional<View> after_swap_;
  bool has_written_ = false;
  EState* executor_ = nullptr;
  ResultRelInfo* target_ = nullptr;
  TupleTableSlot* new_row_ = nullptr;
};

// Runs `work` under a savepoint, and again whenever it meets another transaction's new row in a unique index.
// So of two calls that add the same row, the second waits, and then finds the first one's.
// `before_retry` runs outside any savepoint.
void retry_on_clash(FunctionRef<void()> work, FunctionRef<void()> before_retry = [] {});

}  // namespace branchly::pg
