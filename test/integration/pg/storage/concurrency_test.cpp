// The promises of docs/transactions.md, at each isolation level.
#include <mutex>
#include <random>

#include "support/handmade_pack.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::concurrency_test {

constexpr const char* kCommit =
    "SELECT branchly_commit('t/r', 'Edit', jsonb_build_object($1::text, $2::text), branch => $3)";
constexpr const char* kPrune = "SELECT pruned_objects FROM branchly_gc('t/r', '0')";
constexpr const char* kPush = "SELECT branchly_receive_pack('t/r', $1)";

struct Push {
  std::string id;
  std::string request;
};

// Creates `branch` with one file. A thin push counts on the server to have the content.
Push make_push(const std::string& branch, const std::string& content, bool thin, bool large) {
  // The engine is for one thread at a time.
  static std::mutex engine;
  const std::lock_guard turn(engine);
  HandmadePack pack(ObjectFormat::sha256);
  const ObjectId blob = thin ? hash_object(ObjectFormat::sha256, ObjectType::blob, content)
                             : pack.add(ObjectType::blob, content);
  const std::string id = pack.add_commit(pack.add(ObjectType::tree, tree_entry("100644", "f", blob))).hex();
  if (large) pack.pad();
  return {id, create_command("refs/heads/" + branch, id) + pack.bytes()};
}

class Isolation : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override { db.exec("SELECT branchly_create_repo('t/r')"); }
  void TearDown() override { sound_copy(db); }

  Connection connect() { return connect_at(db, GetParam()); }
  static bool has_fixed_snapshot() { return GetParam() != std::string("read committed"); }

  // Returns a commit that no ref reaches any more.
  std::string leave_garbage(const std::string& content) {
    db.exec("SELECT branchly_branch('t/r', 'gone')");
    std::string id = db.value(kCommit, "f", content, "gone");
    db.exec("SELECT branchly_delete_branch('t/r', 'gone')");
    return id;
  }

  Database db;
  Connection a = connect();
  Connection b = connect();
};

INSTANTIATE_TEST_SUITE_P(Levels, Isolation, testing::ValuesIn(kIsolationLevels),
                         [](const auto& info) { return split(info.param, ' ').front(); });

TEST_P(Isolation, AWriterWithAnOldSnapshotOverwritesNothing) {
  a.exec("BEGIN; SELECT 1");
  b.exec(kCommit, "b", "1", "main");
  EXPECT_EQ(a.sqlstate(kCommit, "a", "1", "main"), has_fixed_snapshot() ? "40001" : "00000");
  a.exec("COMMIT");
  a.exec(kCommit, "a", "1", "main");
  EXPECT_EQ(db.column("SELECT path FROM branchly_files('t/r')"), (Row{"a", "b"}));
}

TEST_P(Isolation, AWriterWithAnOldSnapshotCannotUseWhatWasPruned) {
  for (const bool altered : {false, true}) {
    const std::string gone = leave_garbage("old");
    a.exec("BEGIN; SELECT branchly_read('t/r', 'f', '" + gone + "')");
    if (altered) b.exec("SELECT branchly_alter_repo('t/r', description => 'A newer row')");
    EXPECT_EQ(b.value(kPrune), "3");
    EXPECT_EQ(a.sqlstate("SELECT branchly_branch('t/r', 'back', $1)", gone),
              has_fixed_snapshot() ? "40001" : "42704");
    a.exec("COMMIT");
  }
}

TEST_P(Isolation, PruningSparesWhatAnOpenTransactionFoundPresent) {
  leave_garbage("shared");
  a.exec("BEGIN");
  a.exec(kCommit, "g", "shared", "main");
  auto pruned = std::async(std::launch::async, [&] { return b.value(kPrune); });
  EXPECT_TRUE(eventually([&] {
    return db.value("SELECT wait_event FROM pg_stat_activity WHERE pid = $1", b.backend_pid()) == "Extension";
  }));
  a.exec("COMMIT");
  EXPECT_EQ(pruned.get(), "2");
  EXPECT_EQ(db.value("SELECT branchly_read('t/r', 'g')"), "shared");
}

