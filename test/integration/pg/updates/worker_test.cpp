// Maintenance beside transactions that stay open, and beside other maintenance.
#include <gmock/gmock.h>

#include <future>

#include "support/pg/gateway.hpp"

namespace branchly::test::worker_test {

std::string many_files(const std::string& repo) {
  return "SELECT branchly_commit('" + repo +
         "', 'Many', jsonb_object_agg(n, gen_random_uuid())) FROM generate_series(1, 120) n";
}

struct Maintenance : testing::Test {
  Maintenance() { db.exec("SELECT branchly_create_repo('a/r'), branchly_create_repo('b/r')"); }
  bool is_packed(const std::string& repo) {
    return eventually([&] { return db.number("SELECT loose_objects FROM branchly_usage($1)", repo) == 0; });
  }

  Cluster cluster{{"branchly.auto_gc_threshold=50"}};
  Database db{{.server = cluster.server()}};
};

TEST_F(Maintenance, PassesOverAnIdleTransactionAndComesBack) {
  Connection idle = db.connect();
  idle.exec("BEGIN; SELECT branchly_alter_repo('a/r', description => 'Held')");
  db.exec(many_files("a/r"));
  db.exec(many_files("b/r"));
  EXPECT_TRUE(is_packed("b/r"));
  idle.exec("COMMIT");
  EXPECT_TRUE(is_packed("a/r"));
}

TEST_F(Maintenance, FollowsATwoPhaseCommit) {
  db.exec("BEGIN;" + many_files("a/r") + "; PREPARE TRANSACTION 'first'");
  db.exec("SELECT pg_sleep(0.5)");
  db.exec("COMMIT PREPARED 'first'");
  EXPECT_TRUE(is_packed("a/r"));
}

TEST(IdleMaintenance, PacksASmallRepositoryOnceItRests) {
  const Cluster cluster{{"branchly.auto_gc_idle=1"}};
  Database db{{.server = cluster.server()}};
  db.exec("SELECT branchly_create_repo('a/r'), branchly_create_repo('b/r'), branchly_create_repo('c/tiny')");
  db.exec(many_files("a/r"));
  db.exec(many_files("b/r"));
  EXPECT_TRUE(eventually([&] {
    return db.column(
               "SELECT repo FROM branchly_repos(), LATERAL (SELECT loose_objects FROM branchly_usage(repo)) "
               "u WHERE loose_objects > 0") == Row{"c/tiny"};
  }));
  EXPECT_TRUE(eventually([&] {
    return db.number("SELECT count(*) FROM pg_stat_activity WHERE backend_type ~ 'branchly'") == 0;
  }));
}

TEST(IdleMaintenance, GivesBackTheRoomOfTheLooseIndexUnlessTheTableMayNotBeTruncated) {
  const Cluster cluster{{"branchly.auto_gc_idle=1", "branchly.auto_gc_threshold=100000", "autovacuum=off"}};
  for (const bool may_truncate : {false, true}) {
    Database db{{.server = cluster.server()}};
    if (!may_truncate) db.exec("ALTER TABLE branchly.objects SET (vacuum_truncate = off)");
    db.exec("SELECT branchly_create_repo('a/r'); SET branchly.max_commit_files = 20000");
    db.exec(
        "SELECT branchly_commit('a/r', 'Many', jsonb_object_agg(n, n::text)) FROM generate_series(1, 15000) "
        "n");
    ASSERT_TRUE(eventually([&] {
      return db.number(
                 "SELECT loose_objects + (SELECT count(*) FROM pg_stat_activity WHERE backend_type ~ "
                 "'branchly') FROM branchly_usage('a/r')") == 0;
    }));
    EXPECT_EQ(db.number("SELECT pg_indexes_size('branchly.objects')") < 100'000, may_truncate);
    db.exec(many_files("a/r"));
    EXPECT_EQ(db.number("SELECT count(*) FROM branchly_fsck('a/r')"), 0);
  }
}

TEST(IdleMaintenance, StartsNoWorkerWhileOneWaitsToComeBack) {
  const Cluster cluster{{"log_min_messages=debug1"}};
  Database db{{.server = cluster.server()}};
  db.exec("SELECT branchly_create_repo('a/r')");
  db.exec(many_files("a/r"));
  ASSERT_TRUE(eventually([&] {
    return db.number(
               "SELECT count(*) FROM pg_stat_activity WHERE backend_type ~ 'branchly' AND wait_event = "
               "'Extension'") == 1;
  }));
  const size_t logged = cluster.log().size();
  for (int round = 0; round < 5; ++round)
    db.connect().exec("SELECT branchly_commit('a/r', 'Edit', jsonb_build_object('f', random()::text))");
  EXPECT_THAT(cluster.log().substr(0, logged),
              testing::HasSubstr("background worker process \"branchly gc\""));
  EXPECT_THAT(cluster.log().substr(logged), testing::Not(testing::HasSubstr("branchly gc")));
}

TEST_F(Maintenance, LeavesALittleGarbageInALargePackUnlessItIsAsked) {
  db.exec("ALTER DATABASE " + db.name() + " SET branchly.prune_after = 0");
  db.exec(
      R"(SELECT branchly_commit('a/r', 'Large', jsonb_build_object('f', string_agg(md5(n::text), ''))) FROM generate_series(1, 300000) n;
             SELECT branchly_branch('a/r', 'brief'), branchly_commit('a/r', 'Brief', '{"g": "brief"}', branch => 'brief'))");
  const std::string brief = db.value("SELECT branchly_resolve('a/r', 'brief')");
  db.exec("SELECT branchly_gc('a/r')");
  const std::string large = "SELECT pack_id FROM branchly.packs ORDER BY entries_size DESC LIMIT 1";
  const std::string before = db.value(large);
  db.exec("SELECT branchly_delete_branch('a/r', 'brief')");
  db.connect().exec(many_files("a/r"));
  EXPECT_TRUE(is_packed("a/r"));
  EXPECT_EQ(db.value(large), before);
  EXPECT_EQ(db.value("SELECT branchly_read_text('a/r', 'g', $1)", brief), "brief");
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('a/r')"), Rows());
  EXPECT_EQ(db.number("SELECT pruned_objects FROM branchly_gc('a/r', '0')"), 3);
}

// Each side prunes a different one of the shared packs, and merges the other first.
TEST(SharedPacks, AParentAndItsForkAreMaintainedAtOnce) {
  Database db;
  Connection other = db.connect();
  for (Connection* each : {static_cast<Connection*>(&db), &other})
    each->exec("SET branchly.auto_gc = off; SET deadlock_timeout = 50");
  for (int round = 0; round < 6; ++round) {
    db.exec("SELECT branchly_create_repo('a/parent', object_format => 'sha1')");
    for (const char* branch : {"one", "two"}) {
      const GitRepo git(ObjectFormat::sha1);
      git.shell(concat("for n in $(seq 120); do echo ", branch, " $n >$n; done; git checkout -qb ", branch,
                       " && git add . && git commit -qm Many"));
      db.exec("SELECT branchly_unbundle('a/parent', $1)", Bytea{git.bundle({branch})});
    }
    db.exec(
        "SELECT branchly_fork('a/parent', 'a/fork'), branchly_delete_branch('a/parent', 'one'), "
        "branchly_delete_branch('a/fork', 'two')");
    // Each waits at the gate of its own repository, holding what it has locked so far.
    Connection writer = db.connect();
    writer.exec("BEGIN; SELECT branchly_write_blob('a/parent', 'x'), branchly_write_blob('a/fork', 'x')");
    auto parent = std::async([&] { return db.sqlstate("SELECT branchly_gc('a/parent', '0')"); });
    auto fork = std::async([&] { return other.sqlstate("SELECT branchly_gc('a/fork', '0')"); });
    writer.exec("SELECT pg_sleep(0.1); ROLLBACK");
    EXPECT_EQ(parent.get(), "00000");
    EXPECT_EQ(fork.get(), "00000");
    EXPECT_EQ(db.rows("SELECT problem FROM branchly_repos(), branchly_fsck(repo)"), Rows());
    db.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos()");
  }
}

}  // namespace branchly::test::worker_test
