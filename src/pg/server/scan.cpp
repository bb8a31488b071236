#include "pg/server/scan.hpp"

#include <stdexcept>

#include "base/error.hpp"
#include "base/interrupt.hpp"

extern "C" {
#include <access/tableam.h>
#include <access/xact.h>
#include <catalog/pg_am.h>
#include <executor/executor.h>
#include <storage/bufmgr.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

LockTupleMode tuple_mode(RowLock mode) {
  return mode == RowLock::key_share ? LockTupleKeyShare
         : mode == RowLock::update  ? LockTupleNoKeyExclusive
                                    : LockTupleExclusive;
}

struct Condition {
  int column;
  StrategyNumber strategy;
  Datum value;
};

void init_key(ScanKey key, Relation index, const Condition& condition) {
  const int column = condition.column;
  const Oid type = index->rd_opcintype[column];
  const Oid comparison =
      get_opfamily_member(index->rd_opfamily[column], type, type, static_cast<int16>(condition.strategy));
  ScanKeyEntryInitialize(key, 0, static_cast<AttrNumber>(column + 1), condition.strategy, InvalidOid,
                         index->rd_indcollation[column], get_opcode(comparison), condition.value);
}

// Whether it orders all of the table's rows by these columns, in their usual order.
bool orders_by(Relation table, Relation index, std::span<const int> columns) {
  if (index->rd_rel->relam != BTREE_AM_OID || !index->rd_index->indisvalid ||
      index->rd_index->indnkeyatts != std::ssize(columns) || RelationGetIndexPredicate(index) != NIL)
    return false;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (index->rd_index->indkey.values[i] != columns[i] + 1 || index->rd_indoption[i] != 0 ||
        index->rd_indcollation[i] != TupleDescAttr(table->rd_att, columns[i])->attcollation)
      return false;
  }
  return true;
}

Relation open_index(Relation table, std::span<const int> columns) {
  if (!table->rd_indexvalid) RelationGetIndexList(table);
  if (columns.empty() && OidIsValid(table->rd_pkindex)) return index_open(table->rd_pkindex, AccessShareLock);
  List* indexes = columns.empty() ? NIL : RelationGetIndexList(table);
  for (int i = 0; i < list_length(indexes); ++i) {
    const Oid id = list_nth_oid(indexes, i);
    if (id == table->rd_pkindex) continue;
    Relation index = index_open(id, AccessShareLock);
    if (orders_by(table, index, columns)) return index;
    index_close(index, AccessShareLock);
  }
  ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
          errmsg("table \"branchly.%s\" lacks one of its indexes", RelationGetRelationName(table)),
          errhint("Create it again, as a new installation has it."));
  pg_unreachable();
}

}  // namespace

Scan::Scan(Table& table, Snapshot snapshot, Cells equal, const ScanOptions& options)
    : table_(table),
      snapshot_(table.snapshot_to_read(snapshot)),
      direction_(options.backward ? BackwardScanDirection : ForwardScanDirection),
      filters_by_hand_(options.untracked && IsolationIsSerializable()) {
  const MemoryScope scope(table.memory_);
  Relation relation = table.relation_;
  index_ = guarded([&] { return open_index(relation, options.index); });
  std::array<Condition, 6> conditions{};
  const auto add = [&](int column, StrategyNumber strategy, const Cell& cell) {
    table.check_column(
        column < index_->rd_index->indnkeyatts ? index_->rd_index->indkey.values[column] - 1 : INT_MAX, cell);
    conditions.at(key_count_++) = {column, strategy, cell.datum()};
  };
  for (const Cell& cell : equal) add(key_count_, BTEqualStrategyNumber, cell);
  const int bounded = key_count_;
  if (!options.from.is_null()) add(bounded, BTGreaterEqualStrategyNumber, options.from);
  if (!options.to.is_null()) add(bounded, BTLessEqualStrategyNumber, options.to);
  guarded([&] {
    for (int i = 0; i < key_count_; ++i) init_key(&keys_[i], index_, conditions[i]);
    row_ = table_slot_create(relation, nullptr);
    // Only scans under an MVCC snapshot take predicate locks.
    scan_ =
        BRANCHLY_INDEX_BEGINSCAN(relation, index_, filters_by_hand_ ? SnapshotAny : snapshot_, key_count_);
    index_rescan(scan_, keys_.data(), key_count_, nullptr, 0);
  });
}

Scan::~Scan() {
  release([&] {
    index_endscan(scan_);
    ExecDropSingleTupleTableSlot(row_);
    index_close(index_, NoLock);
  });
}

