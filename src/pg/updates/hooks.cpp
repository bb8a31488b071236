#include "pg/updates/hooks.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/spi.hpp"
#include "repo/refs/ref_update.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/namespace.h>
#include <catalog/objectaddress.h>
#include <catalog/pg_extension.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type.h>
#include <commands/extension.h>
#include <nodes/makefuncs.h>
#include <parser/parse_func.h>
#include <utils/acl.h>
#include <utils/builtins.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/syscache.h>
#include <utils/varlena.h>
}

namespace branchly::pg {
namespace {

enum HookColumn : uint8_t { kHookEvent = 2, kHookSchema, kHookFunction, kAddedBy };

constexpr Oid kHookArguments[] = {TEXTOID, TEXTOID, TEXTOID, TEXTOID};
constexpr uint64_t kDeepestHook = 16;

struct RunningHook {
  explicit RunningHook(std::span<const std::string> push_options)
      : push_options(push_options),
        outer(std::exchange(innermost, this)),
        depth(outer != nullptr ? outer->depth + 1 : 1) {}
  RunningHook(const RunningHook&) = delete;
  RunningHook& operator=(const RunningHook&) = delete;
  ~RunningHook() { innermost = outer; }

  static inline const RunningHook* innermost = nullptr;
  std::span<const std::string> push_options;
  const RunningHook* outer;
  uint64_t depth;
};

// By the catalog alone: the committer need not have any right to the function or its schema.
Oid find_function(const Hook& hook) {
  return guarded([&] {
    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(hook.function.c_str()),
                           PointerGetDatum(buildoidvector(kHookArguments, 4)),
                           ObjectIdGetDatum(get_namespace_oid(hook.schema.c_str(), true)));
  });
}

// Invalid if the function is gone, or the role that added the hook is not, or no longer, its equal.
Oid owner_to_run_as(const Hook& hook) {
  const Oid function = find_function(hook);
  return guarded([&]() -> Oid {
    HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
    if (!HeapTupleIsValid(row)) return InvalidOid;
    const Oid owner = reinterpret_cast<Form_pg_proc>(GETSTRUCT(row))->proowner;
    ReleaseSysCache(row);
    const Oid adder = get_role_oid(hook.added_by.c_str(), true);
    return OidIsValid(adder) && has_privs_of_role(adder, owner) &&
                   (superuser_arg(adder) || !superuser_arg(owner))
               ? owner
               : InvalidOid;
  });
}

std::string quoted_identifier(const std::string& name) {
  return guarded([&] { return quote_identifier(name.c_str()); });
}

std::string extension_schema() {
  return guarded([] {
    Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
    HeapTuple row =
        get_catalog_object_by_oid(extensions, Anum_pg_extension_oid, get_extension_oid("branchly", false));
    table_close(extensions, AccessShareLock);
    return get_namespace_name(reinterpret_cast<Form_pg_extension>(GETSTRUCT(row))->extnamespace);
  });
}

void call_function(const Hook& hook, Oid owner, const RepoName& repo, const RefUpdate& update) {
  const ActingAs acting(owner);
  const std::string path = concat("pg_catalog, ", quoted_identifier(hook.schema), ", ",
                                  quoted_identifier(extension_schema()), ", pg_temp");
  guarded([&] {
    const auto set = [](const char* name, const char* value) {
      set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    };
    set("search_path", path.c_str());
    // The pusher's secret, name and rights are not the hook's.
    set("branchly.token", "");
    set("branchly.author", "");
    set("branchly.tenant", repo.tenant.c_str());
  });
  execute(concat("SELECT ", hook.qualified_name(), "($1, $2, $3, $4)"),
          {{TEXTOID, Cell::raw(repo.full())},
           {TEXTOID, Cell::name(update.name.full())},
           {TEXTOID, Cell::id(update.expected)},
           {TEXTOID, Cell::id(update.new_id)}});
}

// These are not the hook's verdict, and the caller may need to see them as they are in order to retry.
bool is_passed_on(int code) {
  const int category = ERRCODE_TO_CATEGORY(code);
  return category == ERRCODE_TRANSACTION_ROLLBACK || category == ERRCODE_OPERATOR_INTERVENTION ||
         category == ERRCODE_INSUFFICIENT_RESOURCES || code == ERRCODE_LOCK_NOT_AVAILABLE;
}

}  // namespace

std::string Hook::qualified_name() const {
  return concat(quoted_identifier(schema), ".", quoted_identifier(function));
}

