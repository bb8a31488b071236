#include "pg/access/planning.hpp"

#include "pg/access/access.hpp"
#include "pg/access/policies.hpp"

extern "C" {
#include <catalog/namespace.h>
#include <catalog/pg_collation.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <utils/inval.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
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
const Const* constant_in(const RestrictInfo& condition, AttrNumber column) {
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

const Const* constant_for(const RelOptInfo& scan, AttrNumber column) {
  for (int i = 0; i < list_length(scan.baserestrictinfo); ++i) {
    if (const Const* found = constant_in(*list_nth_node(RestrictInfo, scan.baserestrictinfo, i), column))
      return found;
  }
  return nullptr;
}

// A policy may hide some rows of a tenant from a caller who has a grant on all of it.
bool sees_whole_tenant(const char* table, Bytes tenant, Access needed) {
  View view(View::Kind::statement);
  return caller_may_select(view, {tenant}, needed) && !has_foreign_policy(Table(table, Table::Use::read)) &&
         (!has_policies(view, needed) || is_administrator(view, GetUserId()));
}

bool sees_repo(Bytes tenant, Bytes name) {
  View view(View::Kind::statement);
  // The look-up would show in the tables' statistics whether another tenant has that name.
  if (!caller_may_select(view, {tenant}, Access::read)) return false;
  const auto repo = find_repo(view, RepoName{std::string(tenant), std::string(name)});
  return repo && caller_may(view, *repo, Access::read);
}

// What a query's conditions keep it to, if the caller may see every row of that.
enum class Confinement : uint8_t { none, tenant, repo };

Confinement confinement_of(const RelOptInfo& scan, Oid table, Access needed) {
  const char* table_name = get_rel_name(table);
  const Const* tenant = constant_for(scan, get_attnum(table, "tenant"));
  const Const* name = Bytes(table_name) == "repos" ? constant_for(scan, get_attnum(table, "name")) : nullptr;
  if (tenant == nullptr) return Confinement::none;
  return static_cast<Confinement>(enter([&](std::string& /*repo*/) {
    const Bytes given = datum_bytes(tenant->constvalue);
    if (sees_whole_tenant(table_name, given, needed)) return static_cast<Datum>(Confinement::tenant);
    const bool is_seen = name != nullptr && sees_repo(given, datum_bytes(name->constvalue));
    return static_cast<Datum>(is_seen ? Confinement::repo : Confinement::none);
  }));
}

bool meets_no_hidden_row(const IndexOptInfo& index, Oid table, Confinement confinement) {
  const auto first = static_cast<AttrNumber>(index.indexkeys[0]);
  if (first <= 0) return false;
  // Ids are random, and tell nothing.
  if (index.ncolumns == 1 && get_atttype(table, first) == UUIDOID) return true;
  if (confinement == Confinement::none || first != get_attnum(table, "tenant")) return false;
  return confinement == Confinement::tenant ||
         (index.nkeycolumns > 1 && index.indexkeys[1] == get_attnum(table, "name"));
}

void meet_policy_first(PlannerInfo* root, RelOptInfo* scan, Index number, RangeTblEntry* entry) {
  if (next_path_hook != nullptr) next_path_hook(root, scan, number, entry);
  if (entry->rtekind != RTE_RELATION || entry->securityQuals == NIL || entry->inh || IS_DUMMY_REL(scan))
    return;
  const Access needed = access_to_all_rows(entry->relid);
  if (needed == Access::none) return;

  const Confinement confinement = confinement_of(*scan, entry->relid, needed);
  List* indexes = NIL;
  for (int i = 0; i < list_length(scan->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, scan->indexlist, i);
    if (meets_no_hidden_row(*index, entry->relid, confinement)) indexes = lappend(indexes, index);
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

void replan_direct_queries() {
  for (const char* name : {"repos", "quotas", "grants"}) {
    const Table table(name, Table::Use::read);
    guarded([&] { CacheInvalidateRelcache(table.relation()); });
  }
}

}  // namespace branchly::pg
