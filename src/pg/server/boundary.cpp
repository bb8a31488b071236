#include "pg/server/boundary.hpp"

#include <set>

#include "base/error.hpp"
#include "pg/server/call_memory.hpp"
#include "pg/server/encoding.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/memutils.h>
#include <utils/resowner.h>
}

namespace branchly::pg {
namespace {

// From when PostgreSQL raises an error until it is raised again or its savepoint is rolled back.
bool failing = false;

int pack_sqlstate(const char* code) { return MAKE_SQLSTATE(code[0], code[1], code[2], code[3], code[4]); }

// Plain data, so that it can outlive the exception and be there when the error is raised.
struct Failure {
  ErrorData* original = nullptr;
  int code = ERRCODE_OUT_OF_MEMORY;
  const char* message = "out of memory";
  const char* detail = nullptr;
  const char* hint = nullptr;
};

const char* server_string(Bytes utf8) {
  const std::string text = prose_for_server(utf8);
  return guarded([&] { return pnstrdup(text.data(), text.size()); });
}

Failure failure_of(const Error& error, const std::string& repo) {
  return {nullptr, pack_sqlstate(sqlstate(error.code())), server_string(error.what()),
          server_string(error.detail(repo)), error.hint().empty() ? nullptr : server_string(error.hint())};
}

Failure describe_current_exception(const std::string& repo) noexcept {
  try {
    try {
      throw;
    } catch (const Error& error) {
      return failure_of(error, repo);
    } catch (const CallMemoryExceeded& exceeded) {
      return failure_of(exceeded.error(), repo);
    } catch (const std::bad_alloc&) {
      return {};
    } catch (const std::exception& error) {
      return {nullptr, ERRCODE_INTERNAL_ERROR,
              server_string(concat("internal error in branchly: ", error.what()))};
    }
  } catch (const PgError& error) {
    return {error.data};
  } catch (const std::bad_alloc&) {
    return {};
  } catch (...) {
    return {nullptr, ERRCODE_INTERNAL_ERROR, "internal error in branchly"};
  }
}

bool run_catching(FunctionRef<Datum(std::string&)> work, Datum& result, Failure& failure) noexcept {
  std::string repo;
  try {
    const CallMemory counted;
    result = work(repo);
    return true;
  } catch (...) {
    failure = describe_current_exception(repo);
    return false;
  }
}

// Copying an error takes memory, and so may raise another, which must not jump past our callers either.
ErrorData* take_error() {
  static ErrorData out_of_memory;
  ErrorData* volatile data = &out_of_memory;
  MemoryContext caller = CurrentMemoryContext;
  // Not the current context: the caller's may be one that unwinding, or a savepoint's rollback, frees.
  MemoryContext parent = TopTransactionContext != nullptr ? TopTransactionContext : TopMemoryContext;
  PG_TRY();
  {
    // A context of its own, since FreeErrorData leaves some of a copy's strings behind.
    MemoryContextSwitchTo(AllocSetContextCreateInternal(parent, "branchly error", ALLOCSET_SMALL_SIZES));
    data = CopyErrorData();
  }
  PG_CATCH();
  {
    out_of_memory.elevel = ERROR;
    out_of_memory.output_to_server = out_of_memory.output_to_client = true;
    out_of_memory.sqlerrcode = ERRCODE_OUT_OF_MEMORY;
    out_of_memory.message = const_cast<char*>("out of memory");
  }
  PG_END_TRY();
  FlushErrorState();
  MemoryContextSwitchTo(caller);
  return data;
}

ErrorData* try_postgres(FunctionRef<void()> work) {
  const CeilingLifted lifted;
  MemoryContext caller = CurrentMemoryContext;
  volatile bool raised = false;
  PG_TRY();
  {
    work();
  }
  PG_CATCH();
  {
    raised = true;
  }
  PG_END_TRY();
  if (!raised) return nullptr;
  MemoryContextSwitchTo(caller);
  return take_error();
}

// PostgreSQL takes these few strings for constants, and goes on pointing at them once the error is raised.
bool make_constants_last(ErrorData& data) noexcept {
  try {
    static auto* const constants = new std::set<std::string, std::less<>>();
    for (const char** text :
         {&data.filename, &data.funcname, &data.domain, &data.context_domain, &data.message_id}) {
      if (*text != nullptr) *text = constants->emplace(*text).first->c_str();
    }
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}

// Raising copies the error into ErrorContext first, so ours can go. A loop that catches many errors in one
// transaction then stays flat.
[[noreturn]] void raise_again(ErrorData* data) {
  const bool can_go = data->assoc_context != nullptr && make_constants_last(*data);
  PG_TRY();
  {
    ReThrowError(data);
  }
  PG_FINALLY();
  {
    if (can_go) MemoryContextDelete(data->assoc_context);
  }
  PG_END_TRY();
  pg_unreachable();
}

}  // namespace

void run_guarded(FunctionRef<void()> work) {
  if (ErrorData* data = try_postgres(work)) {
    failing = true;
    throw PgError{data};
  }
}

void release(FunctionRef<void()> work) noexcept {
  // Closing what is open does not fail. If it did, the transaction's end would still release it.
  if (!failing) try_postgres(work);
}

void release_now(FunctionRef<void()> work) noexcept { try_postgres(work); }

void abandon(FunctionRef<void()> destroy) noexcept {
  const bool was_failing = std::exchange(failing, true);
  destroy();
  failing = was_failing;
}

Datum enter(FunctionRef<Datum(std::string&)> work) {
  Datum result = 0;
  Failure failure;
  if (run_catching(work, result, failure)) return result;
  failing = false;
  if (failure.original != nullptr) raise_again(failure.original);
  ereport(ERROR, errcode(failure.code), errmsg_internal("%s", failure.message),
          failure.detail != nullptr ? errdetail_internal("%s", failure.detail) : 0,
          failure.hint != nullptr ? errhint("%s", failure.hint) : 0);
  pg_unreachable();
}

void warn(const Error& warning) {
  const char* message = server_string(warning.what());
  const char* detail = server_string(warning.detail());
  const char* hint = warning.hint().empty() ? nullptr : server_string(warning.hint());
  guarded([&] {
    ereport(WARNING, errmsg_internal("%s", message), errdetail_internal("%s", detail),
            hint != nullptr ? errhint("%s", hint) : 0);
  });
}

void with_savepoint(FunctionRef<void()> work) {
  const MemoryScope memory(CurrentMemoryContext);
  MemoryContext context = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  guarded([] { BeginInternalSubTransaction(nullptr); });
  MemoryContextSwitchTo(context);
  try {
    work();
    guarded([] { ReleaseCurrentSubTransaction(); });
  } catch (...) {
    guarded([] { RollbackAndReleaseCurrentSubTransaction(); });
    CurrentResourceOwner = owner;
    failing = false;
    throw;
  }
  CurrentResourceOwner = owner;
}

void with_savepoint_kept_if(FunctionRef<bool()> work) {
  struct Unwanted {};
  try {
    with_savepoint([&] {
      if (!work()) throw Unwanted();
    });
  } catch (const Unwanted&) {
    // It has been rolled back.
  }
}

void parse_guarded(FunctionRef<void()> work) {
  try {
    run_guarded(work);
  } catch (const PgError& error) {
    // Input functions hold no locks or pins when they refuse a value, so there is nothing to roll back.
    if (ERRCODE_TO_CATEGORY(error.data->sqlerrcode) != ERRCODE_DATA_EXCEPTION) throw;
    failing = false;
    const char* detail = error.data->detail;
    const std::string message =
        concat(error.data->message, detail != nullptr ? ": " : "", detail != nullptr ? detail : "");
    guarded([&] { MemoryContextDelete(error.data->assoc_context); });
    fail_invalid(text_from_server(message));
  }
}

ScratchMemory::ScratchMemory()
    : context_(guarded([] {
        return AllocSetContextCreateInternal(CurrentMemoryContext, "branchly", ALLOCSET_DEFAULT_SIZES);
      })) {}

// After an error the parent context frees it.
ScratchMemory::~ScratchMemory() {
  release([&] { MemoryContextDelete(context_); });
}

void ScratchMemory::reset() const { MemoryContextReset(context_); }

}  // namespace branchly::pg
