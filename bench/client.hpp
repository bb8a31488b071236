// The two ways in which the benchmark asks for work: a prepared statement, and a git process.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "base/function_ref.hpp"
#include "servers.hpp"

struct pg_conn;

namespace branchly::bench {

using Values = std::vector<Bytes>;

// Parameters and results are binary, so each is text or bytea; cast in the query for other types.
class Client {
 public:
  // To each server that is in use.
  explicit Client(const std::string& database = "bench");

  // Rows are handled as they arrive.
  void each_row(const std::string& sql, const Values& parameters, FunctionRef<void(const Values&)> visit);
  // The first column of every row, each followed by `separator`. All columns are sent.
  std::string run(const std::string& sql, const Values& parameters = {}, Bytes separator = "");
  double number(const std::string& sql, const Values& parameters = {}) {
    return std::stod(run(sql, parameters));
  }
  int backend_pid() const;

 private:
  class Link {
   public:
    explicit Link(const std::string& options);
    void run(const std::string& sql, const Values& parameters, bool row_by_row,
             FunctionRef<void(const Values&)> visit);
    int backend_pid() const;

   private:
    void send(const std::string& sql, const Values& parameters);

    std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
    std::map<std::string, std::string> prepared_;
  };

  void run_everywhere(const std::string& sql, const Values& parameters, bool row_by_row,
                      FunctionRef<void(const Values&)> visit);

  std::map<Server, Link> links_;
};

// Runs git in `repo`, with no user configuration, and reads its output from a pipe. Throws if it fails.
std::string git(const std::string& repo, const std::vector<std::string>& arguments, Bytes input = {});

}  // namespace branchly::bench
