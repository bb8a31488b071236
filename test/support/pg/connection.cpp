#include "support/pg/connection.hpp"

#include <libpq-fe.h>

#include <utility>

#include "base/object_id.hpp"

namespace branchly::test {
namespace {

constexpr Oid kByteaType = 17;

// Only an ERROR, which the connection survives, is a SqlError.
[[noreturn]] void fail_query(PGconn* connection, const PGresult* result, const std::string& sql) {
  const auto field = [&](int code) -> std::string {
    const char* text = PQresultErrorField(result, code);
    return text != nullptr ? text : "";
  };
  const std::string report = concat(PQerrorMessage(connection), "in: ", sql);
  if (field(PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR") throw std::runtime_error(report);
  SqlError error(report);
  error.sqlstate = field(PG_DIAG_SQLSTATE);
  error.message = field(PG_DIAG_MESSAGE_PRIMARY);
  error.detail = field(PG_DIAG_MESSAGE_DETAIL);
  error.hint = field(PG_DIAG_MESSAGE_HINT);
  throw SqlError(error);
}

std::string field_value(const PGresult* result, int row, int column) {
  if (PQgetisnull(result, row, column) != 0) return kNull;
  const Bytes text(PQgetvalue(result, row, column), PQgetlength(result, row, column));
  return PQftype(result, column) == kByteaType ? from_hex(text.substr(2)).value_or("") : std::string(text);
}

}  // namespace

Parameter::Parameter(std::string_view value) : text(value) {
  if (value.find('\0') != Bytes::npos) throw std::invalid_argument("text cannot hold a NUL; pass Bytea{...}");
}

Parameter::Parameter(Bytea value) : text("\\x" + to_hex(value.bytes)) {}

Parameter::Parameter(const std::vector<std::string>& elements) {
  std::string literal = "{";
  for (const std::string& element : elements) {
    literal += literal.size() == 1 ? "\"" : ",\"";
    for (const char c : element) {
      if (c == '"' || c == '\\') literal += '\\';
      literal += c;
    }
    literal += '"';
  }
  *this = Parameter(literal + '}');
}

struct Connection::State {
  explicit State(const std::string& conninfo) : connection(PQconnectdb(conninfo.c_str()), PQfinish) {
    if (PQstatus(connection.get()) != CONNECTION_OK)
      throw std::runtime_error(PQerrorMessage(connection.get()));
    PQsetErrorVerbosity(connection.get(), PQERRORS_VERBOSE);
    PQsetNoticeProcessor(
        connection.get(),
        [](void* state, const char* notice) { static_cast<State*>(state)->notices.emplace_back(notice); },
        this);
  }

  std::unique_ptr<PGconn, void (*)(PGconn*)> connection;
  std::unique_ptr<PGcancel, void (*)(PGcancel*)> canceller{PQgetCancel(connection.get()), PQfreeCancel};
  int pid = PQbackendPID(connection.get());
  std::vector<std::string> notices;
};

Connection::Connection(const std::string& conninfo) : state_(std::make_unique<State>(conninfo)) {}
Connection::Connection(Connection&&) noexcept = default;
Connection& Connection::operator=(Connection&&) noexcept = default;
Connection::~Connection() = default;

Rows Connection::query(const std::string& sql, const Parameters& parameters) {
  std::vector<const char*> values;
  values.reserve(parameters.size());
  for (const Parameter& parameter : parameters)
    values.push_back(parameter.text ? parameter.text->c_str() : nullptr);

  PGconn* connection = state_->connection.get();
  const std::unique_ptr<PGresult, void (*)(PGresult*)> result(
      values.empty() ? PQexec(connection, sql.c_str())
                     : PQexecParams(connection, sql.c_str(), static_cast<int>(values.size()), nullptr,
                                    values.data(), nullptr, nullptr, 0),
      PQclear);
  if (PQresultStatus(result.get()) == PGRES_FATAL_ERROR) fail_query(connection, result.get(), sql);

  Rows rows(PQntuples(result.get()));
  for (int row = 0; row < PQntuples(result.get()); ++row) {
    for (int column = 0; column < PQnfields(result.get()); ++column)
      rows[row].push_back(field_value(result.get(), row, column));
  }
  return rows;
}

SqlError Connection::attempt(const std::string& sql, const Parameters& parameters) {
  try {
    query(sql, parameters);
  } catch (const SqlError& error) {
    return error;
  }
  SqlError none("no error in: " + sql);
  none.sqlstate = "00000";
  return none;
}

Row Connection::only_row(Rows rows) {
  if (rows.size() != 1) throw std::runtime_error("expected one row, got " + std::to_string(rows.size()));
  return std::move(rows.front());
}

Row Connection::only_column(Rows rows) {
  Row values;
  for (Row& row : rows) {
    if (row.size() != 1) throw std::runtime_error("expected one column, got " + std::to_string(row.size()));
    values.push_back(std::move(row.front()));
  }
  return values;
}

std::vector<std::string> Connection::take_notices() { return std::exchange(state_->notices, {}); }

int Connection::backend_pid() const { return state_->pid; }

void Connection::cancel() {
  char problem[256];
  if (PQcancel(state_->canceller.get(), problem, sizeof problem) == 0) throw std::runtime_error(problem);
}

std::string quote_identifier(std::string_view name) {
  std::string identifier = "\"";
  for (const char c : name) identifier.append(c == '"' ? 2 : 1, c);
  return identifier + '"';
}

}  // namespace branchly::test
