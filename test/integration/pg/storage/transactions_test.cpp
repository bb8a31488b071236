// Rollbacks, savepoints, streams that end early, and two writers at once.
#include <gtest/gtest.h>

#include <future>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::transactions_test {

constexpr const char* kCommit =
    R"(SELECT branchly_commit('t/r', 'Add', '{"d/a": "1"}', at => '2026-01-31Z'))";

class Transactions : public testing::Test {
 protected:
  void SetUp() override { db.exec("SELECT branchly_create_repo('t/r')"); }
  // The server reports a leaked snapshot, relation, buffer or file as a warning.
  void TearDown() override {
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
    EXPECT_EQ(db.take_notices(), Row{});
    EXPECT_EQ(other.take_notices(), Row{});
  }

  Row state() {
    Row tables;
    for (const std::string table : {"repos", "objects", "packs", "pages", "refs", "reflog", "usage"})
      tables.push_back(
          db.value("SELECT md5(string_agg(t::text, '' ORDER BY t::text)) FROM branchly." + table + " t"));
    return tables;
  }

  // Enough for a stream of several chunks.
  void add_large_files() {
    db.exec(
        "SELECT branchly_commit('t/r', 'Large', jsonb_object_agg(f, content)) FROM (SELECT n % 120 AS f, "
        "string_agg(encode(sha512(n::text::bytea), 'base64'), '') AS content FROM generate_series(1, 50000) "
        "n GROUP BY 1) t");
    ASSERT_GT(db.number("SELECT count(*) FROM branchly_pack_stream('t/r')"), 2);
  }

  // The SQLSTATE of `second`, which must wait for the transaction that ran `first`.
  std::string race(const std::string& first, const std::string& second, const char* ending = "COMMIT") {
    db.exec("BEGIN; " + first);
    auto outcome = std::async(std::launch::async, [&] { return other.sqlstate(second); });
    EXPECT_NO_THROW(db.wait_until_blocked(other));
    db.exec(ending);
    return outcome.get();
  }

  Database db;
  Connection other = db.connect();
};

TEST_F(Transactions, ARolledBackCommitLeavesNoTraceAndCanBeMadeAgain) {
  const Row before = state();
  db.exec("BEGIN");
  const std::string id = db.value(kCommit);
  const std::string blob = db.value("SELECT oid FROM branchly_files('t/r', 'd', with_content => true)");
  db.exec("ROLLBACK");
  EXPECT_EQ(state(), before);
  EXPECT_EQ(db.sqlstate("SELECT branchly_object('t/r', $1)", id), "42704");
  EXPECT_EQ(db.sqlstate("SELECT branchly_object('t/r', $1)", blob), "42704");
  EXPECT_EQ(db.value(kCommit), id);
  EXPECT_EQ(GitRepo::from_bundle(other.value("SELECT branchly_bundle('t/r')")).read("d/a"), "1");
}

TEST_F(Transactions, ASavepointUndoesACommitOrAPackAndKeepsTheRest) {
  GitRepo git;
  Files files;
  for (int n = 0; n < 150; ++n) files[std::to_string(n)] = std::to_string(n);
  const std::string packed = git.commit("Many", files);
  db.exec("BEGIN; SELECT branchly_branch('t/r', 'kept')");
  const Row before = state();
  db.exec("SAVEPOINT s");
  const std::string id = db.value(kCommit);
  db.exec("SELECT branchly_unpack('t/r', $1)", Bytea{git.pack()});
  EXPECT_EQ(db.value("SELECT branchly_read('t/r', '7', rev => $1)", packed), "7");
  db.exec("ROLLBACK TO s");
  EXPECT_EQ(db.sqlstate("SELECT branchly_read('t/r', '7', rev => $1)", packed), "42704");
  db.exec("ROLLBACK TO s");
  EXPECT_EQ(state(), before);
  EXPECT_EQ(db.value(kCommit), id);
  db.exec("SELECT branchly_unpack('t/r', $1)", Bytea{git.pack()});
  db.exec("COMMIT");
  EXPECT_EQ(other.value("SELECT branchly_read('t/r', '7', rev => $1)", packed), "7");
  EXPECT_EQ(other.value("SELECT branchly_read('t/r', 'd/a')"), "1");
}

TEST_F(Transactions, AStreamMayEndInAnyWay) {
  add_large_files();
  db.exec(
      "CREATE FUNCTION chunks() RETURNS SETOF bytea LANGUAGE sql STABLE AS "
      "$$SELECT 1; SELECT branchly_pack_stream('t/r')$$");
  const std::string declare = "DECLARE c CURSOR FOR SELECT length(branchly_pack_stream('t/r')); ";
  const std::string open = "BEGIN; " + declare;
  const std::string held = "BEGIN; DECLARE h CURSOR WITH HOLD FOR SELECT branchly_pack_stream('t/r'); ";
  const std::string in_loop =
      "DO $$DECLARE c bytea; BEGIN FOR c IN SELECT branchly_pack_stream('t/r') LOOP COMMIT; END LOOP; END$$";
  for (const std::string& script : Row{
           "SELECT length(branchly_pack_stream('t/r')) LIMIT 1",
           "SELECT length(chunks()) LIMIT 2",
           "SELECT (SELECT length(branchly_bundle_stream(r)) LIMIT 1) FROM unnest('{t/r,t/r}'::text[]) r",
           open + "FETCH c; CLOSE c; COMMIT",
           open + "FETCH c; COMMIT",
           open + "FETCH c; ROLLBACK",
           open + "SAVEPOINT s; FETCH c; ROLLBACK TO s; FETCH ALL c; COMMIT",
           "BEGIN; SAVEPOINT s; " + declare + "FETCH c; ROLLBACK TO s; COMMIT",
           "BEGIN; SAVEPOINT s; " + declare + "FETCH c; RELEASE s; FETCH c; COMMIT",
           held + "FETCH h; COMMIT; FETCH ALL h; CLOSE h",
           in_loop,
       }) {
    EXPECT_EQ(db.sqlstate(script), "00000") << script;
    EXPECT_EQ(db.take_notices(), Row{}) << script;
  }
  const std::string failing = "SELECT 1 / (length(branchly_pack_stream('t/r')) * 0)";
  EXPECT_EQ(db.sqlstate(failing), "22012");
  db.exec("DO $$BEGIN EXECUTE $q$" + failing + "$q$; EXCEPTION WHEN division_by_zero THEN NULL; END$$");
  EXPECT_EQ(
      db.sqlstate("SELECT pg_cancel_backend(pg_backend_pid() + 0 * length(branchly_pack_stream('t/r')))"),
      "57014");
  // A connection that ends in mid-stream.
  db.connect().exec(open + "FETCH c");
}