bool Scan::next() {
  check_interrupts();
  row_memory_.reset();
  is_locked_ = false;
  const MemoryScope scope(table_.memory_);
  return guarded([&] {
    while (index_getnext_slot(scan_, direction_, row_)) {
      if (filters_by_hand_ && !table_tuple_satisfies_snapshot(table_.relation_, row_, snapshot_)) continue;
      slot_getallattrs(row_);
      return true;
    }
    return false;
  });
}

bool Scan::fetch(ItemPointerData place) {
  const MemoryScope scope(table_.memory_);
  return guarded([&] {
    Relation relation = table_.relation_;
    const bool found = ItemPointerIsValid(&place) &&
                       ItemPointerGetBlockNumber(&place) < RelationGetNumberOfBlocks(relation) &&
                       table_tuple_fetch_row_version(relation, &place, snapshot_, row_);
    if (found) slot_getallattrs(row_);
    return found;
  });
}

bool Scan::is_null(int column) {
  if (column >= table_.columns()) table_.check_column(column, {});
  return row_->tts_isnull[column];
}

Datum Scan::datum(int column) { return is_null(column) ? 0 : row_->tts_values[column]; }

Bytes Scan::bytes(int column) {
  if (is_null(column)) return {};
  table_.check_column(column, Cell::raw(""));
  const MemoryScope scope(row_memory_);
  return datum_bytes(datum(column));
}

StorageKey Scan::key(int column) {
  if (is_null(column)) return {};
  table_.check_column(column, Cell::key({}));
  return datum_key(datum(column));
}

Datum Scan::whole_row() {
  return guarded([&] { return ExecFetchSlotHeapTupleDatum(row_); });
}

Locked Scan::lock(RowLock mode, const View& view) {
  const bool fixed = view.is_fixed();
  TM_FailureData failure{};
  const TM_Result result = guarded([&] {
    ItemPointerData place = row_->tts_tid;
    const TM_Result locked = table_tuple_lock(
        table_.relation_, &place, snapshot_, row_, GetCurrentCommandId(true), tuple_mode(mode), LockWaitBlock,
        TUPLE_LOCK_FLAG_LOCK_UPDATE_IN_PROGRESS | (fixed ? 0 : TUPLE_LOCK_FLAG_FIND_LAST_VERSION), &failure);
    if (locked == TM_Ok) slot_getallattrs(row_);
    return locked;
  });
  is_locked_ = result == TM_Ok && (!failure.traversed || still_matches());
  if (is_locked_) return failure.traversed ? Locked::newer_version : Locked::yes;
  if (fixed) fail_serialization();
  return Locked::no;
}

bool Scan::try_lock(RowLock mode) {
  return is_locked_ = guarded([&] {
           TM_FailureData failure{};
           ItemPointerData place = row_->tts_tid;
           const TM_Result locked =
               table_tuple_lock(table_.relation_, &place, snapshot_, row_, GetCurrentCommandId(true),
                                tuple_mode(mode), LockWaitSkip, 0, &failure);
           if (locked == TM_Ok) slot_getallattrs(row_);
           return locked == TM_Ok;
         });
}

bool Scan::still_matches() {
  return guarded([&] {
    return std::all_of(keys_.begin(), keys_.begin() + key_count_, [&](ScanKeyData& key) {
      const int column = index_->rd_index->indkey.values[key.sk_attno - 1] - 1;
      return !row_->tts_isnull[column] &&
             DatumGetBool(FunctionCall2Coll(&key.sk_func, key.sk_collation, row_->tts_values[column],
                                            key.sk_argument));
    });
  });
}

ItemPointerData Scan::update(Changes changes) {
  if (!is_locked_) throw std::logic_error("a row was updated without its lock");
  const MemoryScope scope(row_memory_);
  return table_.update(row_, snapshot_, changes);
}

bool Scan::remove(const View& view) {
  const MemoryScope scope(row_memory_);
  if (!is_locked_ && table_.try_remove_unlocked(row_, snapshot_)) return true;
  if (!is_locked_ && lock(RowLock::exclusive, view) == Locked::no) return false;
  table_.remove(row_);
  return true;
}

uint64_t delete_rows(const char* table, View& view, Cells equal, const ScanOptions& options) {
  for (uint64_t deleted = 0;; view.refresh()) {
    bool was_overtaken = false;
    Table rows(table, Table::Use::write);
    for (Scan row(rows, view.snapshot(), equal, options); row.next();) {
      const bool removed = row.remove(view);
      deleted += removed ? 1 : 0;
      was_overtaken |= !removed;
    }
    if (!was_overtaken) return deleted;
  }
}

}  // namespace branchly::pg
