// GRANT and REVOKE name a function by its argument types, and a later release may have added to those. A dump
// would then fail to restore, or worse, lose a REVOKE. So before either command runs, an event trigger
// completes each list that is the start of one of our functions' and names nothing else.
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

bool starts_with_types(const _FuncCandidateList& function, List* types) {
  if (list_length(types) > function.nargs) return false;
  for (int i = 0; i < list_length(types); ++i) {
    if (LookupTypeNameOid(nullptr, list_nth_node(TypeName, types, i), true) != function.args[i]) return false;
  }
  return true;
}

void complete_signature(ObjectWithArgs& named) {
  if (named.args_unspecified || !std::string_view(strVal(llast(named.objname))).starts_with("branchly_"))
    return;
  const _FuncCandidateList* ours = nullptr;
  for (const auto* each = FuncnameGetCandidates(named.objname, -1, NIL, false, false, false, true);
       each != nullptr; each = each->next) {
    if (!starts_with_types(*each, named.objargs)) continue;
    if (each->nargs == list_length(named.objargs)) return;
    if (getExtensionOfObject(ProcedureRelationId, each->oid) == get_extension_oid("branchly", false))
      ours = each;
  }
  if (ours == nullptr || named.objargs == NIL) return;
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
