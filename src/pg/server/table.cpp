#include "pg/server/table.hpp"

#include <map>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/server/statement.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <commands/trigger.h>
#include <executor/executor.h>
#include <storage/lmgr.h>
#include <storage/sinval.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace branchly::pg {
namespace {

// The tables that were swapped or rewritten while this transaction waited for them, and by which transaction.
struct Swaps {
  TimestampTz transaction = 0;
  std::map<Oid, TransactionId> makers;
};
Swaps swaps;

Oid find_table(const char* name) { return get_relname_relid(name, get_namespace_oid("branchly", false)); }

struct Version {
  Oid table = InvalidOid;
  Oid file = InvalidOid;
  TransactionId maker = InvalidTransactionId;
};

Version version_of(const char* name) {
  HeapTuple row = SearchSysCache2(RELNAMENSP, PointerGetDatum(name),
                                  ObjectIdGetDatum(get_namespace_oid("branchly", false)));
  if (!HeapTupleIsValid(row)) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("relation \"branchly.%s\" does not exist", name),
            errhint("Run ALTER EXTENSION branchly UPDATE."));
  }
  const auto* form = reinterpret_cast<Form_pg_class>(GETSTRUCT(row));
  const Version version{form->oid, form->relfilenode, HeapTupleHeaderGetXmin(row->t_data)};
  ReleaseSysCache(row);
  return version;
}

// The name may pass to another table while we wait for the lock. It has a maker only if the rows moved.
Version lock_by_name(const char* name, LOCKMODE mode) {
  uint64_t messages = SharedInvalidMessageCounter;
  const Version first = version_of(name);
  Version locked = first;
  while (true) {
    LockRelationOid(locked.table, mode);
    if (std::exchange(messages, SharedInvalidMessageCounter) == SharedInvalidMessageCounter) break;
    const Oid held = std::exchange(locked, version_of(name)).table;
    if (held == locked.table) break;
    UnlockRelationOid(held, mode);
  }
  if (locked.table == first.table && locked.file == first.file) locked.maker = InvalidTransactionId;
  return locked;
}

bool may_fire(const Trigger& trigger) {
  const char asleep = SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA ? TRIGGER_FIRES_ON_ORIGIN
                                                                                 : TRIGGER_FIRES_ON_REPLICA;
  return trigger.tgenabled != TRIGGER_DISABLED && trigger.tgenabled != asleep;
}

void set_column(TupleTableSlot* row, int column, const Cell& cell) {
  row->tts_values[column] = cell.datum();
  row->tts_isnull[column] = cell.is_null();
}

}  // namespace

Table::Table(const char* name, Use use) {
  const Version version = guarded([&] {
    const Version locked = lock_by_name(name, use == Use::write ? RowExclusiveLock : AccessShareLock);
    relation_ = table_open(locked.table, NoLock);
    if (relation_->rd_rel->relkind != RELKIND_RELATION) {
      ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
              errmsg("\"branchly.%s\" is not an ordinary table", name),
              errhint("Branchly's tables cannot be partitioned, or replaced by views."));
    }
    return locked;
  });
  if (!TransactionIdIsValid(version.maker)) return;
  if (swaps.transaction != GetCurrentTransactionStartTimestamp())
    swaps = {GetCurrentTransactionStartTimestamp(), {}};
  swaps.makers[version.table] = version.maker;
}

bool Table::exists(const char* name) {
  return OidIsValid(guarded([&] { return find_table(name); }));
}

Table::~Table() {
  release([&] {
    if (new_row_ != nullptr) {
      ExecCloseIndices(target_);
      ExecCloseResultRelations(executor_);
      ExecResetTupleTable(executor_->es_tupleTable, false);
      FreeExecutorState(executor_);
    }
    if (has_written_) CommandCounterIncrement();
    table_close(relation_, NoLock);
  });
}

int Table::columns() const { return RelationGetNumberOfAttributes(relation_); }

SnapshotData* Table::snapshot_to_read(SnapshotData* wanted) {
  if (swaps.transaction != GetCurrentTransactionStartTimestamp() || wanted->snapshot_type != SNAPSHOT_MVCC)
    return wanted;
  const auto swap = swaps.makers.find(RelationGetRelid(relation_));
  if (swap == swaps.makers.end() || !guarded([&] { return XidInMVCCSnapshot(swap->second, wanted); }))
    return wanted;
  if (IsolationUsesXactSnapshot()) fail_serialization();
  if (!after_swap_) after_swap_.emplace(View::Kind::transaction);
  return after_swap_->snapshot();
}

