#include "pg/access/planning.hpp"

#include "pg/access/access.hpp"

extern "C" {
#include <catalog/namespace.h>
#include <catalog/pg_collation.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <utils/lsyscache.h>
}

// PostgreSQL calls these, and outside `enter` they hold nothing that has a destructor.
namespace branchly::pg {
namespace {

set_rel_pathlist_hook_type next_path_hook = nullptr;

// What it takes to see all of a tenant's rows there; none for any other table.
Access access_to_all_rows(Oid table) {
  if (get_rel_namespace(table) != get_namespace_oid("branchly", true)) return Access::none;
  const Bytes name = get_rel_name(table);
  return name == "repos" || name == "quotas"      ? Access::read
         : name == "grants" || name == "policies" ? Access::admin
                                                  : Access::none;
}

// The constant of a condition `column = 'constant'`, either way round.
const Const* constant_for(const RestrictInfo& condition, AttrNumber column) {
  if (!IsA(condition.clause, OpExpr)) return nullptr;
  const auto* comparison = reinterpret_cast<const OpExpr*>(condition.clause);
  if (comparison->opno != TextEqualOperator || comparison->inputcollid != C_COLLATION_OID) return nullptr;
  void* left = linitial(comparison->args);
  void* right = lsecond(comparison->args);
  if (IsA(left, Const)) std::swap(left, right);
  const bool fits = IsA(left, Var) && static_cast<Var*>(left)->varattno == column && IsA(right, Const) &&
                    !static_cast<Const*>(right)->constisnull;
  return fits ? static_cast<Const*>(right) : nullptr;
}

bool keeps_to_own_tenant(const RelOptInfo& scan, AttrNumber column, Access needed) {
  for (int i = 0; i < list_length(scan.baserestrictinfo); ++i) {
    const Const* tenant = constant_for(*list_nth_node(RestrictInfo, scan.baserestrictinfo, i), column);
    if (tenant == nullptr) continue;
    return DatumGetBool(enter([&](std::string& /*repo*/) {
      View view(View::Kind::statement);
      return BoolGetDatum(caller_may_select(view, {datum_bytes(tenant->constvalue)}, needed));
    }));
  }
  return false;
}

void meet_policy_first(PlannerInfo* root, RelOptInfo* scan, Index number, RangeTblEntry* entry) {
  if (next_path_hook != nullptr) next_path_hook(root, scan, number, entry);
  if (entry->rtekind != RTE_RELATION || entry->securityQuals == NIL || entry->inh || IS_DUMMY_REL(scan))
    return;
  const Access needed = access_to_all_rows(entry->relid);
  if (needed == Access::none) return;

  const AttrNumber tenant = get_attnum(entry->relid, "tenant");
  const bool is_own = keeps_to_own_tenant(*scan, tenant, needed);
  List* indexes = NIL;
  for (int i = 0; i < list_length(scan->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, scan->indexlist, i);
    const AttrNumber first = static_cast<AttrNumber>(index->indexkeys[0]);
    // Ids are random, and tell nothing.
    const bool is_by_id = index->ncolumns == 1 && first > 0 && get_atttype(entry->relid, first) == UUIDOID;
    if (is_by_id || (is_own && first == tenant)) indexes = lappend(indexes, index);
  }
  scan->indexlist = indexes;
  if (entry->tablesample == nullptr) {
    scan->pathlist = scan->partial_pathlist = scan->ppilist = NIL;
    add_path(scan, create_seqscan_path(root, scan, scan->lateral_relids, 0));
    create_index_paths(root, scan);
  }
  // From here on this decides only the order in which a filter tests its conditions.
  for (List* conditions : {scan->baserestrictinfo, scan->joininfo}) {
    for (int i = 0; i < list_length(conditions); ++i)
      list_nth_node(RestrictInfo, conditions, i)->leakproof = false;
  }
}

}  // namespace

void guard_public_tables() { next_path_hook = std::exchange(set_rel_pathlist_hook, meet_policy_first); }

}  // namespace branchly::pg
