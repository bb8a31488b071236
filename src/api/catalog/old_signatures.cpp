// GRANT and REVOKE name a function by its argument types, and version 0.2.0 added to those. A dump of 0.1.0
// would then fail to restore, or worse, lose a REVOKE. So before either command runs, an event trigger
// completes each list that 0.1.0 had, unless it names something else.
#include <algorithm>

#include "pg/server/postgres.hpp"

extern "C" {
#include <catalog/dependency.h>
#include <catalog/namespace.h>
#include <catalog/pg_proc.h>
#include <commands/event_trigger.h>
#include <commands/extension.h>
#include <nodes/makefuncs.h>
#include <parser/parse_type.h>
#include <utils/memutils.h>
}

// Nothing here has a destructor, so PostgreSQL's errors may pass.
namespace branchly::api {
namespace {

// The functions that gained arguments, and how many each had in 0.1.0. Later releases add none.
constexpr std::pair<std::string_view, int> kFormerArgumentCounts[] = {
    {"branchly_ahead_behind", 3},
    {"branchly_alter_repo", 7},
    {"branchly_blame", 5},
    {"branchly_branch", 3},
    {"branchly_branches", 1},
    {"branchly_cherry_pick", 12},
    {"branchly_commit", 13},
    {"branchly_conflicts", 7},
    {"branchly_create_repo", 7},
    {"branchly_diff", 9},
    {"branchly_diff_file", 9},
    {"branchly_fast_import", 3},
    {"branchly_feed", 3},
    {"branchly_files", 5},
    {"branchly_fork", 2},
    {"branchly_get_commit", 2},
    {"branchly_grep", 5},
    {"branchly_json_diff", 5},
    {"branchly_last_commits", 3},
    {"branchly_log", 9},
    {"branchly_merge", 14},
    {"branchly_merge_base", 3},
    {"branchly_patch", 7},
    {"branchly_protect", 7},
    {"branchly_read", 4},
    {"branchly_read_json", 5},
    {"branchly_rebase", 10},
    {"branchly_refs", 2},
    {"branchly_restore", 8},
    {"branchly_revert", 12},
    {"branchly_tag", 7},
    {"branchly_tags", 1},
    {"branchly_topic_add_dep", 8},
    {"branchly_topic_create", 8},
    {"branchly_topic_remove_dep", 8},
    {"branchly_topic_update", 6},
    {"branchly_update_ref", 4},
};

bool has_former_argument_count(const ObjectWithArgs& named) {
  const std::pair<std::string_view, int> given{strVal(llast(named.objname)), list_length(named.objargs)};
  return std::find(std::begin(kFormerArgumentCounts), std::end(kFormerArgumentCounts), given) !=
         std::end(kFormerArgumentCounts);
}

bool starts_with_types(const _FuncCandidateList& function, List* types) {
  if (list_length(types) > function.nargs) return false;
  for (int i = 0; i < list_length(types); ++i) {
    if (LookupTypeNameOid(nullptr, list_nth_node(TypeName, types, i), true) != function.args[i]) return false;
  }
  return true;
}

void complete_signature(ObjectWithArgs& named) {
  if (named.args_unspecified || !has_former_argument_count(named)) return;
  const _FuncCandidateList* ours = nullptr;
  for (const auto* each = FuncnameGetCandidates(named.objname, -1, NIL, false, false, false, true);
       each != nullptr; each = each->next) {
    if (!starts_with_types(*each, named.objargs)) continue;
    if (each->nargs == list_length(named.objargs)) return;
    if (getExtensionOfObject(ProcedureRelationId, each->oid) == get_extension_oid("branchly", false))
      ours = each;
  }
  if (ours == nullptr) return;
  const MemoryContext outer = MemoryContextSwitchTo(GetMemoryChunkContext(&named));
  for (int i = list_length(named.objargs); i < ours->nargs; ++i)
    named.objargs = lappend(named.objargs, makeTypeNameFromOid(ours->args[i], -1));
  named.objfuncargs = NIL;
  MemoryContextSwitchTo(outer);
}

}  // namespace

extern "C" {
BRANCHLY_PLAIN_FUNCTION(branchly_follow_old_signatures) {
  if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("this function is for an event trigger"));
  Node* command = reinterpret_cast<EventTriggerData*>(fcinfo->context)->parsetree;
  if (!IsA(command, GrantStmt)) PG_RETURN_VOID();
  const auto* grant = castNode(GrantStmt, command);
  const bool names_functions = grant->targtype == ACL_TARGET_OBJECT &&
                               (grant->objtype == OBJECT_FUNCTION || grant->objtype == OBJECT_ROUTINE);
  for (int i = 0; names_functions && i < list_length(grant->objects); ++i)
    complete_signature(*list_nth_node(ObjectWithArgs, grant->objects, i));
  PG_RETURN_VOID();
}
}

}  // namespace branchly::api