TEST_P(Isolation, OtherBranchesAndReadersNeverWait) {
  db.exec("SELECT branchly_branch('t/r', 'side')");
  b.exec("SET lock_timeout = 1");
  // The same objects, in opposite orders.
  a.exec("BEGIN");
  b.exec("BEGIN");
  a.exec(kCommit, "f", "1", "main");
  b.exec(kCommit, "f", "2", "side");
  a.exec(kCommit, "f", "2", "main");
  b.exec(kCommit, "f", "1", "side");
  b.exec("COMMIT");
  a.exec("COMMIT");

  leave_garbage("old");
  for (const char* holder : {kPrune, "SELECT branchly_delete_repo('t/r', true)"}) {
    a.exec(concat("BEGIN; ", holder));
    EXPECT_EQ(b.value("SELECT branchly_read('t/r', 'f')"), "2");
    EXPECT_EQ(b.value("SELECT branchly_bundle('t/r')"), db.value("SELECT branchly_bundle('t/r')"));
    a.exec("ROLLBACK");
  }
}

TEST_P(Isolation, ReadsWriteNothing) {
  db.exec("SELECT branchly_branch('t/r', 'side')");
  db.exec(kCommit, "f", "ours", "main");
  const std::string side = db.value(kCommit, "f", "theirs", "side");
  a.exec("BEGIN");
  for (const char* call :
       {"read('t/r', 'f')", "files('t/r')", "log('t/r')", "diff('t/r', 'main', 'side')", "blame('t/r', 'f')",
        "conflicts('t/r', 'side')", "bundle('t/r')", "archive('t/r')", "fsck('t/r')", "reflog('t/r')",
        "advertise('t/r', 'git-receive-pack')", "usage('t')"})
    a.exec(concat("SELECT * FROM branchly_", call));
  a.exec("SELECT branchly_upload_pack('t/r', $1)", Bytea{fetch_request(side)});
  // Even a row lock would have given the transaction an id.
  EXPECT_EQ(a.value("SELECT pg_current_xact_id_if_assigned()"), kNull);
  a.exec("COMMIT");
}

TEST_P(Isolation, APushThatLosesARaceLeavesNoObjects) {
  const Push winner = make_push("new", "winner", false, false);
  const Push loser = make_push("new", "loser", false, true);
  a.exec("BEGIN");
  EXPECT_NE(a.value(kPush, Bytea{winner.request}).find("ok refs/heads/new"), std::string::npos);
  auto report = std::async(std::launch::async, [&] { return retried(b, kPush, Bytea{loser.request}); });
  db.wait_until_blocked(b);
  a.exec("COMMIT");
  EXPECT_NE(report.get().find("ng refs/heads/new"), std::string::npos);
  EXPECT_EQ(db.value("SELECT branchly_resolve('t/r', 'new')"), winner.id);
  EXPECT_EQ(db.value("SELECT count(*) FROM branchly.pages"), "0");
}

// One client of the mix. Its few contents keep turning into garbage and being needed again.
class Client {
 public:
  Client(Connection connection, unsigned seed) : db_(std::move(connection)), dice_(seed), seed_(seed) {}

  void step(int number) {
    const std::string name = concat("c", std::to_string(seed_), "-", std::to_string(number));
    const std::string content = "content " + std::to_string(dice_() % 40);
    switch (dice_() % 6) {
      case 0:
        retried(db_, kCommit, name, name, "main");
        return files.push_back(name);
      case 1:
        retried(db_, "SELECT branchly_branch('t/r', $1)", name);
        retried(db_, kCommit, name, name, name);
        retried(db_, "SELECT branchly_merge('t/r', $1, ff => 'never')", name);
        files.push_back(name);
        return drop(name);
      case 2:
        retried(db_, "SELECT branchly_branch('t/r', $1)", name);
        dropped_ = retried(db_, kCommit, "scratch", content, name);
        return drop(name);
      case 3:
        return push(name, content);
      case 4:
        if (db_.sqlstate("SELECT branchly_branch('t/r', $1, $2)", name, dropped_) == "00000")
          branches[name] = dropped_;
        return;
      default:
        checked_clone(retried(db_, "SELECT branchly_bundle('t/r')"));
    }
  }

  // What the server acknowledged.
  Row files;
  std::map<std::string, std::string> branches;

 private:
  void drop(const std::string& branch) { retried(db_, "SELECT branchly_delete_branch('t/r', $1)", branch); }

  void push(const std::string& name, const std::string& content) {
    const bool thin = dice_() % 2 == 0;
    const Push made = make_push(name, content, thin, dice_() % 2 == 0);
    const std::string report = retried(db_, kPush, Bytea{made.request});
    if (report.find("ok refs/") == std::string::npos) {
      EXPECT_TRUE(thin && report.find("incomplete") != std::string::npos) << report;
    } else if (dice_() % 2 == 0) {
      drop(name);
    } else {
      branches[name] = made.id;
    }
  }

