// Reading, locking and changing the rows of a Table, by one of its indexes.
#pragma once

#include "pg/server/table.hpp"

extern "C" {
#include <access/genam.h>
#include <access/sdir.h>
}

namespace branchly::pg {

struct ScanOptions {
  // The index's columns; none for the primary key. Its name would not survive a swap of the table.
  std::span<const int> index = {};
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
  // It was deleted since the snapshot, or changed so that the scan no longer selects it.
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
  bool has_column(int column) const { return column < table_.columns(); }
  bool is_null(int column);
  Datum datum(int column);
  Bytes bytes(int column) BRANCHLY_BORROWED;
  int64_t int8(int column) { return DatumGetInt64(datum(column)); }
  int32_t int4(int column) { return DatumGetInt32(datum(column)); }
  int16_t int2(int column) { return DatumGetInt16(datum(column)); }
  Instant time(int column) { return datum_instant(datum(column)); }
  StorageKey key(int column);
  ObjectId id(int column) { return ObjectId(bytes(column)); }
  // As a value of the table's row type, in the current memory context.
  Datum whole_row();

  // Waits for the row, and follows it to its newest version unless `view` is fixed: then a change is a
  // serialization failure.
  Locked lock(RowLock mode, const View& view);
  bool try_lock(RowLock mode);

  // The row must be locked. Returns the place of the new version, or an invalid one.
  ItemPointerData update(Changes changes);
  // Waits for the row as lock does. False if it had gone.
  bool remove(const View& view);

 private:
  bool still_matches();

  Table& table_;
  ScratchMemory row_memory_;
  SnapshotData* snapshot_;
  ScanDirection direction_;
  bool filters_by_hand_;
  bool is_locked_ = false;
  std::array<ScanKeyData, 6> keys_;
  int key_count_ = 0;
  Relation index_ = nullptr;
  IndexScanDesc scan_ = nullptr;
  TupleTableSlot* row_ = nullptr;
};

// Deletes the rows whose leading key columns equal the given cells, and returns how many there were. If
// another transaction deletes one first, the view moves on, and what that put in its place goes too.
uint64_t delete_rows(const char* table, View& view, Cells equal, const ScanOptions& options = {});

}  // namespace branchly::pg
