#include "api/call/rows_on_demand.hpp"

#include "pg/access/caller.hpp"
#include "pg/observe/operation.hpp"
#include "pg/server/call_memory.hpp"

extern "C" {
#include <executor/executor.h>
#include <funcapi.h>
#include <nodes/extensible.h>
#include <nodes/makefuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <parser/parsetree.h>
#include <pgstat.h>
#include <utils/lsyscache.h>
#include <utils/tuplestore.h>

// The support function of branchly.caller_may and of the table functions. It has nothing to tell the planner,
// but asking it loads the library in time for this file's hook, and for that of pg/access/planning.hpp.
BRANCHLY_PLAIN_FUNCTION(branchly_prepare_to_plan) { return PointerGetDatum(nullptr); }
}

// PostgreSQL calls these, and outside `enter` they hold nothing that has a destructor.
namespace branchly::api {
namespace {

constexpr const char* kScanName = "Branchly rows";

struct UnfinishedCall {
  // Null unless the call is observed. It ends with the call.
  std::shared_ptr<pg::observe::Operation> operation;
  std::unique_ptr<Call> call;
  std::string repo;
  pg::Caller caller = {};
  // What the call held as it paused.
  int64_t held_memory = pg::CallMemory::held();
};

struct DemandScan {
  CustomScanState scan;
  SetExprState* function;
  // Holds the call's arguments and its scratch memory.
  MemoryContext memory;
  MemoryContextCallback on_free;
  // All rows so far, so that the scan can go back.
  Tuplestorestate* rows;
  TupleDesc columns;
  // The rows before the next to be read. It only counts while the call is unfinished.
  int64 position;
  UnfinishedCall* unfinished;
};

DemandScan* demand_scan(void* state) { return static_cast<DemandScan*>(state); }

void abandon_call(void* state) {
  const UnfinishedCall* unfinished = std::exchange(demand_scan(state)->unfinished, nullptr);
  if (unfinished == nullptr) return;
  if (unfinished->operation)
    unfinished->operation->fail("40000", "the query was aborted before the last row");
  pg::abandon([&] { delete unfinished; });
}

void forget_rows(DemandScan& state) {
  delete std::exchange(state.unfinished, nullptr);
  if (state.rows != nullptr) tuplestore_end(std::exchange(state.rows, nullptr));
  if (state.columns != nullptr) FreeTupleDesc(std::exchange(state.columns, nullptr));
  MemoryContextReset(state.memory);
  state.position = 0;
}

void call_function(DemandScan& state) {
  ExprContext* context = state.scan.ss.ps.ps_ExprContext;
  const MemoryContext outer = MemoryContextSwitchTo(state.memory);
  // The end of this context is the one event that an aborted query still has.
  state.on_free = {abandon_call, &state, nullptr};
  MemoryContextRegisterResetCallback(state.memory, &state.on_free);

  auto* result = makeNode(ReturnSetInfo);
  result->econtext = context;
  result->expectedDesc = state.scan.ss.ss_ScanTupleSlot->tts_tupleDescriptor;
  result->allowedModes = SFRM_Materialize | SFRM_Materialize_Random;
  const int count = list_length(state.function->args);
  auto* info = static_cast<FunctionCallInfo>(palloc0(SizeForFunctionCallInfo(count)));
  InitFunctionCallInfoData(*info, &state.function->func, static_cast<short>(count),
                           state.function->fcinfo->fncollation, reinterpret_cast<Node*>(&state),
                           reinterpret_cast<Node*>(result));
  for (int i = 0; i < count; ++i)
    info->args[i].value =
        ExecEvalExpr(list_nth_node(ExprState, state.function->args, i), context, &info->args[i].isnull);

  PgStat_FunctionCallUsage usage;
  pgstat_init_function_usage(info, &usage);
  FunctionCallInvoke(info);
  pgstat_end_function_usage(&usage, true);
  state.rows = result->setResult;
  if (state.rows == nullptr) elog(ERROR, "the function returned no table");
  state.columns = result->setDesc;
  MemoryContextSwitchTo(outer);
}

void make_more_rows(DemandScan& state) {
  const MemoryContext outer = MemoryContextSwitchTo(state.memory);
  pg::enter([&](std::string& repo) {
    UnfinishedCall& unfinished = *state.unfinished;
    repo = unfinished.repo;
    pg::CallMemory::resume_with(unfinished.held_memory);
    bool has_more = false;
    pg::observe::Operation::run(unfinished.operation.get(), {}, [&] {
      const pg::Caller::Resumed as_at_first(unfinished.caller);
      has_more = unfinished.call->add_more_rows();
    });
    unfinished.held_memory = pg::CallMemory::held();
    if (!has_more) delete std::exchange(state.unfinished, nullptr);
    return Datum{0};
  });
  MemoryContextSwitchTo(outer);
}

TupleTableSlot* next_row(ScanState* scan) {
  DemandScan& state = *demand_scan(scan);
  const bool forward = ScanDirectionIsForward(scan->ps.state->es_direction);
  if (state.rows == nullptr) call_function(state);
  // A store that has been read to its end would stay there, past whatever is added.
  while (forward && state.unfinished != nullptr && state.position >= tuplestore_tuple_count(state.rows))
    make_more_rows(state);
  state.position = std::max<int64>(state.position + (forward ? 1 : -1), 0);
  tuplestore_gettupleslot(state.rows, forward, false, scan->ss_ScanTupleSlot);
  return scan->ss_ScanTupleSlot;
}

// ExecScan is not used. When an UPDATE rechecks a row that it has waited for, older minor releases of
// PostgreSQL take any scan without a table for a foreign join, and fetch no row from it.
TupleTableSlot* next_wanted_row(CustomScanState* scan) {
  PlanState& node = scan->ss.ps;
  ExprContext* context = node.ps_ExprContext;
  while (true) {
    CHECK_FOR_INTERRUPTS();
    ResetExprContext(context);
    TupleTableSlot* row = next_row(&scan->ss);
    if (TupIsNull(row)) return node.ps_ProjInfo != nullptr ? ExecClearTuple(node.ps_ResultTupleSlot) : row;
    context->ecxt_scantuple = row;
    if (ExecQual(node.qual, context))
      return node.ps_ProjInfo != nullptr ? ExecProject(node.ps_ProjInfo) : row;
    InstrCountFiltered1(&node, 1);
  }
}

void begin_scan(CustomScanState* scan, EState* executor, int /*flags*/) {
  DemandScan& state = *demand_scan(scan);
  const auto* plan = castNode(CustomScan, scan->ss.ps.plan);
  // The store gives minimal tuples, and expressions that were compiled for another kind of slot must be
  // again.
  ExecInitScanTupleSlot(executor, &scan->ss, scan->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
                        &TTSOpsMinimalTuple);
  ExecAssignScanProjectionInfoWithVarno(&scan->ss, INDEX_VAR);
  scan->ss.ps.qual = ExecInitQual(plan->scan.plan.qual, &scan->ss.ps);
  state.function = ExecInitTableFunctionResult(static_cast<Expr*>(linitial(plan->custom_exprs)),
                                               scan->ss.ps.ps_ExprContext, &scan->ss.ps);
  state.memory = AllocSetContextCreateInternal(CurrentMemoryContext, kScanName, ALLOCSET_DEFAULT_SIZES);
}

void rescan(CustomScanState* scan) {
  DemandScan& state = *demand_scan(scan);
  ExecClearTuple(scan->ss.ss_ScanTupleSlot);
  if (scan->ss.ps.chgParam != nullptr) forget_rows(state);
  if (state.rows != nullptr) tuplestore_rescan(state.rows);
  state.position = 0;
}

const CustomExecMethods* exec_methods() {
  static const CustomExecMethods methods = [] {
    CustomExecMethods made{};
    made.CustomName = kScanName;
    made.BeginCustomScan = begin_scan;
    made.ExecCustomScan = next_wanted_row;
    made.EndCustomScan = [](CustomScanState* scan) { forget_rows(*demand_scan(scan)); };
    made.ReScanCustomScan = rescan;
    return made;
  }();
  return &methods;
}

Node* make_state(CustomScan* /*plan*/) {
  auto* state = static_cast<DemandScan*>(palloc0(sizeof(DemandScan)));
  NodeSetTag(state, T_CustomScanState);
  state->scan.methods = exec_methods();
  return reinterpret_cast<Node*>(state);
}

constexpr CustomScanMethods kScanMethods{kScanName, make_state};

// The scan has no relation to open, so it describes its row by the function's columns.
Plan* make_plan(PlannerInfo* root, RelOptInfo* function, CustomPath* path, List* wanted, List* conditions,
                List* /*plans*/) {
  const RangeTblEntry* entry = planner_rt_fetch(function->relid, root);
  const RangeTblFunction* call = linitial_node(RangeTblFunction, entry->functions);
  auto* plan = makeNode(CustomScan);
  plan->scan.plan.targetlist = wanted;
  plan->scan.plan.qual = extract_actual_clauses(conditions, false);
  plan->flags = path->flags;
  plan->custom_exprs = lappend(NIL, copyObjectImpl(call->funcexpr));
  plan->methods = &kScanMethods;
  const TupleDesc columns = get_expr_result_tupdesc(call->funcexpr, false);
  for (int at = 0; at < columns->natts; ++at) {
    const auto number = static_cast<AttrNumber>(at + 1);
    const Form_pg_attribute column = TupleDescAttr(columns, at);
    Var* value = makeVar(static_cast<int>(function->relid), number, column->atttypid, column->atttypmod,
                         column->attcollation, 0);
    plan->custom_scan_tlist = lappend(
        plan->custom_scan_tlist, makeTargetEntry(reinterpret_cast<Expr*>(value), number, nullptr, false));
  }
  return &plan->scan.plan;
}

bool is_our_table_function(const RangeTblEntry& entry) {
  if (entry.rtekind != RTE_FUNCTION || entry.funcordinality || list_length(entry.functions) != 1)
    return false;
  Node* call = linitial_node(RangeTblFunction, entry.functions)->funcexpr;
  const Oid support = IsA(call, FuncExpr) && castNode(FuncExpr, call)->funcretset
                          ? get_func_support(castNode(FuncExpr, call)->funcid)
                          : InvalidOid;
  if (!OidIsValid(support)) return false;
  FmgrInfo found;
  fmgr_info(support, &found);
  return found.fn_addr == branchly_prepare_to_plan;
}

bool needs_whole_rows(const RelOptInfo& function) {
  Bitmapset* columns = nullptr;
  pull_varattnos(reinterpret_cast<Node*>(function.reltarget->exprs), function.relid, &columns);
  pull_varattnos(reinterpret_cast<Node*>(extract_actual_clauses(function.baserestrictinfo, false)),
                 function.relid, &columns);
  return bms_is_member(-FirstLowInvalidHeapAttributeNumber, columns);
}

set_rel_pathlist_hook_type next_pathlist_hook = nullptr;

// It starts at the cost of one row and ends at the same cost, so it wins even if the planner expects a
// condition to pass fewer rows than the reader wants.
void offer_scan(PlannerInfo* root, RelOptInfo* function, Index number, RangeTblEntry* entry) {
  static const CustomPathMethods methods = [] {
    CustomPathMethods made{};
    made.CustomName = kScanName;
    made.PlanCustomPath = make_plan;
    return made;
  }();
  if (next_pathlist_hook != nullptr) next_pathlist_hook(root, function, number, entry);
  if (!function->consider_startup || !bms_is_empty(function->lateral_relids) || IS_DUMMY_REL(function) ||
      function->pathlist == NIL || !is_our_table_function(*entry) || needs_whole_rows(*function))
    return;
  auto* path = makeNode(CustomPath);
  path->path = *static_cast<const Path*>(linitial(function->pathlist));
  path->path.type = T_CustomPath;
  path->path.pathtype = T_CustomScan;
  path->path.parallel_safe = false;
  path->path.startup_cost /= std::max(function->tuples, 2.0);
  path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN | CUSTOMPATH_SUPPORT_PROJECTION;
  path->methods = &methods;
  add_path(function, &path->path);
}

}  // namespace

void offer_rows_on_demand() {
  RegisterCustomScanMethods(&kScanMethods);
  next_pathlist_hook = std::exchange(set_rel_pathlist_hook, offer_scan);
}

bool is_on_demand(FunctionCallInfo info) {
  return info->context != nullptr && IsA(info->context, CustomScanState) &&
         demand_scan(info->context)->scan.methods == exec_methods();
}

void leave_with_scan(FunctionCallInfo info, std::unique_ptr<Call> call, std::string repo) {
  auto operation = pg::observe::current != nullptr ? pg::observe::current->shared_from_this() : nullptr;
  demand_scan(info->context)->unfinished =
      new UnfinishedCall{std::move(operation), std::move(call), std::move(repo)};
}

}  // namespace branchly::api
