#include "cli/db/connection.hpp"

#include <libpq-fe.h>
#include <poll.h>

#include <chrono>
#include <cstdlib>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::cli::db {
namespace {

constexpr Oid kByteaOid = 17;
constexpr int kBinary = 1;
constexpr int kWatchMilliseconds = 100;

using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

void cancel_statement(PGconn* connection) {
  if (PQtransactionStatus(connection) != PQTRANS_ACTIVE) return;
  PGcancel* request = PQgetCancel(connection);
  if (request == nullptr) return;
  char ignored[256];
  PQcancel(request, ignored, sizeof ignored);
  PQfreeCancel(request);
}

// A server notices a closed socket only when it next uses it.
void close_connection(PGconn* connection) {
  cancel_statement(connection);
  PQfinish(connection);
}

PGconn* open_connection(const std::string& conninfo, const char* application) {
  // libpq's complaint about a malformed one would quote some of it, perhaps a password.
  if (conninfo.find('=') != std::string::npos || conninfo.starts_with("postgres://") ||
      conninfo.starts_with("postgresql://")) {
    PQconninfoOption* parsed = PQconninfoParse(conninfo.c_str(), nullptr);
    if (parsed == nullptr) {
      throw Error(ErrorCode::invalid, "the database's connection string or URL is malformed")
          .hint(
              "Check its keywords. In a URL, write a password's punctuation with %; in a string, put it in "
              "single quotes.");
    }
    PQconninfoFree(parsed);
  }
  // What `dbname` expands to overrides the keywords before it, and not those after.
  const char* keywords[] = {"connect_timeout", "fallback_application_name", "dbname", "client_encoding",
                            nullptr};
  const char* timeout = std::getenv("PGCONNECT_TIMEOUT") == nullptr ? "10" : nullptr;
  const char* values[] = {timeout, application, conninfo.c_str(), "UTF8", nullptr};
  return PQconnectdbParams(keywords, values, 1);
}

std::string error_field(const PGresult* result, int code) {
  const char* text = PQresultErrorField(result, code);
  return text == nullptr ? "" : text;
}

}  // namespace

Parameter array_of_words(const std::vector<std::string>& words) {
  std::string list;
  for (const std::string& word : words) {
    list += list.empty() ? "\"" : ",\"";
    for (const char c : word) list.append(c == '"' || c == '\\' ? "\\" : "") += c;
    list += '"';
  }
  return concat("{", list, "}");
}

Row::Row(PGresult* result) : result_(result, PQclear) {}

Bytes Row::operator[](int column) const {
  return {PQgetvalue(result_.get(), 0, column), static_cast<size_t>(PQgetlength(result_.get(), 0, column))};
}

bool Row::is_null(int column) const { return PQgetisnull(result_.get(), 0, column) != 0; }

int Row::columns() const { return PQnfields(result_.get()); }

Bytes Row::name(int column) const { return PQfname(result_.get(), column); }

Connection::Connection(const std::string& conninfo, const char* application)
    : connection_(open_connection(conninfo, application), close_connection) {
  if (PQstatus(connection_.get()) != CONNECTION_OK || PQsetnonblocking(connection_.get(), 1) != 0) fail();
}

void Connection::start(const std::string& sql, const Parameters& parameters) {
  const size_t count = parameters.size();
  std::vector<Oid> types(count);
  std::vector<const char*> values(count);
  std::vector<int> lengths(count);
  std::vector<int> formats(count);
  for (size_t i = 0; i < count; ++i) {
    if (const auto& bytes = parameters[i].bytea) {
      types[i] = kByteaOid;
      values[i] = bytes->empty() ? "" : bytes->data();
      lengths[i] = static_cast<int>(bytes->size());
      formats[i] = kBinary;
    } else if (const auto& text = parameters[i].text) {
      // libpq would end the value there.
      if (text->find('\0') != std::string::npos) fail_invalid("text cannot hold a NUL byte");
      values[i] = text->c_str();
    }
  }
  if (PQsendQueryParams(connection_.get(), sql.c_str(), static_cast<int>(count), types.data(), values.data(),
                        lengths.data(), formats.data(), kBinary) == 0) {
    fail();
  }
  PQsetSingleRowMode(connection_.get());
  flush();
}

