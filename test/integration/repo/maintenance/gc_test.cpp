#include <gmock/gmock.h>

#include <thread>

#include "support/pg/database.hpp"
#include "support/random_history.hpp"

namespace branchly::test::gc_test {

struct Gc : testing::Test {
  Gc() { db.exec("SELECT branchly_create_repo('t/r', object_format => 'sha1')"); }

  void commit(int count, const std::string& branch = "main") {
    db.exec(
        "SELECT branchly_commit('t/r', 'Edit', jsonb_build_object('dir/f' || i % 7, repeat(md5(i % 7 || ''), "
        "40) || clock_timestamp()), branch => $2) FROM generate_series(1, $1::int) AS i",
        count, branch);
  }
  int64_t usage(const std::string& column) {
    return db.number("SELECT " + column + " FROM branchly_usage('t/r')");
  }
  bool has(const std::string& id) { return db.sqlstate("SELECT branchly_object('t/r', $1)", id) == "00000"; }
  bool becomes_true(const std::string& sql) {
    for (int tries = 0; tries < 600 && db.value(sql) != "t"; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    return db.value(sql) == "t";
  }
  void expect_sound() {
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
    EXPECT_EQ(usage("loose_objects"), db.number("SELECT count(*) FROM branchly.objects"));
    EXPECT_EQ(
        db.number(
            "SELECT count(*) FROM branchly.pages WHERE pack_id NOT IN (SELECT pack_id FROM branchly.packs)"),
        0);
    GitRepo::from_bundle(db.value("SELECT branchly_bundle('t/r')"), {"--mirror"}).git({"fsck"});
  }

  Database db;
};

TEST_F(Gc, FoldsLooseObjectsIntoFewPacksNoLargerThanGitMakes) {
  for (int round = 0; round < 9; ++round) {
    commit(40);
    const Row log = db.column("SELECT oid FROM branchly_log('t/r', path => 'dir/f3')");
    db.exec("SELECT branchly_gc('t/r')");
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log('t/r', path => 'dir/f3')"), log);
    EXPECT_EQ(usage("loose_objects"), 0);
    EXPECT_LE(usage("packs"), 3);
  }
  expect_sound();
  const GitRepo git = GitRepo::from_bundle(db.value("SELECT branchly_bundle('t/r')"), {"--mirror"});
  EXPECT_LT(db.number("SELECT sum(entries_size) FROM branchly.packs"),
            git.pack({}, {"--no-reuse-delta"}).size() * 13 / 10);
  EXPECT_EQ(db.row("SELECT packed_objects, merged_packs, pruned_objects FROM branchly_gc('t/r')"),
            (Row{"0", "0", "0"}));
}

TEST_F(Gc, SparesWhatIsYoungAndReallyRemovesItWhenTold) {
  for (const bool packed : {false, true}) {
    db.exec("SELECT branchly_branch('t/r', 'secret')");
    Dice dice(packed ? 1 : 2);
    const std::string secret = noise(dice, 400);
    const std::string blob = db.value("SELECT branchly_write_blob('t/r', $1)", Bytea{secret});
    const std::string unused = db.value("SELECT branchly_write_blob('t/r', 'unused')");
    const std::string tip = db.value(
        "SELECT branchly_commit('t/r', 'Oops', jsonb_build_array(jsonb_build_object('path', 'key', 'oid', "
        "$1::text)), branch => 'secret')",
        blob);
    db.exec("SELECT branchly_delete_branch('t/r', 'secret')");
    commit(5);
    if (packed) {
      EXPECT_EQ(db.number("SELECT pruned_objects FROM branchly_gc('t/r')"), 0);
    }
    const std::string copies =
        "SELECT count(*) FROM (SELECT content FROM branchly.objects UNION ALL SELECT string_agg(data, '' "
        "ORDER BY part, number) FROM branchly.pages GROUP BY pack_id) AS stored WHERE position($1 IN "
        "content) > 0";
    EXPECT_TRUE(has(tip) && has(unused));
    EXPECT_EQ(db.number(copies, Bytea{secret}), 1);

    EXPECT_EQ(
        db.row("SELECT pruned_objects, expired_reflog_entries FROM branchly_gc('t/r', prune_after => '0')"),
        (Row{"4", "3"}));
    EXPECT_FALSE(has(tip) || has(blob) || has(unused));
    EXPECT_EQ(db.number(copies, Bytea{secret}), 0);
    expect_sound();
  }
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_reflog('t/r', 'main')"), 11);
}

TEST_F(Gc, KeepsEveryShapeOfHistory) {
  const GitRepo git(ObjectFormat::sha1);
  make_history(git, {.seed = 9});
  for (const char* tip : {"c20", "c45", "--all"})
    db.exec("SELECT branchly_unbundle('t/r', $1, force => true)", Bytea{git.bundle({tip})});
  for (const std::string& branch :
       db.column("SELECT name FROM branchly_branches('t/r') WHERE name NOT IN ('main', 'c30')")) {
    db.exec("SELECT branchly_delete_branch('t/r', $1)", branch);
    git.git({"branch", "-D", branch});
  }
  db.exec("SELECT branchly_gc('t/r', '0')");
  expect_sound();
  for (const std::string& id : split(git.git({"rev-list", "--objects", "--all", "--no-object-names"})))
    EXPECT_TRUE(has(id));
  for (const std::string& id : split(git.shell("git fsck --unreachable --no-reflogs | cut -d' ' -f3")))
    EXPECT_FALSE(has(id));
}

TEST_F(Gc, ExpiresOldReflogEntries) {
  commit(3);
  db.exec("SET branchly.reflog_retention = 0");
  EXPECT_EQ(db.number("SELECT expired_reflog_entries FROM branchly_gc('t/r')"), 4);
  EXPECT_EQ(db.value("SELECT branchly_resolve('t/r', 'main@{tomorrow}') = branchly_resolve('t/r', 'main')"),
            "t");
}

TEST_F(Gc, AnOpenWriterKeepsTheGarbageThatItReused) {
  const std::string blob = db.value("SELECT branchly_write_blob('t/r', 'reused')");
  const std::string other = db.value("SELECT branchly_write_blob('t/r', 'garbage')");
  Connection writer = db.connect();
  writer.exec(R"(BEGIN; SELECT branchly_commit('t/r', 'Reuse', '{"f": "reused"}'))");
  Connection collector = db.connect();
  std::thread pruning([&] { collector.exec("SELECT branchly_gc('t/r', '0')"); });
  EXPECT_TRUE(
      becomes_true("SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND "
                   "wait_event = 'Extension'"));
  writer.exec("COMMIT");
  pruning.join();
  EXPECT_TRUE(has(blob));
  EXPECT_FALSE(has(other));
  expect_sound();
}

TEST_F(Gc, ASnapshotFromBeforePruningCanReadButNotWrite) {
  const std::string blob = db.value("SELECT branchly_write_blob('t/r', 'garbage')");
  Connection old = db.connect();
  old.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  db.exec("SELECT branchly_gc('t/r', '0')");
  EXPECT_EQ(old.value("SELECT content FROM branchly_object('t/r', $1)", blob), "garbage");
  EXPECT_EQ(old.sqlstate(R"(SELECT branchly_commit('t/r', 'Reuse', '{"f": "garbage"}'))"), "40001");
}

TEST_F(Gc, HappensByItselfUnlessSwitchedOff) {
  db.exec("ALTER DATABASE " + db.name() +
          " SET branchly.auto_gc_threshold = 50; SET branchly.auto_gc_threshold = 50; SET branchly.auto_gc = "
          "off");
  commit(30);
  db.exec("SELECT pg_sleep(0.5)");
  EXPECT_GT(usage("loose_objects"), 100);
  db.exec("SET branchly.auto_gc = on");
  commit(1);
  EXPECT_TRUE(becomes_true("SELECT loose_objects = 0 FROM branchly_usage('t/r')"));
  expect_sound();
}

TEST_F(Gc, QuotasBoundARepositoryAndATenant) {
  const auto write = [&](const char* repo, int bytes) {
    return db.error("SELECT branchly_write_blob($1, repeat('x', $2::int)::bytea)", repo, bytes);
  };
  db.exec(
      "SELECT branchly_create_repo('t/other'), branchly_set_quota('t/r', 5000), branchly_set_quota('t', "
      "8000)");
  EXPECT_EQ(write("t/r", 4000).sqlstate, "00000");
  EXPECT_THAT(write("t/r", 2000).detail, testing::HasSubstr(R"("limit":"repository quota")"));
  EXPECT_EQ(write("t/other", 3000).sqlstate, "00000");
  EXPECT_THAT(write("t/other", 1500).detail, testing::HasSubstr(R"("limit":"tenant quota")"));
  EXPECT_EQ(db.row("SELECT size_bytes, quota_bytes, repos FROM branchly_usage('t')"),
            (Row{db.value("SELECT sum(size_bytes) FROM branchly_repos()"), "8000", "2"}));
  db.exec("SELECT branchly_gc('t/r', '0')");
  EXPECT_EQ(write("t/other", 1500).sqlstate, "00000");
}

}  // namespace branchly::test::gc_test