bool Table::needs_statements() const {
  const TriggerDesc* triggers = relation_->trigdesc;
  const TupleConstr* constraints = relation_->rd_att->constr;
  return relation_->rd_rules != nullptr || relation_->rd_rel->relispartition ||
         (constraints != nullptr && constraints->num_defval > 0) ||
         (triggers != nullptr &&
          std::any_of(triggers->triggers, triggers->triggers + triggers->numtriggers, may_fire));
}

void Table::check_column(int column, const Cell& cell) const {
  if (column >= columns()) {
    throw Error(ErrorCode::unsupported, "Branchly's tables are older than its library")
        .hint("Run ALTER EXTENSION branchly UPDATE.");
  }
  const Form_pg_attribute attribute = TupleDescAttr(relation_->rd_att, column);
  if (!attribute->attisdropped && cell.fits(attribute->attlen)) return;
  throw Error(ErrorCode::unsupported,
              concat("a column of branchly.", RelationGetRelationName(relation_), " has been altered"))
      .hint("Columns may be added to Branchly's tables, but not dropped or given another type.");
}

void Table::prepare_to_write() {
  has_written_ = true;
  if (new_row_ != nullptr) return;
  const MemoryScope scope(memory_);
  guarded([&] {
    executor_ = CreateExecutorState();
    executor_->es_output_cid = GetCurrentCommandId(true);
    target_ = makeNode(ResultRelInfo);
    InitResultRelInfo(target_, relation_, 0, nullptr, 0);
    // None of them is to fire, or this would be a statement.
    target_->ri_TrigDesc = nullptr;
    ExecOpenIndices(target_, false);
    new_row_ = table_slot_create(relation_, &executor_->es_tupleTable);
  });
}

void Table::insert(Cells row) {
  int count = 0;
  for (const Cell& cell : row) check_column(count++, cell);
  if (needs_statements() || (count < columns() && TupleDescAttr(relation_->rd_att, count)->attnotnull)) {
    insert_by_statement(relation_, row);
    return;
  }
  prepare_to_write();
  const MemoryScope scope(guarded([&] { return GetPerTupleMemoryContext(executor_); }));
  std::fill_n(new_row_->tts_isnull, columns(), true);
  for (int column = 0; column < count; ++column) set_column(new_row_, column, row.begin()[column]);
  guarded([&] {
    ExecSimpleRelationInsert(target_, executor_, ExecStoreVirtualTuple(new_row_));
    ExecClearTuple(new_row_);
    ResetPerTupleExprContext(executor_);
  });
}

ItemPointerData Table::update(TupleTableSlot* row, SnapshotData* snapshot, Changes changes) {
  for (const auto& [column, cell] : changes) check_column(column, cell);
  ItemPointerData place{};
  if (needs_statements()) {
    update_by_statement(relation_, row->tts_tid, changes);
    return place;
  }
  prepare_to_write();
  std::copy_n(row->tts_values, columns(), new_row_->tts_values);
  std::copy_n(row->tts_isnull, columns(), new_row_->tts_isnull);
  for (const auto& [column, cell] : changes) set_column(new_row_, column, cell);
  guarded([&] {
    executor_->es_snapshot = snapshot;
    ExecSimpleRelationUpdate(target_, executor_, nullptr, row, ExecStoreVirtualTuple(new_row_));
    place = new_row_->tts_tid;
    ExecClearTuple(new_row_);
  });
  return place;
}

void Table::remove(TupleTableSlot* row) {
  if (needs_statements()) {
    delete_by_statement(relation_, row->tts_tid);
  } else if (!try_remove_unlocked(row, InvalidSnapshot)) {
    fail_serialization();
  }
}

bool Table::try_remove_unlocked(TupleTableSlot* row, SnapshotData* snapshot) {
  if (needs_statements()) return false;
  has_written_ = true;
  return guarded([&] {
    CheckCmdReplicaIdentity(relation_, CMD_DELETE);
    TM_FailureData failure{};
    return table_tuple_delete(relation_, &row->tts_tid, GetCurrentCommandId(true), snapshot, InvalidSnapshot,
                              true, &failure, false) == TM_Ok;
  });
}

void retry_on_clash(FunctionRef<void()> work, FunctionRef<void()> before_retry) {
  // Each round has a winner, unless the index is one of the application's own that the row can never satisfy.
  constexpr int kMostRounds = 1000;
  for (int round = 1;; ++round) {
    check_interrupts();
    try {
      with_savepoint(work);
      return;
    } catch (const PgError& error) {
      if (error.data->sqlerrcode != ERRCODE_UNIQUE_VIOLATION || round == kMostRounds) throw;
      guarded([&] { MemoryContextDelete(error.data->assoc_context); });
    }
    before_retry();
  }
}

}  // namespace branchly::pg
