// Processes that are killed or told to leave in the middle of their work.
#include <unistd.h>

#include <random>

#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::crash_test {

// Each commit changes all of these files alike, so that half of one would show.
constexpr const char* kCommit =
    "SELECT branchly_commit('t/r', 'Edit', jsonb_object_agg(n, $1::text || ' ' || n)) "
    "FROM generate_series(1, 100) n";

class Crash : public testing::Test {
 protected:
  enum class Victim : uint8_t { backend, postmaster, gateway };

  void SetUp() override {
    db.exec("CREATE EXTENSION branchly");
    db.exec("SELECT branchly_create_repo('t/r')");
  }

  // Runs `step` until the crowd stops or the connection is lost.
  void repeat(Crowd& crowd, const std::function<void(Connection&)>& step) {
    crowd.start([&crowd, step, connection = std::make_shared<Connection>(conninfo)] {
      try {
        while (!crowd.stopping()) step(*connection);
      } catch (const SqlError& error) {
        if (!error.sqlstate.starts_with("57P")) throw;
      } catch (const std::exception&) {
        return;
      }
    });
  }

  // Enough objects to be stored as a pack.
  void push(const std::string& url) {
    const std::string number = std::to_string(++pushes);
    std::string stream = concat("commit refs/heads/p", number, "\ncommitter A <a@b> 1 +0000\ndata 0\n");
    for (int n = 0; n < 300; ++n)
      stream += concat("M 644 inline f", std::to_string(n), "\ndata <<END\n", number, " ", std::to_string(n),
                       "\nEND\n");
    local.git({"fast-import", "--quiet"}, stream);
    if (local.try_git({"push", "--quiet", url, "p" + number}).ok()) pushed.push_back("p" + number);
  }

  // A backend that has begun to write in `function`.
  int caught_in(const std::string& function) {
    Row found;
    const bool caught = eventually([&] {
      found = db.column(
          "SELECT pid FROM pg_stat_activity WHERE state = 'active' AND backend_xid IS NOT NULL AND "
          "wait_event_type IS DISTINCT FROM 'Lock' AND strpos(query, $1) > 0",
          function);
      return !found.empty();
    });
    if (!caught) throw std::runtime_error("no backend was seen in " + function);
    return std::stoi(found.front());
  }

  void kill_during(Victim victim, const std::string& function) {
    Gateway gateway(conninfo, {"--no-auth"});
    const int postmaster = std::stoi(read_file(cluster.server().socket_directory + "/data/postmaster.pid"));
    // On a slow machine, none of the crowd's may be done before the kill.
    push(gateway.url("t/r"));
    Crowd crowd;
    repeat(crowd, [&](Connection& connection) {
      committed.push_back(connection.value(kCommit, ++commits));
      connection.exec("SELECT branchly_write_blob('t/r', 'garbage'), pg_sleep(0.02)");
    });
    repeat(crowd, [&](Connection& connection) {
      connection.exec("SELECT branchly_gc('t/r', '0')");
      usleep(30'000);
    });
    repeat(crowd, [&](Connection&) { push(gateway.url("t/r")); });
    usleep(dice() % 200'000);
    const int backend = caught_in(function);
    const int pid = victim == Victim::backend      ? backend
                    : victim == Victim::postmaster ? postmaster
                                                   : gateway.process().pid();
    ASSERT_EQ(kill(pid, SIGKILL), 0);
    crowd.stop();
    if (victim != Victim::gateway) recover(victim == Victim::postmaster);
  }

  void recover(bool restart) {
    // An idle backend is gone once the server has noticed the death.
    ASSERT_TRUE(eventually([&] { return !succeeds([&] { db.exec("SELECT"); }); }));
    ASSERT_TRUE(eventually([&] {
      return succeeds([&] {
        if (restart) cluster.start();
        db = Connection(conninfo);
      });
    })) << cluster.log();
  }

  static bool succeeds(const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const std::exception&) {
      return false;
    }
  }

  void check() {
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
    EXPECT_EQ(db.column("SELECT unnest($1::text[]) EXCEPT SELECT oid FROM branchly_log('t/r')", committed),
              Row{});
    EXPECT_EQ(db.column("SELECT unnest($1::text[]) EXCEPT SELECT name FROM branchly_branches('t/r')", pushed),
              Row{});
    EXPECT_LE(db.number("SELECT count(DISTINCT split_part(encode(content, 'escape'), ' ', 1)) "
                        "FROM branchly_files('t/r', with_content => true)"),
              1);
    EXPECT_EQ(db.value("SELECT (SELECT count(*) FROM branchly_log('t/r')) = "
                       "(SELECT count(*) FROM branchly_reflog('t/r', 'main'))"),
              "t");
  }

  void check_with_git_and_start_anew() {
    db.exec(kCommit, "last");
    db.exec("SELECT branchly_gc('t/r', '0')");
    const GitRepo copy = sound_copy(db);
    for (const std::string& branch : pushed) EXPECT_EQ(copy.id(branch), local.id(branch));
    checked_commits += std::exchange(committed, {}).size();
    checked_pushes += std::exchange(pushed, {}).size();
    db.exec("SELECT branchly_delete_repo('t/r', true), branchly_create_repo('t/r')");
  }

  Cluster cluster{{"branchly.auto_gc=off", "fsync=on"}};
  const std::string conninfo = cluster.server().conninfo();
  Connection db{conninfo};
  GitRepo local;
  std::mt19937 dice{1};
  int commits = 0;
  int pushes = 0;
  Row committed;
  Row pushed;
  size_t checked_commits = 0;
  size_t checked_pushes = 0;
};

TEST_F(Crash, AKillLosesNothingThatWasAcknowledged) {
  const char* wanted = std::getenv("KILLS");
  const int kills = wanted != nullptr ? std::stoi(wanted) : 7;
  const Row functions = {"branchly_receive_pack", "branchly_commit", "branchly_gc"};
  for (int round = 0; round < kills && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    // The gateway is in the middle of nothing but a push.
    kill_during(static_cast<Victim>(round % 7 / 3), functions[round % 7 % 3]);
    check();
    // Checking takes longer as the repository grows.
    if (round % 14 == 13 || round == kills - 1) check_with_git_and_start_anew();
  }
  EXPECT_GT(checked_commits, 0U);
  EXPECT_GT(checked_pushes, 0U);
  std::cout << kills << " kills; " << checked_commits << " of " << commits << " commits and "
            << checked_pushes << " of " << pushes << " pushes were acknowledged\n";
}

class Worker : public testing::Test {
 protected:
  void SetUp() override {
    admin.exec("CREATE DATABASE busy");
    Connection db(cluster.server().conninfo("busy"));
    db.exec("CREATE EXTENSION branchly");
    db.exec("SELECT branchly_create_repo('t/r')");
  }

