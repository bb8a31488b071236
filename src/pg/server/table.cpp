#include "pg/server/table.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <commands/trigger.h>
#include <executor/executor.h>
#include <storage/bufmgr.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

Oid relation_id(const char* name, Oid schema) {
  const Oid id = get_relname_relid(name, schema);
  if (!OidIsValid(id)) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("relation \"branchly.%s\" does not exist", name),
            errhint("Run ALTER EXTENSION branchly UPDATE."));
  }
  return id;
}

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

void check_column(const TupleTableSlot* row, size_t column) {
  if (column >= static_cast<size_t>(row->tts_tupleDescriptor->natts)) {
    throw Error(ErrorCode::unsupported, "Branchly's tables are older than its library")
        .hint("Run ALTER EXTENSION branchly UPDATE.");
  }
}

void set_column(TupleTableSlot* row, size_t column, const Cell& cell) {
  check_column(row, column);
  row->tts_values[column] = cell.datum();
  row->tts_isnull[column] = cell.is_null();
}

}  // namespace

Table::Table(const char* name, Use use) {
  relation_ = guarded([&] {
    return table_open(relation_id(name, get_namespace_oid("branchly", false)),
                      use == Use::write ? RowExclusiveLock : AccessShareLock);
  });
}

bool Table::exists(const char* name) {
  return OidIsValid(guarded([&] { return get_relname_relid(name, get_namespace_oid("branchly", false)); }));
}

Table::~Table() {
  release([&] {
    if (new_row_ != nullptr) {
      ExecCloseIndices(target_);
      ExecCloseResultRelations(executor_);
      ExecResetTupleTable(executor_->es_tupleTable, false);
      FreeExecutorState(executor_);
      CommandCounterIncrement();
    }
    table_close(relation_, NoLock);
  });
}

void Table::prepare_to_write() {
  if (new_row_ != nullptr) return;
  const MemoryScope scope(memory_);
  guarded([&] {
    executor_ = CreateExecutorState();
    executor_->es_output_cid = GetCurrentCommandId(true);
    target_ = makeNode(ResultRelInfo);
    InitResultRelInfo(target_, relation_, 0, nullptr, 0);
    ExecOpenIndices(target_, false);
    new_row_ = table_slot_create(relation_, &executor_->es_tupleTable);
  });
}

// Through the executor, so that an application's own indexes and foreign keys are kept up.
void Table::write(FunctionRef<void()> work) {
  guarded([&] {
    const bool has_triggers = relation_->trigdesc != nullptr;
    if (has_triggers) AfterTriggerBeginQuery();
    work();
    if (has_triggers) AfterTriggerEndQuery(executor_);
    ExecClearTuple(new_row_);
  });
}

void Table::insert(Cells row) {
  prepare_to_write();
  const MemoryScope scope(guarded([&] { return GetPerTupleMemoryContext(executor_); }));
  std::fill_n(new_row_->tts_isnull, new_row_->tts_tupleDescriptor->natts, true);
  size_t column = 0;
  for (const Cell& cell : row) set_column(new_row_, column++, cell);
  write([&] {
    ExecSimpleRelationInsert(target_, executor_, ExecStoreVirtualTuple(new_row_));
    ResetPerTupleExprContext(executor_);
  });
}

Scan::Scan(Table& table, Snapshot snapshot, Cells equal, const ScanOptions& options)
    : table_(table),
      snapshot_(snapshot),
      direction_(options.backward ? BackwardScanDirection : ForwardScanDirection),
      filters_by_hand_(options.untracked && IsolationIsSerializable()) {
  const MemoryScope scope(table.memory_);
  std::array<Condition, 6> conditions{};
  int count = 0;
  for (const Cell& cell : equal) {
    conditions.at(count) = {count, BTEqualStrategyNumber, cell.datum()};
    ++count;
  }
  const int bounded = count;
  if (!options.from.is_null())
    conditions.at(count++) = {bounded, BTGreaterEqualStrategyNumber, options.from.datum()};
  if (!options.to.is_null())
    conditions.at(count++) = {bounded, BTLessEqualStrategyNumber, options.to.datum()};

  guarded([&] {
    Relation relation = table.relation_;
    if (options.index == nullptr && !relation->rd_indexvalid) RelationGetIndexList(relation);
    const Oid index = options.index != nullptr ? relation_id(options.index, RelationGetNamespace(relation))
                                               : relation->rd_pkindex;
    index_ = index_open(index, AccessShareLock);
    ScanKeyData keys[conditions.size()];
    for (int i = 0; i < count; ++i) init_key(&keys[i], index_, conditions[i]);
    row_ = table_slot_create(relation, nullptr);
    // Only scans under an MVCC snapshot take predicate locks.
    scan_ = BRANCHLY_INDEX_BEGINSCAN(relation, index_, filters_by_hand_ ? SnapshotAny : snapshot, count);
    index_rescan(scan_, keys, count, nullptr, 0);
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
    const bool found = ItemPointerGetBlockNumber(&place) < RelationGetNumberOfBlocks(relation) &&
                       table_tuple_fetch_row_version(relation, &place, snapshot_, row_);
    if (found) slot_getallattrs(row_);
    return found;
  });
}

bool Scan::is_null(int column) {
  check_column(row_, column);
  return row_->tts_isnull[column];
}

Datum Scan::datum(int column) { return is_null(column) ? 0 : row_->tts_values[column]; }

Bytes Scan::bytes(int column) {
  const MemoryScope scope(row_memory_);
  return is_null(column) ? Bytes() : datum_bytes(datum(column));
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
  if (result == TM_Ok) return failure.traversed ? Locked::newer_version : Locked::yes;
  if (fixed) fail_serialization();
  return Locked::no;
}

bool Scan::try_lock(RowLock mode) {
  return guarded([&] {
    TM_FailureData failure{};
    ItemPointerData place = row_->tts_tid;
    const TM_Result locked =
        table_tuple_lock(table_.relation_, &place, snapshot_, row_, GetCurrentCommandId(true),
                         tuple_mode(mode), LockWaitSkip, 0, &failure);
    if (locked == TM_Ok) slot_getallattrs(row_);
    return locked == TM_Ok;
  });
}

ItemPointerData Scan::update(std::initializer_list<std::pair<int, Cell>> changes) {
  table_.prepare_to_write();
  const MemoryScope scope(row_memory_);
  TupleTableSlot* changed = table_.new_row_;
  const int columns = changed->tts_tupleDescriptor->natts;
  std::copy_n(row_->tts_values, columns, changed->tts_values);
  std::copy_n(row_->tts_isnull, columns, changed->tts_isnull);
  for (const auto& [column, cell] : changes) set_column(changed, column, cell);
  ItemPointerData place{};
  table_.write([&] {
    table_.executor_->es_snapshot = snapshot_;
    ExecSimpleRelationUpdate(table_.target_, table_.executor_, nullptr, row_, ExecStoreVirtualTuple(changed));
    place = changed->tts_tid;
  });
  return place;
}

void Scan::remove() {
  table_.prepare_to_write();
  const MemoryScope scope(row_memory_);
  table_.write([&] {
    table_.executor_->es_snapshot = snapshot_;
    ExecSimpleRelationDelete(table_.target_, table_.executor_, nullptr, row_);
  });
}

uint64_t delete_rows(const char* table, View& view, Cells equal, const ScanOptions& options) {
  Table rows(table, Table::Use::write);
  uint64_t deleted = 0;
  for (Scan row(rows, view.snapshot(), equal, options); row.next(); ++deleted) row.remove();
  return deleted;
}

}  // namespace branchly::pg
