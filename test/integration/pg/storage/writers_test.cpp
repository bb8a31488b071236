// Pruning and erasure get their turn among writers.
#include <atomic>
#include <future>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::writers_test {

struct Writers : Site {
  void make_garbage() { db.exec(sql("write_blob", "gen_random_uuid()::text::bytea")); }
};

TEST_F(Writers, OverlappingTransactionsStarveNeitherPruningNorErasure) {
  edit("main", "secret");
  make_garbage();
  std::atomic<bool> is_over = false;
  std::atomic<int> inside = 0;
  std::vector<std::future<void>> writers;
  for (int n = 0; n < 2; ++n) {
    const std::string branch = "w" + std::to_string(n);
    call("branch", "'" + branch + "'");
    // Their transactions differ in length, so that they do not fall into step.
    writers.push_back(std::async(std::launch::async, [&, branch, n] {
      for (Connection writer = db.connect(); !is_over; --inside) {
        writer.exec("BEGIN; " + edit_sql(branch, "page"));
        ++inside;
        writer.exec(concat("SELECT pg_sleep(", n == 0 ? "0.61" : "0.97", "); COMMIT"));
      }
    }));
  }
  for (const std::string& statement : {sql("gc", "'0'"), sql("erase", "'{secret}'")}) {
    EXPECT_TRUE(eventually([&] { return inside == 2; }));
    EXPECT_EQ(db.sqlstate(statement), "00000");
  }
  is_over = true;
  for (auto& writer : writers) EXPECT_NO_THROW(writer.get());
}

TEST_F(Writers, GoOnWhilePruningWaitsForOneLongTransaction) {
  make_garbage();
  Connection idle = db.connect();
  idle.exec("BEGIN; " + sql("write_blob", "'held'"));
  Connection pruner = db.connect();
  auto pruned = std::async(std::launch::async, [&] { return pruner.sqlstate(sql("gc", "'0'")); });
  EXPECT_TRUE(eventually([&] {
    return db.value("SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1", pruner.backend_pid()) ==
           "Extension";
  }));
  for (int n = 0; n < 5; ++n) edit("main", "page");
  idle.exec("COMMIT");
  EXPECT_EQ(pruned.get(), "00000");
}

}  // namespace branchly::test::writers_test