  void await_worker(const std::string& condition) {
    ASSERT_TRUE(eventually([&] {
      return admin.number("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'branchly gc' AND " +
                          condition) > 0;
    }));
  }

  // The worker waits for a lock that `holder` keeps.
  void block_worker(Connection& holder) {
    holder.exec("BEGIN; SELECT branchly_alter_repo('t/r', description => 'Held')");
    Connection(cluster.server().conninfo("busy")).exec(kCommit, "overdue");
    await_worker("wait_event_type = 'Lock'");
  }

  Cluster cluster{{"branchly.auto_gc=on", "branchly.auto_gc_threshold=50"}};
  Connection admin{cluster.server().conninfo()};
};

TEST_F(Worker, LeavesItsWorkForDropDatabase) {
  Connection(cluster.server().conninfo("busy"))
      .exec(
          "SELECT branchly_commit('t/r', 'Edit', jsonb_object_agg(n, repeat(md5(n::text), 100))) "
          "FROM generate_series(1, 30000) n GROUP BY n % 10");
  await_worker("backend_xid IS NOT NULL");
  // A process that hardly runs stands in for one with hours of work ahead. If it never ran, it could keep one
  // of the server's internal locks from everybody.
  const int worker = static_cast<int>(
      admin.number("SELECT min(pid) FROM pg_stat_activity WHERE backend_type = 'branchly gc'"));
  std::promise<void> release;
  auto brake = std::async(std::launch::async, [worker, released = release.get_future()] {
    while (released.wait_for(std::chrono::microseconds(100)) != std::future_status::ready &&
           kill(worker, SIGSTOP) == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      kill(worker, SIGCONT);
    }
  });
  Connection watcher(cluster.server().conninfo());
  const std::string commits =
      "SELECT pg_xact_status('" +
      watcher.value("SELECT backend_xid FROM pg_stat_activity WHERE pid = $1", worker) + "')";
  auto dropped = std::async(std::launch::async, [&] { return admin.sqlstate("DROP DATABASE busy"); });
  EXPECT_TRUE(eventually([&] {
    return watcher.number(
               "SELECT count(*) FROM pg_locks WHERE locktype = 'object' AND mode = 'AccessExclusiveLock'") >
           0;
  }));
  release.set_value();
  brake.get();
  EXPECT_EQ(dropped.get(), "00000");
  EXPECT_EQ(watcher.value(commits), "aborted");
}

TEST_F(Worker, ThatWaitsForALockDoesNotHoldUpAFastShutdown) {
  Connection holder(cluster.server().conninfo("busy"));
  block_worker(holder);
  // Now the lock outlasts every connection.
  holder.exec("PREPARE TRANSACTION 'held'");
  cluster.stop();
  EXPECT_NE(cluster.log().find("database system is shut down"), std::string::npos);
  cluster.start();
  Connection db(cluster.server().conninfo("busy"));
  db.exec("ROLLBACK PREPARED 'held'");
  sound_copy(db);
}

}  // namespace branchly::test::crash_test