TEST_F(Transactions, ACursorKeepsItsSnapshotWhileTheRepositoryGoes) {
  add_large_files();
  db.exec(
      "SELECT branchly_create_repo('t/copy'); SELECT branchly_unbundle('t/copy', branchly_bundle('t/r'))");
  const std::string whole = db.value("SELECT branchly_pack('t/copy')");
  db.exec("BEGIN; DECLARE c CURSOR FOR SELECT branchly_pack_stream('t/copy')");
  std::string pack = db.value("FETCH c");
  other.exec("SELECT branchly_delete_repo('t/copy', confirm => true)");
  other.exec("VACUUM branchly.pages");
  for (const std::string& chunk : db.column("FETCH ALL c")) pack += chunk;
  db.exec("COMMIT");
  EXPECT_TRUE(pack == whole);
  EXPECT_TRUE(GitRepo().try_git({"index-pack", "--stdin", "--strict"}, pack).ok());
}

TEST_F(Transactions, CommitsToOneBranchQueueAndBothSurvive) {
  EXPECT_EQ(race(kCommit, R"(SELECT branchly_commit('t/r', 'Second', '{"d/b": "2"}'))"), "00000");
  EXPECT_EQ(db.column("SELECT path FROM branchly_files('t/r', 'd')"), (Row{"d/a", "d/b"}));
}

TEST_F(Transactions, TheWaiterFailsIfItExpectedTheOldTip) {
  const std::string tip = db.value("SELECT branchly_resolve('t/r')");
  const std::string expecting =
      "SELECT branchly_commit('t/r', 'm', allow_empty => true, expected => '" + tip + "')";
  EXPECT_EQ(race(kCommit, expecting), "VC001");
}

TEST_F(Transactions, TheWaiterFailsAtRepeatableRead) {
  other.exec("SET default_transaction_isolation = 'repeatable read'");
  EXPECT_EQ(race(kCommit, kCommit), "40001");
}

TEST_F(Transactions, AWaitingCommitCanBeCancelled) {
  EXPECT_EQ(race(kCommit, kCommit,
                 concat("SELECT pg_cancel_backend(", std::to_string(other.backend_pid()), ")").c_str()),
            "57014");
  db.exec("ROLLBACK");
  EXPECT_EQ(other.sqlstate(kCommit), "00000");
}

TEST_F(Transactions, OtherBranchesAndReadersDoNotWait) {
  db.exec("SELECT branchly_branch('t/r', 'side')");
  db.exec("BEGIN; SELECT branchly_branch('t/r', 'mine')");
  const std::string id = db.value(kCommit);
  other.exec("SET lock_timeout = '5s'");
  EXPECT_EQ(other.value("SELECT branchly_read('t/r', 'd/a', missing_ok => true)"), kNull);
  // The very same objects.
  EXPECT_EQ(
      other.value(
          R"(SELECT branchly_commit('t/r', 'Add', '{"d/a": "1"}', branch => 'side', at => '2026-01-31Z'))"),
      id);
  other.exec("SELECT branchly_branch('t/r', 'yours')");
  db.exec("COMMIT");
}

TEST_F(Transactions, OneOfTwoRivalRefsIsCreated) {
  const auto branch = [](const std::string& name) { return "SELECT branchly_branch('t/r', '" + name + "')"; };
  EXPECT_EQ(race(branch("same"), branch("same")), "42710");
  EXPECT_EQ(race(branch("x"), branch("x/y")), "42710");
  EXPECT_EQ(race(branch("p/q"), branch("p")), "42710");
  EXPECT_EQ(race(branch("m"), branch("m/n"), "ROLLBACK"), "00000");
  other.exec("SET default_transaction_isolation = 'repeatable read'");
  EXPECT_EQ(race(branch("r"), branch("r/s")), "42710");
  EXPECT_EQ(race(branch("t"), branch("t")), "40001");
  EXPECT_EQ(db.column("SELECT name FROM branchly_branches('t/r')"),
            (Row{"m/n", "main", "p/q", "r", "same", "t", "x"}));
}

TEST_F(Transactions, CreatingAndDeletingARepositoryMeetOtherWriters) {
  const std::string create = "SELECT branchly_create_repo('t/new')";
  const std::string remove = "SELECT branchly_delete_repo('t/new', confirm => true)";
  const std::string write = R"(SELECT branchly_commit('t/new', 'm', '{"a": "1"}'))";
  const Row before = state();
  EXPECT_EQ(race(create, create), "42710");
  EXPECT_EQ(race(write, remove), "00000");
  db.exec(create);
  EXPECT_EQ(race(remove, write), "42704");
  EXPECT_EQ(state(), before);
}

}  // namespace branchly::test::transactions_test
