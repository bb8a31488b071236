// One call of a SQL function: its arguments by name, its repository, and its result.
//
//   BRANCHLY_FUNCTION(branchly_write_blob, call) {
//     Repository& repo = call.open_repo(Access::write);
//     return Cell::id(repo.store_blob(call.bytes("content")));
//   }
#pragma once

#include "api/arguments/arguments.hpp"
#include "base/chunk_stream.hpp"
#include "pg/session/session.hpp"

struct Tuplestorestate;

namespace branchly::api {

using pg::Access;
using pg::Cell;

// What an entry point returns. `return {};` is NULL, which also serves for void and after rows().
//
// A result cannot dangle. The only way to make one is from a Cell, whose value it copies into the caller's
// memory context within the return statement, while the entry point's variables are still alive.
class Result {
 public:
  Result() = default;
  Result(const Cell& cell);

 private:
  friend class Call;

  Datum datum_ = 0;
  bool is_null_ = true;
};

// The rows of a function that returns a table.
class Rows {
 public:
  explicit Rows(FunctionCallInfo info);

  // In the order of the declared columns.
  void add(pg::Cells row);

 private:
  pg::ScratchMemory memory_;
  Tuplestorestate* store_ = nullptr;
  TupleDesc columns_ = nullptr;
};

class Call : public Arguments {
 public:
  Call(FunctionCallInfo info, Signatures& signatures, std::string& repo_for_errors)
      : Arguments(info, signatures), repo_for_errors_(repo_for_errors) {}

  pg::RepoName repo_name(const char* argument = "repo");
  // Opens the repository that argument "repo" names. Access::read opens it for reading only. That of
  // "source_repo" becomes its source.
  Repository& open_repo(Access access);
  // For a push or an import.
  Repository& open_repo_for_import() {
    return open_session(repo_name(), Access::write, pg::Session::Intent::import).repo();
  }
  pg::Session& open_session(const pg::RepoName& name, Access access, pg::Session::Intent intent);
  // For a call that concerns the tenant or the repository that `argument` names; the caller needs `access`.
  pg::GrantScope open_scope(const char* argument, Access access,
                            pg::Session::Intent intent = pg::Session::Intent::write);
  pg::Session& session() { return *session_; }

  // Call when "path" has selected nothing.
  void warn_if_path_is_pattern();

  // For a function that returns a table.
  Rows& rows();
  // The same, for one whose reader may stop early. Each call of `step` adds some rows or none, and returns
  // whether there may be more. It may borrow the call and its repository.
  template <typename Step>
  Result rows_by_steps(Step step) {
    rows();
    step_ = [kept = std::make_shared<Step>(std::move(step))](Rows& rows) { return (*kept)(rows); };
    return {};
  }
  // Whether steps are taken only as rows are read.
  bool is_read_on_demand() const;
  bool add_more_rows() { return step_ && step_(*rows_); }
  // For a function that returns one record.
  Result record(pg::Cells columns);
  // For a function that returns SETOF bytea: hands over each chunk as the caller asks for it. The stream
  // may borrow the repository, but no argument.
  Result stream(std::unique_ptr<ChunkStream> chunks);

  using Body = Result (*)(Call&);
  static Datum run(FunctionCallInfo info, Signatures& signatures, Body body);

 private:
  std::string& repo_for_errors_;
  std::unique_ptr<pg::Session> source_session_;
  std::unique_ptr<pg::Session> session_;
  std::optional<Rows> rows_;
  std::function<bool(Rows&)> step_;
};

}  // namespace branchly::api

// Use it inside namespace branchly::api.
#define BRANCHLY_FUNCTION(name, call)                  \
  static Result name##_body(Call&);                    \
  extern "C" {                                         \
  PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);            \
  PG_FUNCTION_INFO_V1(name);                           \
  Datum name(PG_FUNCTION_ARGS) {                       \
    static Signatures signatures;                      \
    return Call::run(fcinfo, signatures, name##_body); \
  }                                                    \
  }                                                    \
  static Result name##_body([[maybe_unused]] Call& call)  // NOLINT(bugprone-macro-parentheses): a declarator
