#include "api/call/call.hpp"

#include "api/call/observe.hpp"
#include "api/call/rows_on_demand.hpp"
#include "api/call/stream.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/updates/surviving_copies.hpp"
#include "repo/history/files.hpp"

extern "C" {
#include <funcapi.h>
#include <utils/tuplestore.h>
}

namespace branchly::api {
namespace {

// Enough for the whole log of a large project to stay out of a temporary file.
constexpr int kRowMemoryKilobytes = 16 * 1024;
constexpr size_t kMostColumns = 24;

struct RowValues {
  // SQL that is older than the library may declare fewer columns.
  RowValues(pg::Cells cells, TupleDesc columns) {
    if (static_cast<size_t>(columns->natts) > cells.size()) {
      throw Error(ErrorCode::unsupported, "Branchly's library is older than its SQL functions")
          .hint("Reconnect, or install a newer Branchly.");
    }
    for (int i = 0; i < columns->natts; ++i) {
      values.at(i) = cells.begin()[i].datum();
      nulls.at(i) = cells.begin()[i].is_null();
    }
  }

  std::array<Datum, kMostColumns> values{};
  std::array<bool, kMostColumns> nulls{};
};

// The memory context in which PostgreSQL expects the innermost call's result. An entry point may have made
// another one current, which ends as it returns.
MemoryContext result_memory = nullptr;

class ResultMemory {
 public:
  ResultMemory() : outer_(std::exchange(result_memory, CurrentMemoryContext)) {}
  ResultMemory(const ResultMemory&) = delete;
  ResultMemory& operator=(const ResultMemory&) = delete;
  ~ResultMemory() { result_memory = outer_; }

 private:
  MemoryContext outer_;
};

}  // namespace

Result::Result(const Cell& cell) : is_null_(cell.is_null()) {
  const pg::MemoryScope scope(result_memory);
  datum_ = cell.copied_datum();
}

Rows::Rows(FunctionCallInfo info) {
  auto* result = reinterpret_cast<ReturnSetInfo*>(info->resultinfo);
  if (result == nullptr || !IsA(result, ReturnSetInfo) || (result->allowedModes & SFRM_Materialize) == 0) {
    throw Error(ErrorCode::unsupported, "this function returns rows, and is called where they cannot go");
  }
  pg::guarded([&] {
    if (get_call_result_type(info, nullptr, &columns_) != TYPEFUNC_COMPOSITE) columns_ = result->expectedDesc;
  });
  // The executor frees these two after each call, and nothing else of the query's memory before the query
  // ends.
  const pg::MemoryScope scope(result->econtext->ecxt_per_query_memory);
  pg::guarded([&] {
    columns_ = CreateTupleDescCopy(columns_);
    store_ = tuplestore_begin_heap((result->allowedModes & SFRM_Materialize_Random) != 0, false,
                                   std::max(work_mem, kRowMemoryKilobytes));
  });
  result->returnMode = SFRM_Materialize;
  result->setResult = store_;
  result->setDesc = columns_;
}

void Rows::add(pg::Cells row) {
  check_interrupts();
  const pg::MemoryScope scope(memory_);
  RowValues cells(row, columns_);
  pg::guarded([&] { tuplestore_putvalues(store_, columns_, cells.values.data(), cells.nulls.data()); });
  memory_.reset();
}

pg::RepoName Call::repo_name(const char* argument) {
  pg::RepoName name = pg::RepoName::parse(text(argument));
  if (repo_for_errors_.empty()) repo_for_errors_ = name.full();
  return name;
}

Repository& Call::open_repo(Access access) {
  using Intent = pg::Session::Intent;
  Repository& repo =
      open_session(repo_name(), access, access == Access::read ? Intent::read : Intent::write).repo();
  for (const char* argument : {"head", "target", "branch"}) {
    if (has(argument)) repo.set_branch_at_hand(name(argument));
  }
  if (!has("source_repo")) return repo;
  const pg::RepoName source = repo_name("source_repo");
  if (source.full() == session_->record().name.full()) return repo;
  source_session_ = std::make_unique<pg::Session>(source, Access::read, Intent::read);
  if (access != Access::read)
    pg::hold_source(source_session_->view(), source_session_->record(), session_->record());
  repo.set_source(source_session_->repo(), source.full());
  return repo;
}

pg::Session& Call::open_session(const pg::RepoName& name, Access access, pg::Session::Intent intent) {
  session_ = std::make_unique<pg::Session>(name, access, intent);
  return *session_;
}

pg::GrantScope Call::open_scope(const char* argument, Access access, pg::Session::Intent intent) {
  const Bytes scope = text(argument);
  if (scope.find('/') != Bytes::npos)
    return open_session(repo_name(argument), access, intent).record().scope();
  if (intent != pg::Session::Intent::read) pg::require_writable();
  pg::check_tenant_name(scope);
  pg::View view(intent == pg::Session::Intent::read ? pg::View::Kind::statement
                                                    : pg::View::Kind::transaction);
  pg::require_tenant_access(view, scope, access);
  return {scope};
}

void Call::warn_if_path_is_pattern() {
  const RepoPath given = path("path");
  if (!looks_like_pattern(given)) return;
  pg::warn(Error(ErrorCode::invalid, "nothing has the path " + in_quotes(given.bytes()))
               .with("path", given.bytes())
               .hint(std::string(kPathsHint)));
}

Rows& Call::rows() { return rows_ ? *rows_ : rows_.emplace(info()); }

bool Call::is_read_on_demand() const {
  if (!is_on_demand(info())) return false;
  pg::View view(pg::View::Kind::statement);
  // What the transaction has written could be rolled back under an open cursor.
  if (view.follows_writes()) return false;
  // A call that has opened no repository checks access row by row. A policy may read any setting or table,
  // and so could answer otherwise later.
  return session_ != nullptr || !pg::has_application_policies(view, Access::read);
}

Result Call::record(pg::Cells columns) {
  TupleDesc description = pg::guarded([&] {
    TupleDesc found = nullptr;
    if (get_call_result_type(info(), nullptr, &found) != TYPEFUNC_COMPOSITE)
      elog(ERROR, "the function does not return a record");
    return BlessTupleDesc(found);
  });
  RowValues cells(columns, description);
  return Cell::varlena(pg::guarded([&] {
    return DatumGetPointer(
        HeapTupleGetDatum(heap_form_tuple(description, cells.values.data(), cells.nulls.data())));
  }));
}

Result Call::stream(std::unique_ptr<ChunkStream> chunks) {
  begin_stream(info(), std::move(session_), std::move(chunks));
  return next_chunk(info());
}

Datum Call::run(FunctionCallInfo info, Signatures& signatures, Body body) {
  return pg::enter([&](std::string& repo) {
    const ResultMemory memory;
    Result result;
    const auto start = [&] {
      auto call = std::make_unique<Call>(info, signatures, repo);
      result = body(*call);
      if (call->step_ && call->is_read_on_demand()) return leave_with_scan(info, std::move(call), repo);
      while (call->add_more_rows()) check_interrupts();
      if (pg::observe::current != nullptr && call->session_) note_changed_files(call->session_->repo());
    };
    if (is_streaming(info)) {
      result = resume_stream(info);
    } else if (is_observing()) {
      observe_call(info, repo, start);
    } else {
      start();
    }
    info->isnull = result.is_null_;
    return result.datum_;
  });
}

}  // namespace branchly::api
