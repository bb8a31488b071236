#include "client.hpp"

#include <fcntl.h>
#include <libpq-fe.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>

namespace branchly::bench {
namespace {

using Answer = std::unique_ptr<PGresult, void (*)(PGresult*)>;

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error(what);
}

}  // namespace

Client::Link::Link(const std::string& options) : connection_(PQconnectdb(options.c_str()), PQfinish) {
  require(PQstatus(connection_.get()) == CONNECTION_OK, PQerrorMessage(connection_.get()));
}

int Client::Link::backend_pid() const { return PQbackendPID(connection_.get()); }

void Client::Link::send(const std::string& sql, const Values& parameters) {
  const auto [statement, is_new] = prepared_.try_emplace(sql, "s" + std::to_string(prepared_.size()));
  if (is_new) {
    const Answer answer(PQprepare(connection_.get(), statement->second.c_str(), sql.c_str(), 0, nullptr),
                        PQclear);
    if (PQresultStatus(answer.get()) != PGRES_COMMAND_OK)
      throw std::runtime_error(sql + ": " + PQerrorMessage(connection_.get()));
  }
  std::vector<const char*> values;
  std::vector<int> lengths;
  for (const Bytes parameter : parameters) {
    values.push_back(parameter.empty() ? "" : parameter.data());
    lengths.push_back(static_cast<int>(parameter.size()));
  }
  const std::vector<int> binary(parameters.size(), 1);
  PQsendQueryPrepared(connection_.get(), statement->second.c_str(), static_cast<int>(values.size()),
                      values.data(), lengths.data(), binary.data(), 1);
}

void Client::Link::run(const std::string& sql, const Values& parameters, bool row_by_row,
                       FunctionRef<void(const Values&)> visit) {
  send(sql, parameters);
  if (row_by_row) PQsetSingleRowMode(connection_.get());
  std::string failure;
  Values row;
  while (const Answer answer{PQgetResult(connection_.get()), PQclear}) {
    if (PQresultStatus(answer.get()) == PGRES_FATAL_ERROR) failure = PQresultErrorMessage(answer.get());
    for (int i = 0; i < PQntuples(answer.get()); ++i) {
      row.clear();
      for (int column = 0; column < PQnfields(answer.get()); ++column)
        row.emplace_back(PQgetvalue(answer.get(), i, column), PQgetlength(answer.get(), i, column));
      visit(row);
    }
  }
  require(failure.empty(), failure);
}

Client::Client(const std::string& database) {
  for (const Server server : servers_in_use())
    links_.try_emplace(
        server, concat("dbname=", database, server == Server::release ? " host=" + release_host() : ""));
}

int Client::backend_pid() const { return links_.at(servers_in_use().back()).backend_pid(); }

void Client::run_everywhere(const std::string& sql, const Values& parameters, bool row_by_row,
                            FunctionRef<void(const Values&)> visit) {
  const std::vector<Server> servers = servers_in_use();
  if (servers.size() > 1) links_.at(servers.front()).run(sql, parameters, false, [](const Values&) {});
  links_.at(servers.back()).run(sql, parameters, row_by_row, visit);
}

void Client::each_row(const std::string& sql, const Values& parameters,
                      FunctionRef<void(const Values&)> visit) {
  run_everywhere(sql, parameters, true, visit);
}

std::string Client::run(const std::string& sql, const Values& parameters, Bytes separator) {
  std::string out;
  run_everywhere(sql, parameters, false,
                 [&](const Values& row) { out.append(row.front()).append(separator); });
  return out;
}

std::string git(const std::string& repo, const std::vector<std::string>& arguments, Bytes input) {
  std::vector<const char*> argv = {
      "git", "-C", repo.c_str(), "-c", "safe.directory=*", "--literal-pathspecs"};
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());
  argv.push_back(nullptr);
  const char* environment[] = {"GIT_CONFIG_GLOBAL=/dev/null", "GIT_CONFIG_NOSYSTEM=1",
                               "GIT_PROTOCOL=version=2", "PATH=/usr/local/bin:/usr/bin:/bin", nullptr};

  const int in = memfd_create("input", MFD_CLOEXEC);
  int out[2];
  require(in >= 0 && pwrite(in, input.data(), input.size(), 0) == static_cast<ssize_t>(input.size()) &&
              pipe2(out, O_CLOEXEC) == 0,
          "cannot set up git's streams");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out[1], STDOUT_FILENO);
  pid_t child = 0;
  const int failed = posix_spawnp(&child, "git", &actions, nullptr, const_cast<char**>(argv.data()),
                                  const_cast<char**>(environment));
  posix_spawn_file_actions_destroy(&actions);
  close(in);
  close(out[1]);
  std::string output;
  char buffer[65536];
  for (ssize_t size = 0; (size = read(out[0], buffer, sizeof buffer)) > 0;) output.append(buffer, size);
  close(out[0]);
  int status = 0;
  require(failed == 0 && waitpid(child, &status, 0) == child && status == 0,
          "git " + arguments.front() + " failed");
  return output;
}

}  // namespace branchly::bench
