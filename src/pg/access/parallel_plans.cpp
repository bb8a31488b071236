#include "pg/access/parallel_plans.hpp"

#include "pg/access/access.hpp"

extern "C" {
#include <access/genam.h>
#include <access/table.h>
#include <catalog/pg_depend.h>
#include <catalog/pg_extension.h>
#include <catalog/pg_proc.h>
#include <commands/extension.h>
#include <executor/executor.h>
#include <utils/fmgroids.h>
#include <utils/syscache.h>
}

// PostgreSQL calls these, and outside `enter` they hold nothing that has a destructor.
namespace branchly::pg {
namespace {

ExecutorRun_hook_type next_run_hook = nullptr;

// A plan lists the functions that it uses, by their hashes, so that it can be dropped when one changes.
bool plan_uses(const PlannedStmt& plan, Oid function) {
  const uint32 hash = GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(function));
  for (int i = 0; i < list_length(plan.invalItems); ++i) {
    const PlanInvalItem* item = list_nth_node(PlanInvalItem, plan.invalItems, i);
    if (item->cacheId == PROCOID && item->hashValue == hash) return true;
  }
  return false;
}

bool calls_our_function(const PlannedStmt& plan) {
  const Oid extension = plan.invalItems != NIL ? get_extension_oid("branchly", true) : InvalidOid;
  if (!OidIsValid(extension)) return false;
  ScanKeyData keys[2];
  ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(ExtensionRelationId));
  ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(extension));
  Relation dependencies = table_open(DependRelationId, AccessShareLock);
  SysScanDesc members = systable_beginscan(dependencies, DependReferenceIndexId, true, nullptr, 2, keys);
  bool found = false;
  for (HeapTuple row = nullptr; !found && (row = systable_getnext(members)) != nullptr;) {
    const auto* member = reinterpret_cast<Form_pg_depend>(GETSTRUCT(row));
    found = member->classid == ProcedureRelationId && plan_uses(plan, member->objid);
  }
  systable_endscan(members);
  table_close(dependencies, AccessShareLock);
  return found;
}

bool may_run_policies(const PlannedStmt& plan) {
  return calls_our_function(plan) && DatumGetBool(enter([](std::string& /*repo*/) {
           View view(View::Kind::statement);
           // Some reading functions ask for more than read access.
           return BoolGetDatum(has_application_policies(view, Access::admin));
         }));
}

// The hook's further parameters differ between versions.
template <typename... Rest>
void run_plan(QueryDesc* query, Rest... rest) {
  if (query->plannedstmt->parallelModeNeeded && may_run_policies(*query->plannedstmt)) {
    // The plan itself may be a kept one, which other runs share.
    auto* alone =
        static_cast<PlannedStmt*>(MemoryContextAlloc(query->estate->es_query_cxt, sizeof(PlannedStmt)));
    *alone = *query->plannedstmt;
    alone->parallelModeNeeded = false;
    PlannedStmt* const shared = std::exchange(query->plannedstmt, alone);
    run_plan(query, rest...);
    query->plannedstmt = shared;
    return;
  }
  (next_run_hook != nullptr ? next_run_hook : standard_ExecutorRun)(query, rest...);
}

}  // namespace

void keep_workers_from_policies() {
  next_run_hook = ExecutorRun_hook;
  ExecutorRun_hook = run_plan;
}

}  // namespace branchly::pg
