// A libpq connection that owns what it makes.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "base/function_ref.hpp"

struct pg_conn;
struct pg_result;

namespace branchly::cli::db {

// What the server or libpq reported. what() is the primary message.
struct SqlError : std::runtime_error {
  using std::runtime_error::runtime_error;

  // True if the server could not be reached, or went away.
  bool connection_lost() const { return sqlstate.starts_with("08") || sqlstate.starts_with("57P"); }

  // True for a deadlock, a lack of resources or a time-out, which another attempt may not meet.
  bool is_passing() const {
    return sqlstate.starts_with("40") || sqlstate.starts_with("53") || sqlstate == "55P03" ||
           sqlstate == "57014";
  }

  std::string sqlstate;
  std::string detail;
  std::string hint;
};

// Thrown out of a wait that the connection's watcher gave up.
struct Abandoned : std::runtime_error {
  Abandoned() : std::runtime_error("the query was abandoned") {}
};

// Marks a parameter as bytea.
struct Bytea {
  Bytes bytes;
};

// The value of a `$n`: text, Bytea{...}, or nullptr for NULL. A bytea is borrowed, and text is copied.
struct Parameter {
  Parameter(std::nullptr_t) {}
  Parameter(Bytes value) : text(value) {}
  Parameter(const char* value) : text(value) {}
  Parameter(std::string value) : text(std::move(value)) {}
  Parameter(std::optional<std::string> value) : text(std::move(value)) {}
  Parameter(Bytea value) : bytea(value.bytes) {}

  std::optional<std::string> text;
  std::optional<Bytes> bytea;
};

using Parameters = std::vector<Parameter>;

// A text[] of any words.
Parameter array_of_words(const std::vector<std::string>& words);

// One row, in binary form: a text or a bytea is its bytes. Cast any other type to text in the query.
class Row {
 public:
  explicit Row(pg_result* result);

  // Valid while the row lives. NULL reads as empty.
  Bytes operator[](int column) const;
  bool is_null(int column) const;
  int columns() const;
  Bytes name(int column) const;

 private:
  std::unique_ptr<pg_result, void (*)(pg_result*)> result_;
};

// Every failure throws SqlError. It makes no prepared statement and keeps no state in the session.
class Connection {
 public:
  // `conninfo` is a connection string, a URL or a database's name; libpq's environment fills in the rest.
  explicit Connection(const std::string& conninfo, const char* application = "branchly");

  // Sends one statement, whose rows next() then gives as they arrive, and nothing after the last.
  void start(const std::string& sql, const Parameters& parameters = {});
  std::optional<Row> next();
  // Whether next() has something to give, or gets it that soon.
  bool answers_within(int milliseconds);

  void stream(const std::string& sql, const Parameters& parameters, FunctionRef<void(const Row&)> each);
  std::vector<Row> rows(const std::string& sql, const Parameters& parameters = {});
  void exec(const std::string& sql, const Parameters& parameters = {}) { rows(sql, parameters); }
  // Several statements in one round trip, up to the first that fails.
  void script(const std::string& sql);
  // The first column of the first row. Nothing if that is NULL, or there is no row.
  std::optional<std::string> value(const std::string& sql, const Parameters& parameters = {});
  // The same, for a count that is cast to text. Zero if there is none.
  uint64_t number(const std::string& sql, const Parameters& parameters = {});

  // Asks the server to stop the running statement, if there is one. The request may arrive late, so close
  // the connection afterwards. Destroying a connection does both, and rolls its transaction back.
  void cancel() noexcept;
  // `gone` is asked ten times a second during a wait; if it says yes, the wait throws Abandoned.
  void watch(std::function<bool()> gone) { gone_ = std::move(gone); }
  // Without this, the server's notices go to standard error.
  void ignore_notices();

  // Whether a statement has rows or a result still to come.
  bool busy() const;
  // Whether it is connected and outside any transaction.
  bool idle() const;

 private:
  void flush();
  void wait(short events);
  pg_result* next_result();
  [[noreturn]] void fail(const pg_result* result = nullptr) const;

  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  std::function<bool()> gone_;
};

}  // namespace branchly::cli::db
