// Work in other threads, and checks of what it left.
#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <functional>
#include <future>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test {

inline constexpr const char* kIsolationLevels[] = {"read committed", "repeatable read", "serializable"};

inline Connection connect_at(const Database& db, const std::string& level) {
  Connection connection = db.connect();
  connection.exec("SELECT set_config('default_transaction_isolation', $1, false)", level);
  return connection;
}

// Repeats a statement for as long as it fails in a way that docs/transactions.md says to retry.
std::string retried(Connection& connection, const std::string& sql, const auto&... values) {
  while (true) {
    try {
      return connection.value(sql, values...);
    } catch (const SqlError& error) {
      if (error.sqlstate != "40001" && error.sqlstate != "40P01") throw;
    }
  }
}

// Threads that are told to stop, and waited for, with this object. What one throws fails the test.
class Crowd {
 public:
  ~Crowd() { stop(); }

  void start(std::function<void()> work) {
    threads_.push_back(std::async(std::launch::async, [work = std::move(work)] {
      try {
        work();
      } catch (const std::exception& error) {
        ADD_FAILURE() << error.what();
      }
    }));
  }
  bool stopping() const { return stopping_; }
  void wait() { threads_.clear(); }
  void stop() {
    stopping_ = true;
    wait();
  }

 private:
  std::atomic<bool> stopping_ = false;
  std::vector<std::future<void>> threads_;
};

// Throws unless git finds every object intact and every ref's history complete.
inline GitRepo checked_clone(const std::string& bundle) { return GitRepo::from_bundle(bundle, {"--mirror"}); }

// Both Branchly and git must find `t/r` whole. Returns git's copy.
inline GitRepo sound_copy(Connection& connection) {
  EXPECT_EQ(connection.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
  EXPECT_EQ(connection.value("SELECT count(*) FROM branchly.pages WHERE pack_id NOT IN "
                             "(SELECT pack_id FROM branchly.packs)"),
            "0");
  EXPECT_EQ(connection.value("SELECT loose_objects = (SELECT count(*) FROM branchly.objects) "
                             "FROM branchly_usage('t')"),
            "t");
  return checked_clone(connection.value("SELECT branchly_bundle('t/r')"));
}

// A figure in megabytes from the kernel's account of a process, such as "RssAnon" or "VmPeak".
// Under a sanitizer it is 0, since the figure would be the sanitizer's.
inline double megabytes_of(int pid, const std::string& field) {
  if (std::getenv("BRANCHLY_SANITIZER") != nullptr) return 0;

  const std::string status = output_of({"cat", "/proc/" + std::to_string(pid) + "/status"});
  return std::stod(status.substr(status.find(field + ":") + field.size() + 1)) / 1024;
}

inline double megabytes_of(const Connection& connection, const std::string& field) {
  return megabytes_of(connection.backend_pid(), field);
}

}  // namespace branchly::test