  Connection db_;
  std::mt19937 dice_;
  unsigned seed_;
  std::string dropped_ = "nothing";
};

TEST_P(Isolation, AMixOfWritersBesidePruningKeepsEveryAcknowledgedWrite) {
  // Other seeds come with --gtest_shuffle.
  const auto seed =
      static_cast<unsigned>(testing::UnitTest::GetInstance()->random_seed() * GTEST_FLAG_GET(shuffle));
  std::vector<Client> clients;
  clients.reserve(6);
  for (unsigned i = 0; i < 6; ++i) clients.emplace_back(connect(), 10 * seed + i);
  std::atomic<int64_t> pruned = 0;
  {
    Crowd maintenance;
    maintenance.start([&] {
      while (!maintenance.stopping()) pruned += std::stoll(retried(a, kPrune));
    });
    maintenance.start([&] {
      while (!maintenance.stopping()) {
        retried(b, "SELECT packed_objects FROM branchly_gc('t/r'), pg_sleep(0.02)");
        // A later write could mend a hole, so look for them on the way too.
        EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
      }
    });
    Crowd writers;
    for (Client& client : clients) {
      writers.start([&client] {
        for (int number = 0; number < 40; ++number) client.step(number);
      });
    }
    writers.wait();
  }
  EXPECT_GT(pruned, 0);

  Row files;
  Row branches = {"main " + db.value("SELECT branchly_resolve('t/r', 'main')")};
  for (const Client& client : clients) {
    files.insert(files.end(), client.files.begin(), client.files.end());
    for (const auto& [name, id] : client.branches) branches.push_back(concat(name, " ", id));
  }
  std::ranges::sort(files);
  std::ranges::sort(branches);
  const GitRepo copy = sound_copy(db);
  EXPECT_EQ(split(copy.git({"ls-tree", "--name-only", "main"})), files);
  EXPECT_EQ(split(copy.git({"branch", "--format=%(refname:short) %(objectname)"})), branches);
}

TEST(Crowding, ThirtyTwoConnectionsLoseNoneOfTheirCommitsBesideTheWorker) {
  const Cluster cluster({"branchly.auto_gc=on", "branchly.auto_gc_threshold=500", "branchly.prune_after=0"});
  Database db({.server = cluster.server()});
  db.exec("SELECT branchly_create_repo('t/r', initial_commit => false)");
  std::vector<Row> acknowledged(32);
  Crowd crowd;
  for (size_t writer = 0; writer < acknowledged.size(); ++writer) {
    crowd.start([&, writer] {
      Connection connection = db.connect();
      for (int n = 0; n < 200; ++n)
        acknowledged[writer].push_back(connection.value(kCommit, writer, n, "main"));
    });
  }
  crowd.wait();

  Row all;
  for (const Row& ids : acknowledged) all.insert(all.end(), ids.begin(), ids.end());
  Row history = split(sound_copy(db).git({"rev-list", "main"}));
  std::ranges::sort(all);
  std::ranges::sort(history);
  EXPECT_EQ(history.size(), 6400U);
  EXPECT_TRUE(history == all);
  EXPECT_EQ(
      db.value("SELECT count(*) FROM branchly_files('t/r', with_content => true) WHERE content = '199'"),
      "32");
  EXPECT_TRUE(eventually([&] { return db.number("SELECT packed_objects FROM branchly_usage('t')") > 0; }));
  EXPECT_EQ(cluster.log().find("could not maintain"), std::string::npos) << cluster.log();
}

// The queue for the branch takes longer to drain than pruning waits for a writer that is idle.
TEST(Crowding, ThirtyTwoBusyWritersDoNotStarvePruning) {
  Database db;
  db.exec("SELECT branchly_create_repo('t/r'), branchly_write_blob('t/r', 'garbage')");
  Crowd crowd;
  for (int writer = 0; writer < 32; ++writer) {
    crowd.start([&, writer] {
      Connection connection = db.connect();
      for (int n = 0; !crowd.stopping(); ++n)
        connection.exec(concat(kCommit, ", pg_sleep(0.02)"), writer, n, "main");
    });
  }
  ASSERT_TRUE(eventually([&] { return db.number("SELECT count(*) FROM branchly_log('t/r')") > 32; }));
  db.exec("SET statement_timeout = '30s'");
  EXPECT_EQ(db.value(kPrune), "1");
  crowd.stop();
  sound_copy(db);
}

}  // namespace branchly::test::concurrency_test
