// Branchly's tables, reached through PostgreSQL's table and index methods with no planner in between.
// Nothing here checks privileges or row-level security: callers settle access first.
#pragma once

#include "pg/server/cell.hpp"
#include "pg/server/view.hpp"

extern "C" {
#include <access/genam.h>
#include <executor/tuptable.h>
}

struct EState;
struct ResultRelInfo;

namespace branchly::pg {

using Cells = std::initializer_list<Cell>;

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

  // In the order of the table's columns.
  void insert(Cells row);

  Relation relation() const { return relation_; }

 private:
  friend class Scan;

  void prepare_to_write();
  void write(FunctionRef<void()> work);

  ScratchMemory memory_;
  Relation relation_ = nullptr;
  EState* executor_ = nullptr;
  ResultRelInfo* target_ = nullptr;
  TupleTableSlot* new_row_ = nullptr;
};

struct ScanOptions {
  // Null for the primary key.
  const char* index = nullptr;
  // Bounds, both inclusive, on the index's first column after those that must be equal.
  Cell from = {};
  Cell to = {};
  bool backward = false;
  // Takes no predicate locks. For immutable or additive rows, where a concurrent writer cannot make a
  // serializable transaction wrong, and so must not make it fail.
  bool untracked = false;
};

enum class RowLock : uint8_t { key_share, update, exclusive };
enum class Locked : uint8_t {
  yes,
  // A newer version than the snapshot's was locked, and is now the current row.
  newer_version,
  // It was deleted since the snapshot, or changed and not followed, or is busy and was not waited for.
  no,
};

// The rows whose leading index columns equal the given cells, in index order.
//
//   for (Scan row(table, view.snapshot(), {Cell::key(repo)}); row.next();) use(row.bytes(kName));
class Scan {
 public:
  Scan(Table& table, SnapshotData* snapshot, Cells equal, const ScanOptions& options = {});
  Scan(const Scan&) = delete;
  Scan& operator=(const Scan&) = delete;
  ~Scan();

  bool next();
  // Goes straight to the row version at `place`, if there is a visible one. It may be any row of the table.
  bool fetch(ItemPointerData place);

  // Columns count from 0. Views last until the next row. NULL reads as empty or zero.
  bool is_null(int column);
  Datum datum(int column);
  Bytes bytes(int column);
  int64_t int8(int column) { return DatumGetInt64(datum(column)); }
  int32_t int4(int column) { return DatumGetInt32(datum(column)); }
  int16_t int2(int column) { return DatumGetInt16(datum(column)); }
  Instant time(int column) { return datum_instant(datum(column)); }
  StorageKey key(int column) { return is_null(column) ? StorageKey() : datum_key(datum(column)); }
  ObjectId id(int column) { return ObjectId(bytes(column)); }
  // As a value of the table's row type, in the current memory context.
  Datum whole_row();

  // Waits for the row, and follows it to its newest version unless `view` is fixed: then a change is a
  // serialization failure.
  Locked lock(RowLock mode, const View& view);
  bool try_lock(RowLock mode);
  // These two need the row locked, or all other writers kept away.
  // update returns the place of the new version.
  ItemPointerData update(std::initializer_list<std::pair<int, Cell>> changes);
  void remove();

 private:
  Table& table_;
  ScratchMemory row_memory_;
  SnapshotData* snapshot_;
  ScanDirection direction_;
  bool filters_by_hand_;
  Relation index_ = nullptr;
  IndexScanDesc scan_ = nullptr;
  TupleTableSlot* row_ = nullptr;
};

// Deletes the rows whose leading key columns equal the given cells, and returns how many there were.
uint64_t delete_rows(const char* table, View& view, Cells equal, const ScanOptions& options = {});

}  // namespace branchly::pg
