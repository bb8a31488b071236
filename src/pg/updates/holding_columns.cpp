#include "pg/updates/holding_columns.hpp"

#include "base/interrupt.hpp"
#include "pg/server/cell.hpp"
#include "pg/server/view.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <access/xlog.h>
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

  TableReading scan(Oid function, VisitHeldId visit) {
    if (!is_locked_) return TableReading::impossible;
    // A partitioned table's rows are in its partitions, which have the trigger too.
    if (table_ == nullptr || table_->rd_rel->relkind != RELKIND_RELATION ||
        table_->rd_rel->relpersistence == RELPERSISTENCE_TEMP)
      return TableReading::complete;
    if (table_->rd_rel->relpersistence == RELPERSISTENCE_UNLOGGED && guarded(RecoveryInProgress))
      return TableReading::impossible;
    // Looking up a type may rebuild the table's list of triggers.
    std::vector<std::pair<std::string, std::string>> arguments;
    for (int i = 0; table_->trigdesc != nullptr && i < table_->trigdesc->numtriggers; ++i) {
      const Trigger& trigger = table_->trigdesc->triggers[i];
      if (trigger.tgfoid == function && trigger.tgnargs == 2)
        arguments.emplace_back(trigger.tgargs[0], trigger.tgargs[1]);
    }
    std::vector<Source> sources;
    for (const auto& [repo, commit] : arguments) {
      const bool is_fixed = repo.find('/') != Bytes::npos;
      const Source source{find_text_column(table_, commit.c_str()),
                          is_fixed ? 0 : find_text_column(table_, repo.c_str()), is_fixed ? repo : ""};
      if (source.commit_column != 0 && (is_fixed || source.repo_column != 0)) sources.push_back(source);
    }
    const bool is_broken = sources.size() < arguments.size();
    for (int i = 0; is_broken && i < RelationGetNumberOfAttributes(table_); ++i) {
      const std::string name = NameStr(TupleDescAttr(RelationGetDescr(table_), i)->attname);
      if (const int column = find_text_column(table_, name.c_str())) sources.push_back({column, 0, ""});
    }
    visit_values(sources, visit);
    return is_broken ? TableReading::trigger_is_broken : TableReading::complete;
  }

 private:
  // Columns count from 1. With neither a column nor a name, the repository is not known.
  struct Source {
    int commit_column;
    int repo_column;
    std::string repo;
  };

  // Empty for NULL.
  Bytes text_in(int column) {
    bool is_null = false;
    const Datum value = guarded([&] { return slot_getattr(row_, column, &is_null); });
    return is_null ? "" : unpadded_text(value);
  }

  void visit_values(std::span<const Source> sources, VisitHeldId visit) {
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
      for (const auto& [commit_column, repo_column, repo] : sources) {
        const Bytes hex = text_in(commit_column);
        const auto id = ObjectId::parse(hex, hex.size() == 40 ? ObjectFormat::sha1 : ObjectFormat::sha256);
        if (!id) continue;
        visit(*id, repo_column != 0 ? text_in(repo_column)
                   : repo.empty()   ? std::optional<Bytes>()
                                    : Bytes(repo));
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

HoldingTable describe_holding_table(Oid table) {
  const char* name = guarded([&] { return get_rel_name(table); });
  const char* schema = guarded([&] { return get_namespace_name(get_rel_namespace(table)); });
  return {table, name != nullptr && schema != nullptr ? concat(schema, ".", name) : ""};
}

std::set<HoldingTable> list_holding_tables() {
  const List* listed = guarded([] { return tables_with_trigger(trigger_function()); });
  std::set<HoldingTable> tables;
  for (int i = 0; i < list_length(listed); ++i)
    tables.insert(describe_holding_table(list_nth_oid(listed, i)));
  return tables;
}

TableReading scan_holding_table(Oid table, VisitHeldId visit) {
  return ApplicationTable(table).scan(guarded(trigger_function), visit);
}

}  // namespace branchly::pg