Hook name_hook(HookEvent event, Bytes function, bool must_exist) {
  // As regprocedure prints it, or bare.
  std::string text(function.ends_with(')') ? function.substr(0, function.rfind('(')) : function);
  List* parts = NIL;
  if (!guarded([&] { return SplitIdentifierString(text.data(), '.', &parts); }) || parts == NIL ||
      list_length(parts) > 2) {
    fail_invalid(in_quotes(text_from_server(function)) + " is not the name of a function");
  }
  const auto part = [&](int number) { return static_cast<char*>(list_nth(parts, number)); };
  Hook hook{event, list_length(parts) == 2 ? part(0) : "", part(list_length(parts) - 1)};
  if (hook.schema.empty()) {
    const char* schema = guarded([&]() -> const char* {
      const Oid found = LookupFuncName(lappend(NIL, makeString(part(0))), 4, kHookArguments, true);
      return OidIsValid(found) ? get_namespace_name(get_func_namespace(found)) : "";
    });
    hook.schema = schema;
  }
  if (hook.schema.empty() || hook.schema.starts_with("pg_temp") ||
      (must_exist && !OidIsValid(find_function(hook)))) {
    throw Error(ErrorCode::not_found, concat("function ", in_quotes(text_from_server(function)),
                                             " does not exist with the arguments of a hook"))
        .hint("A hook takes (repo text, ref text, old_oid text, new_oid text), and is not temporary.");
  }
  return hook;
}

void add_hook(const GrantScope& scope, Hook hook) {
  hook.added_by = role_name(GetUserId());
  if (!OidIsValid(owner_to_run_as(hook))) {
    throw Error(ErrorCode::denied,
                "permission denied: a hook runs as its function's owner, whose rights you lack")
        .hint("Add a function that you own.");
  }
  const Oid function = find_function(hook);
  if (guarded([&] {
        return get_func_prokind(function) != PROKIND_FUNCTION || get_func_retset(function) ||
               func_strict(function);
      })) {
    throw Error(ErrorCode::invalid, "a hook must be a plain function that is not STRICT and returns no set")
        .hint("A STRICT function would be skipped whenever a ref is created or deleted.");
  }
  View latest(View::Kind::latest);
  for (const Hook& other : list_hooks(latest, scope)) {
    if (std::tie(other.event, other.schema, other.function) ==
        std::tie(hook.event, hook.schema, hook.function))
      throw Error(ErrorCode::exists, "the hook already exists");
  }
  Table("hooks", Table::Use::write)
      .insert({Cell::key(scope.repo), Cell::raw(scope.tenant),
               Cell::raw(kHookEventNames[static_cast<size_t>(hook.event)]), Cell::raw(hook.schema),
               Cell::raw(hook.function), Cell::raw(hook.added_by)});
}

bool remove_hook(const GrantScope& scope, const Hook& hook) {
  View latest(View::Kind::latest);
  return delete_rows("hooks", latest,
                     {Cell::raw(scope.tenant), Cell::key(scope.repo),
                      Cell::raw(kHookEventNames[static_cast<size_t>(hook.event)]), Cell::raw(hook.schema),
                      Cell::raw(hook.function)}) > 0;
}

std::vector<Hook> list_hooks(View& view, const GrantScope& scope) {
  std::vector<Hook> hooks;
  Table table("hooks", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)}); row.next();) {
    hooks.push_back(
        {row.bytes(kHookEvent) == kHookEventNames[0] ? HookEvent::before_update : HookEvent::after_update,
         std::string(row.bytes(kHookSchema)), std::string(row.bytes(kHookFunction)),
         std::string(row.bytes(kAddedBy))});
  }
  return hooks;
}

void run_hook(const Hook& hook, const RepoName& repo, const RefUpdate& update) {
  const ScratchMemory memory;
  const MemoryScope scope(memory);
  const std::string name = text_from_server(hook.qualified_name());
  const auto refusal = [&](std::string message) {
    return Error(ErrorCode::refused, std::move(message)).with("ref", update.name.full()).with("hook", name);
  };
  const Oid owner = owner_to_run_as(hook);
  if (!OidIsValid(owner)) {
    throw refusal(concat("hook ", name, " cannot run: ", kHookCannotRun)).hint(std::string(kHookRemedy));
  }
  const RunningHook running(update.push_options);
  if (running.depth > kDeepestHook) {
    throw refusal(concat("hooks set each other off more than ", std::to_string(kDeepestHook), " deep"))
        .hint("A hook that moves a ref is called for that move too, and must then return.");
  }
  try {
    with_savepoint([&] { call_function(hook, owner, repo, update); });
  } catch (const PgError& error) {
    if (is_passed_on(error.data->sqlerrcode)) throw;
    const auto utf8 = [](const char* text) { return text_from_server(text != nullptr ? text : ""); };
    std::string detail = utf8(error.data->detail);
    // Quoting an inner refusal's JSON again at each level would double its size each time.
    if (Bytes(unpack_sql_state(error.data->sqlerrcode)) == sqlstate(ErrorCode::refused) &&
        detail.starts_with('{'))
      detail.clear();
    const std::string message = utf8(error.data->message);
    Error refused = refusal(trimmed(message).empty() ? concat("hook ", name, " refused it") : message)
                        .with("sqlstate", unpack_sql_state(error.data->sqlerrcode))
                        .hint(utf8(error.data->hint));
    guarded([&] { MemoryContextDelete(error.data->assoc_context); });
    throw detail.empty() ? std::move(refused) : std::move(refused).with("detail", detail);
  }
}

bool can_run(const Hook& hook) { return OidIsValid(owner_to_run_as(hook)); }

bool is_in_hook() { return RunningHook::innermost != nullptr; }

std::span<const std::string> current_push_options() {
  return is_in_hook() ? RunningHook::innermost->push_options : std::span<const std::string>();
}

}  // namespace branchly::pg
