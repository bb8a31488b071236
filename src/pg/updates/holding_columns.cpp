#include "pg/updates/holding_columns.hpp"

#include <set>

#include "base/interrupt.hpp"
#include "pg/server/cell.hpp"
#include "pg/server/view.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <catalog/dependency.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_trigger.h>
#include <catalog/pg_type.h>
#include <commands/extension.h>
#include <executor/spi.h>
#include <storage/lmgr.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace branchly::pg {
namespace {

Oid trigger_function() {
  Oid found = InvalidOid;
  CatCList* functions = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum("branchly_keep_commit"));
  for (int i = 0; i < functions->n_members; ++i) {
    const Oid function = reinterpret_cast<Form_pg_proc>(GETSTRUCT(&functions->members[i]->tuple))->oid;
    if (getExtensionOfObject(ProcedureRelationId, function) == get_extension_oid("branchly", false))
      found = function;
  }
  ReleaseSysCacheList(functions);
  return found;
}

List* tables_with_trigger(Oid function) {
  List* tables = NIL;
  Relation triggers = relation_open(TriggerRelationId, AccessShareLock);
  SysScanDesc scan = systable_beginscan(triggers, InvalidOid, false, nullptr, 0, nullptr);
  while (HeapTuple row = systable_getnext(scan)) {
    const auto* trigger = reinterpret_cast<Form_pg_trigger>(GETSTRUCT(row));
    if (trigger->tgfoid == function) tables = lappend_oid(tables, trigger->tgrelid);
  }
  systable_endscan(scan);
  relation_close(triggers, AccessShareLock);
  return tables;
}

// Holds no lock for longer than it lives, since there may be thousands of partitions.
class ApplicationTable {
 public:
  explicit ApplicationTable(Oid table)
      : oid_(table), is_locked_(guarded([&] { return ConditionalLockRelationOid(table, AccessShareLock); })) {
    if (is_locked_) table_ = guarded([&] { return try_relation_open(table, NoLock); });
  }
  ApplicationTable(const ApplicationTable&) = delete;
  ApplicationTable& operator=(const ApplicationTable&) = delete;
  ~ApplicationTable() {
    release([&] {
      if (scan_ != nullptr) table_endscan(scan_);
      if (row_ != nullptr) ExecDropSingleTupleTableSlot(row_);
      if (table_ != nullptr) relation_close(table_, NoLock);
      if (is_locked_) UnlockRelationOid(oid_, AccessShareLock);
    });
  }

  bool scan(Oid function, FunctionRef<void(const ObjectId&, Bytes)> visit) {
    // A partitioned table's rows are in its partitions, which have the trigger too.
    if (table_ == nullptr || table_->rd_rel->relkind != RELKIND_RELATION ||
        table_->rd_rel->relpersistence == RELPERSISTENCE_TEMP)
      return is_locked_;
    // Looking up a type may rebuild the table's list of triggers.
    std::vector<std::string> names;
    for (int i = 0; table_->trigdesc != nullptr && i < table_->trigdesc->numtriggers; ++i) {
      const Trigger& trigger = table_->trigdesc->triggers[i];
      if (trigger.tgfoid == function && trigger.tgnargs == 2) names.emplace_back(trigger.tgargs[1]);
    }
    std::set<int> columns;
    for (const std::string& name : names) columns.insert(find_text_column(table_, name.c_str()));
    if (columns.contains(0)) return false;
    visit_values(columns, visit);
    return true;
  }

 private:
  void visit_values(const std::set<int>& columns, FunctionRef<void(const ObjectId&, Bytes)> visit) {
    // Taken after the lock, since an older one would show a rewritten table as empty.
    SnapshotData* snapshot = view_.emplace(View::Kind::latest).snapshot();
    guarded([&] {
      row_ = table_slot_create(table_, nullptr);
      scan_ = table_beginscan(table_, snapshot, 0, nullptr);
    });
    const ScratchMemory memory;
    for (; guarded([&] { return table_scan_getnextslot(scan_, ForwardScanDirection, row_); });
         memory.reset()) {
      check_interrupts();
      const MemoryScope scope(memory);
      for (const int column : columns) {
        bool is_null = false;
        const Datum value = guarded([&] { return slot_getattr(row_, column, &is_null); });
        const Bytes hex = is_null ? "" : unpadded_text(value);
        if (const auto id =
                ObjectId::parse(hex, hex.size() == 40 ? ObjectFormat::sha1 : ObjectFormat::sha256))
          visit(*id, RelationGetRelationName(table_));
      }
    }
  }

  Oid oid_;
  bool is_locked_;
  Relation table_ = nullptr;
  std::optional<View> view_;
  TupleTableSlot* row_ = nullptr;
  TableScanDesc scan_ = nullptr;
};

}  // namespace

int find_text_column(Relation table, const char* name) {
  return guarded([&] {
    const int column = SPI_fnumber(RelationGetDescr(table), name);
    const Oid type = column > 0 ? getBaseType(SPI_gettypeid(RelationGetDescr(table), column)) : InvalidOid;
    return type == TEXTOID || type == VARCHAROID || type == BPCHAROID ? column : 0;
  });
}

Bytes unpadded_text(Datum value) {
  const Bytes text = datum_bytes(value);
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

bool scan_holding_columns(FunctionRef<void(const ObjectId&, Bytes)> visit) {
  const Oid function = guarded(trigger_function);
  const List* listed = guarded([&] { return tables_with_trigger(function); });
  std::set<Oid> tables;
  for (int i = 0; i < list_length(listed); ++i) tables.insert(list_nth_oid(listed, i));
  bool saw_all = true;
  for (const Oid table : tables) saw_all &= ApplicationTable(table).scan(function, visit);
  return saw_all;
}

}  // namespace branchly::pg