void Connection::script(const std::string& sql) {
  if (PQsendQuery(connection_.get(), sql.c_str()) == 0) fail();
  flush();
  next();
}

void Connection::flush() {
  while (const int unsent = PQflush(connection_.get())) {
    if (unsent < 0) fail();
    wait(POLLIN | POLLOUT);
  }
}

void Connection::wait(short events) {
  pollfd socket{PQsocket(connection_.get()), events, 0};
  if (socket.fd < 0) fail();
  while (poll(&socket, 1, gone_ ? kWatchMilliseconds : -1) <= 0) {
    if (gone_ && gone_()) throw Abandoned();
  }
  if (PQconsumeInput(connection_.get()) == 0) fail();
}

PGresult* Connection::next_result() {
  while (PQisBusy(connection_.get()) != 0) wait(POLLIN);
  return PQgetResult(connection_.get());
}

bool Connection::answers_within(int milliseconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(milliseconds);
  while (PQisBusy(connection_.get()) != 0) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
    if (gone_ && gone_()) throw Abandoned();
    pollfd socket{PQsocket(connection_.get()), POLLIN, 0};
    if (poll(&socket, 1, kWatchMilliseconds) > 0 && PQconsumeInput(connection_.get()) == 0) fail();
  }
  return true;
}

std::optional<Row> Connection::next() {
  while (Result result{next_result(), PQclear}) {
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_SINGLE_TUPLE) return Row(result.release());
    if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK) continue;
    // The connection is usable again only once the statement's end has been read.
    while (Result(next_result(), PQclear)) {
    }
    fail(result.get());
  }
  return std::nullopt;
}

void Connection::stream(const std::string& sql, const Parameters& parameters,
                        FunctionRef<void(const Row&)> each) {
  start(sql, parameters);
  while (const auto row = next()) each(*row);
}

std::vector<Row> Connection::rows(const std::string& sql, const Parameters& parameters) {
  std::vector<Row> all;
  start(sql, parameters);
  while (auto row = next()) all.push_back(std::move(*row));
  return all;
}

std::optional<std::string> Connection::value(const std::string& sql, const Parameters& parameters) {
  const std::vector<Row> all = rows(sql, parameters);
  if (all.empty() || all.front().is_null(0)) return std::nullopt;
  return std::string(all.front()[0]);
}

uint64_t Connection::number(const std::string& sql, const Parameters& parameters) {
  return parse_decimal(value(sql, parameters).value_or("")).value_or(0);
}

void Connection::cancel() noexcept { cancel_statement(connection_.get()); }

void Connection::ignore_notices() {
  PQsetNoticeProcessor(connection_.get(), [](void*, const char*) {}, nullptr);
}

bool Connection::busy() const { return PQtransactionStatus(connection_.get()) == PQTRANS_ACTIVE; }

bool Connection::idle() const { return PQtransactionStatus(connection_.get()) == PQTRANS_IDLE; }

void Connection::fail(const PGresult* result) const {
  const std::string sqlstate = error_field(result, PG_DIAG_SQLSTATE);
  // Errors of libpq's own have no code.
  SqlError error(sqlstate.empty() ? std::string(trimmed(PQerrorMessage(connection_.get())))
                                  : error_field(result, PG_DIAG_MESSAGE_PRIMARY));
  error.sqlstate = sqlstate.empty() ? "08006" : sqlstate;
  error.detail = error_field(result, PG_DIAG_MESSAGE_DETAIL);
  error.hint = error_field(result, PG_DIAG_MESSAGE_HINT);
  throw SqlError(error);
}

}  // namespace branchly::cli::db
