// branchly_keep_commit: a foreign key to a commit.
#include <future>

#include "support/pg/site.hpp"

namespace branchly::test::holds_test {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kPrune = "SELECT branchly_gc('acme/site', '0')";
constexpr const char* kInsert = "INSERT INTO deploys VALUES ('acme/site', $1)";

struct Holds : Site {
  Holds() {
    db.exec("CREATE TABLE deploys (repo text, commit char(64), note text)");
    add_trigger("deploys");
  }
  void add_trigger(Bytes table, Bytes arguments = "repo, commit") {
    db.exec(concat("CREATE TRIGGER keep AFTER INSERT OR UPDATE ON ", table,
                   " FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit(", arguments, ")"));
  }
  // One that no ref reaches.
  std::string stray() {
    call("branch", "'draft'");
    std::string commit = edit("draft", "file");
    call("delete_branch", "'draft'");
    return commit;
  }
  static bool survives(Connection& in, const std::string& commit) {
    in.exec(kPrune);
    return in.sqlstate(sql("read", "'file', $1"), commit) == "00000";
  }
};

TEST_F(Holds, TheColumnTakesOnlyWholeIdsOfCommitsThatTheWriterMayKeep) {
  const std::string commit = stray();
  EXPECT_EQ(db.sqlstate(kInsert, nullptr), "00000");
  for (const std::string& absent : {std::string(64, 'a'), std::string(64, '0'), id(commit + ":file")})
    EXPECT_EQ(db.sqlstate(kInsert, absent), "23503");
  for (const std::string& loose : Row{"main", commit.substr(0, 8)})
    EXPECT_EQ(db.sqlstate(kInsert, loose), "22023");
  EXPECT_EQ(db.sqlstate("UPDATE deploys SET commit = repeat('b', 64)"), "23503");
  db.exec(kInsert, commit);
  db.exec("GRANT ALL ON deploys TO PUBLIC");
  Connection stranger = db.connect(role("stranger", "admin", "other"));
  EXPECT_EQ(stranger.error(kInsert, commit).message, stranger.error(kInsert, std::string(64, 'a')).message);
  EXPECT_EQ(db.connect(role("reader", "read")).sqlstate(kInsert, commit), "42501");
  EXPECT_EQ(stranger.sqlstate("UPDATE deploys SET note = 'other columns are not checked'"), "00000");
}

TEST_F(Holds, ACommitLivesUnseenByClonesUntilItsLastRowGoes) {
  for (const char* removal : {"DELETE FROM deploys", "UPDATE deploys SET commit = NULL", "TRUNCATE deploys",
                              "DROP TABLE deploys"}) {
    const std::string commit = stray();
    db.exec("INSERT INTO deploys VALUES ('acme/site', $1, 'one'), ('acme/site', $1, 'two')", commit);
    db.exec("DELETE FROM deploys WHERE note = 'one'");
    EXPECT_TRUE(survives(db, commit) && survives(db, commit));
    EXPECT_EQ(db.number("SELECT count(*) FROM branchly.holds"), 1);
    EXPECT_THAT(db.rows(sql("fsck")), IsEmpty());
    git.git({"fetch", "-q", kSiteUrl, "+refs/*:refs/seen/*"});

    EXPECT_FALSE(git.try_git({"cat-file", "-e", commit}).ok());
    db.exec(removal);
    EXPECT_FALSE(survives(db, commit)) << removal;
    EXPECT_EQ(db.number("SELECT count(*) FROM branchly.holds"), 0);
  }
}

TEST_F(Holds, WhatMaintenanceCannotSeeItKeeps) {
  const std::string commit = stray();
  db.exec(kInsert, commit);
  db.exec(
      "ALTER TABLE deploys ENABLE ROW LEVEL SECURITY; SELECT branchly_alter_repo('acme/site', name => 'x'), "
      "branchly_alter_repo('acme/x', name => 'site')");
  Connection admin = db.connect(role("admin", "admin"));
  EXPECT_TRUE(survives(admin, commit));
  db.exec("BEGIN; TRUNCATE deploys");
  EXPECT_TRUE(survives(admin, commit));
  db.exec("ROLLBACK; ALTER TABLE deploys RENAME commit TO revision");
  EXPECT_TRUE(survives(admin, commit));
  EXPECT_THAT(db.error(kInsert, commit).message, HasSubstr(R"(no text column "commit")"));
}

TEST_F(Holds, ARowThatIsMissedHasTheUsualGrace) {
  const std::string commit = stray();
  db.exec(kInsert, commit);
  EXPECT_TRUE(survives(db, commit));
  db.exec("DELETE FROM deploys");
  const auto age_and_maintain = [&] {
    db.exec(
        "UPDATE branchly.holds SET at = at - interval '1 year'; UPDATE branchly.packs SET stored_at = "
        "'2001-01-01'; DELETE FROM branchly.reflog");
    db.exec(sql("gc"));
    return db.sqlstate(sql("resolve", "$1"), commit);
  };
  EXPECT_EQ(age_and_maintain(), "00000");
  EXPECT_EQ(age_and_maintain(), "42704");
}

TEST_F(Holds, WorkOnPartitionsEarlierRowsAndRestoredDumps) {
  const std::string commit = stray();
  db.exec(
      "CREATE TABLE events (n int, id text) PARTITION BY HASH (n); CREATE TABLE part PARTITION OF events FOR "
      "VALUES WITH (MODULUS 1, REMAINDER 0)");
  db.exec("INSERT INTO events VALUES (1, $1)", commit);
  add_trigger("events", "'acme/site', id");
  db.exec("UPDATE events SET id = id");
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_TRUE(survives(db, commit) && survives(copy, commit));
  db.exec("SELECT branchly_delete_repo('acme/site', true)");
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.holds"), 0);
}

TEST_F(Holds, PruningWaitsForARowThatIsOnItsWay) {
  const std::string commit = stray();
  db.exec(kInsert, commit);
  db.exec("DELETE FROM deploys");
  Connection late = db.connect();
  late.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  const std::string other = stray();
  Connection writer = db.connect();
  writer.exec("BEGIN");
  writer.exec(kInsert, commit);
  Connection pruner = db.connect();
  auto pruned = std::async(std::launch::async, [&] { return survives(pruner, commit); });
  while (
      db.number(
          "SELECT count(*) FROM pg_locks WHERE pid = $1 AND locktype = 'advisory' AND mode = 'ExclusiveLock'",
          pruner.backend_pid()) == 0 &&
      pruned.wait_for(std::chrono::milliseconds(2)) != std::future_status::ready) {
  }
  writer.exec("COMMIT");
  EXPECT_TRUE(pruned.get());
  EXPECT_EQ(db.sqlstate(kInsert, other), "23503");
  EXPECT_EQ(late.sqlstate(kInsert, commit), "40001");
}

TEST_F(Holds, AHeldFirstCommitIsNoLongerReplacedByAPush) {
  db.exec(kInsert, id("main"));
  GitRepo other(ObjectFormat::sha1);
  connect_programs(other, db);
  other.commit("Elsewhere");
  EXPECT_FALSE(other.try_git({"push", kSiteUrl, "main"}).ok());
  EXPECT_THAT(db.rows(sql("fsck")), IsEmpty());
}

TEST_F(Holds, AMisplacedTriggerSaysHowToPlaceIt) {
  for (const char* trigger :
       {"BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit(repo, id)",
        "AFTER INSERT ON t EXECUTE FUNCTION branchly_keep_commit(repo, id)",
        "AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit(id)",
        "AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit(repo, n)",
        "AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit(ctid, id)"})
    EXPECT_THAT(db.error(concat("CREATE TABLE t (repo text, id text, n int); CREATE TRIGGER k ", trigger,
                                "; INSERT INTO t DEFAULT VALUES"))
                    .hint,
                HasSubstr("AFTER INSERT OR UPDATE"))
        << trigger;
  EXPECT_EQ(db.sqlstate("SELECT branchly_keep_commit()"), "22023");
}

TEST_F(Holds, ARowMayLeaveTheTenantToTheSetting) {
  const std::string commit = stray();
  db.exec("SET branchly.tenant = acme");
  db.exec("INSERT INTO deploys VALUES ('site', $1)", commit);
  db.exec("RESET branchly.tenant");
  EXPECT_TRUE(survives(db, commit));
  // As version 0.2.0 stored it.
  db.exec("UPDATE branchly.holds SET table_oid = NULL, table_name = NULL");
  EXPECT_TRUE(survives(db, commit));
  EXPECT_THAT(
      db.column(
          "SELECT name FROM branchly_erase('acme/site', '{file}', dry_run => true) WHERE kind = 'blocker'"),
      testing::ElementsAre(HasSubstr("deploys")));
  db.exec("DELETE FROM deploys");
  EXPECT_FALSE(survives(db, commit));
}

TEST_F(Holds, SurviveARestoreOfATableThatWasRenamedWithItsColumn) {
  const std::string commit = stray();
  db.exec(kInsert, commit);
  db.exec("ALTER TABLE deploys RENAME TO deployments; ALTER TABLE deployments RENAME commit TO commit_id");
  Database restored({.extension = false});
  output_of({"psql", "-Xq", "-v", "ON_ERROR_STOP=1"},
            {.input = output_of({"pg_dump"}, {.env = db.env()}), .env = restored.env()});
  EXPECT_TRUE(survives(restored, commit));
}

TEST_F(Holds, BelongToOneRepository) {
  const std::string commit = edit("main", "file");
  const std::string blockers =
      "SELECT name FROM branchly_erase($1, '{file}', dry_run => true) WHERE kind = 'blocker'";
  db.exec("SELECT branchly_fork('acme/site', 'acme/sibling'), branchly_fork('acme/site', 'globex/site')");
  db.exec("INSERT INTO deploys SELECT repo, $1 FROM branchly_repos()", commit);
  db.exec("DELETE FROM deploys WHERE repo = 'acme/site'");
  EXPECT_THAT(db.column(blockers, "acme/site"), IsEmpty());
  db.exec(kPrune);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.holds"), 2);

  // Its rows keep the old name, even once another repository has taken that.
  db.exec("SELECT branchly_alter_repo('acme/sibling', name => 'renamed')");
  EXPECT_THAT(db.column(blockers, "acme/renamed"), testing::ElementsAre(HasSubstr("deploys")));
  db.exec("SELECT branchly_fork('acme/site', 'acme/sibling')");
  EXPECT_THAT(db.column(blockers, "acme/renamed"), testing::ElementsAre(HasSubstr("deploys")));
}

TEST_F(Holds, ATableThatTookNoHoldKeepsNoneFromBeingReleased) {
  Connection stranger = db.connect();
  for (const char* mischief : {"ALTER TABLE own RENAME commit TO typo", "ALTER TABLE own DROP repo",
                               "BEGIN; LOCK own", "SELECT 'only the row'"}) {
    const std::string commit = stray();
    db.exec(kInsert, commit);
    db.exec("DELETE FROM deploys; DROP TABLE IF EXISTS own; CREATE TABLE own (repo text, commit text)");
    db.exec("INSERT INTO own VALUES ('acme/site', $1)", commit);
    add_trigger("own");
    stranger.exec(mischief);
    EXPECT_FALSE(survives(db, commit)) << mischief;
    stranger.exec("ROLLBACK");
  }
}

TEST_F(Holds, ThoseFromBeforeTablesWereRecordedAreKeptAndReleasedToo) {
  const std::string kept = stray();
  const std::string released = stray();
  db.exec("CREATE TABLE own (note text); INSERT INTO own VALUES ('a row')");
  add_trigger("own", "note, typo");
  db.exec("INSERT INTO deploys VALUES ('acme/site', $1), ('acme/site', $2)", kept, released);
  db.exec("DELETE FROM deploys WHERE commit = $1", released);
  db.exec(
      "UPDATE branchly.holds SET table_oid = NULL, table_name = NULL; ALTER TABLE deploys RENAME commit TO "
      "other");
  EXPECT_TRUE(survives(db, kept));
  EXPECT_FALSE(survives(db, released));
  db.exec("ALTER TABLE deploys RENAME other TO commit; ALTER TABLE deploys RENAME TO moved");
  EXPECT_TRUE(survives(db, kept));
  EXPECT_EQ(db.value("SELECT table_name FROM branchly.holds"), "public.moved");

  // Neither the recorded name nor the oid is the table's any more.
  db.exec("ALTER TABLE moved RENAME TO deploys");
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_TRUE(survives(copy, kept));
}

TEST_F(Holds, TheManualsRecipeMovesOnlyThatRepositorysRows) {
  const std::string commit = edit("main", "app.conf");
  const Row blocks = blocks_of("erasure");
  const std::string recipe = blocks.at(1).substr(blocks.at(1).find("BEGIN"));
  db.exec("SELECT branchly_fork('acme/site', 'globex/site'); ALTER TABLE deploys RENAME TO deployments");
  db.exec("INSERT INTO deployments SELECT repo, $1 FROM branchly_repos()", commit);
  psql(db, recipe);
  EXPECT_NE(id("main"), commit);
  EXPECT_EQ(db.column("SELECT commit FROM deployments ORDER BY repo"), (Row{id("main"), commit}));
  edit("main", "app.conf");
  db.exec("TRUNCATE deployments");
  psql(db, recipe);
  EXPECT_THAT(db.rows(sql("files")), IsEmpty());
}

TEST(HoldsOnAStandby, ADryRunAnswersThoughATableIsUnlogged) {
  const Cluster primary;
  Database db{{.server = primary.server()}};
  db.exec(R"(SELECT branchly_create_repo('acme/site');
    CREATE UNLOGGED TABLE deploys (commit text);
    CREATE TRIGGER keep AFTER INSERT ON deploys FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit('acme/site', commit);
    INSERT INTO deploys SELECT branchly_commit('acme/site', 'Add', '{"file": "not for anyone"}');
    SELECT branchly_fork('acme/site', 'acme/copy'))");
  const Cluster standby(primary.server(), {});
  EXPECT_THAT(
      Connection(standby.server().conninfo(db.name()))
          .column("SELECT name FROM branchly_erase('acme/site', texts => '{anyone}', dry_run => true) "
                  "WHERE kind IN ('blocker', 'fork')"),
      testing::ElementsAre(HasSubstr("could not be read"), "acme/copy"));
}

}  // namespace branchly::test::holds_test
