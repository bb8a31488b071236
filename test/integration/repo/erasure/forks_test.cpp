// Erasure and forks: which are reported, and what they refuse.
#include <future>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::erasure_forks_test {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* kKey = R"('{"key.pem": "not for anyone"}')";

struct ErasureAndForks : Site {
  ErasureAndForks() { call("commit", concat("'Oops', ", kKey)); }

  static Row copies(Connection& in, const std::string& arguments = "'{key.pem}'") {
    return in.column("SELECT kind || ' ' || coalesce(name, '?') FROM branchly_erase('acme/site', " +
                     arguments + ") WHERE kind IN ('fork', 'other_tenant')");
  }
  void fork(const std::string& from, const std::string& to, const Parameter& format = nullptr) {
    db.exec("SELECT branchly_fork($1, $2, $3)", from, to, format);
  }
  static bool refuses(Connection& in, const std::string& repo,
                      const std::string& content = "not for anyone") {
    in.exec("BEGIN");
    const std::string state = in.sqlstate("SELECT branchly_write_blob($1, $2)", repo, Bytea{content});
    in.exec("ROLLBACK");
    EXPECT_THAT(state, testing::AnyOf("00000", "VC003"));
    return state == "VC003";
  }
  void lift(const std::string& repo) {
    db.exec("SELECT branchly_lift_erasure($1, id) FROM branchly_erasures($1)", repo);
  }
};

TEST_F(ErasureAndForks, AForkInFlightIsReportedAndSoIsItsLikeFromAnotherFork) {
  fork("acme/site", "acme/first");
  Connection open = db.connect();
  open.exec(
      "BEGIN; SELECT branchly_fork('acme/site', 'acme/copy'), branchly_fork('acme/first', 'acme/second'), "
      "branchly_fork('acme/site', 'globex/copy'), branchly_create_repo('acme/unrelated')");
  EXPECT_THAT(copies(db), ElementsAre("fork acme/first", "fork acme/copy", "fork acme/second",
                                      "other_tenant globex/copy"));
}

TEST_F(ErasureAndForks, AForkThatWaitedGetsTheNewHistoryAndAnOlderSnapshotFails) {
  call("alter_repo", "description => 'not for anyone'");
  Connection fixed = db.connect();
  fixed.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SAVEPOINT old; SELECT 1");
  Connection waiting = db.connect();
  db.exec("BEGIN");
  copies(db, "texts => '{anyone}'");
  auto forked =
      std::async(std::launch::async, [&] { return waiting.sqlstate(sql("fork", "'globex/copy'")); });
  db.wait_until_blocked(waiting);
  db.exec("COMMIT");
  ASSERT_EQ(forked.get(), "00000");
  EXPECT_EQ(db.row("SELECT description, branchly_read_text(repo, 'key.pem') FROM branchly_repos('globex')"),
            Row(2, "not for ***REMOVED***"));
  for (const char* arguments : {"'acme/late'", "'acme/late', 'sha1'", "'globex/late'"}) {
    EXPECT_EQ(fixed.sqlstate(sql("fork", arguments)), "40001") << arguments;
    fixed.exec("ROLLBACK TO old");
  }
}

TEST_F(ErasureAndForks, AMergeFromTheErasedRepositoryCannotBringTheContentBack) {
  db.exec("SELECT branchly_create_repo('acme/other')");
  const char* merge =
      "SELECT branchly_merge('acme/other', 'main', source_repo => 'acme/site', allow_unrelated => true)";
  Connection fixed = db.connect();
  fixed.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  Connection waiting = db.connect();
  db.exec("BEGIN");
  copies(db);
  auto merged = std::async(std::launch::async, [&] { return waiting.sqlstate(merge); });
  db.wait_until_blocked(waiting);
  db.exec("COMMIT");
  ASSERT_EQ(merged.get(), "00000");
  EXPECT_EQ(db.value("SELECT branchly_read_text('acme/other', 'key.pem', missing_ok => true)"), kNull);

  db.exec("SELECT branchly_delete_repo('acme/other', true)");
  fixed.exec("SELECT branchly_create_repo('acme/late')");
  EXPECT_EQ(
      fixed.sqlstate(
          "SELECT branchly_merge('acme/late', 'main', source_repo => 'acme/site', allow_unrelated => true)"),
      "40001");
}

TEST_F(ErasureAndForks, AMergeInFlightIsWaitedForAndReported) {
  db.exec("SELECT branchly_create_repo('acme/other')");
  Connection open = db.connect();
  open.exec(
      "BEGIN; SELECT branchly_merge('acme/other', 'main', source_repo => 'acme/site', allow_unrelated => "
      "true)");
  Connection eraser = db.connect();
  auto reported = std::async(std::launch::async, [&] { return copies(eraser); });
  ASSERT_TRUE(eventually([&] {
    return db.value("SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1", eraser.backend_pid()) ==
           "Extension";
  }));
  open.exec("COMMIT");
  EXPECT_THAT(reported.get(), ElementsAre("fork acme/other"));
}

TEST_F(ErasureAndForks, AnOlderSnapshotFailsAlsoAfterAnErasureUnderASavepoint) {
  Connection fixed = db.connect();
  fixed.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SAVEPOINT old; SELECT 1");
  call("alter_repo", "description => 'A newer row'");
  db.exec("BEGIN; " + edit_sql("main", "page") + "; SAVEPOINT erasing");
  copies(db);
  db.exec("COMMIT");
  for (const std::string& statement : {sql("fork", "'acme/late'"), sql("branch", "'back'")}) {
    EXPECT_EQ(fixed.sqlstate(statement), "40001") << statement;
    fixed.exec("ROLLBACK TO old");
  }
}

TEST_F(ErasureAndForks, TheResultTellsNothingOfWhatTheCallerMayNotRead) {
  const std::string name = db.create_role("admin");
  db.exec("SELECT branchly_grant($1, 'acme', 'admin', 'site'), branchly_grant($1, 'open', 'read')", name);
  fork("acme/site", "acme/hidden");
  fork("acme/site", "globex/hidden");
  fork("acme/site", "open/copy");
  db.exec(
      R"(SELECT branchly_commit(repo, 'Add', '{"own": "only in forks"}') FROM branchly_repos() WHERE repo <> 'acme/site')");
  Connection open = db.connect();
  open.exec("BEGIN; SELECT branchly_fork('acme/site', 'globex/coming')");
  Connection admin = db.connect(name);
  EXPECT_THAT(copies(admin, "'{key.pem}', dry_run => true"), ElementsAre("fork ?", "other_tenant open/copy"));
  // A hidden repository is not searched, or its files could be spelt out letter by letter.
  EXPECT_THAT(copies(admin, "texts => '{only in}', dry_run => true"), ElementsAre("other_tenant open/copy"));
  db.exec("SET branchly.tenant = acme");
  EXPECT_THAT(copies(db), ElementsAre("fork acme/hidden"));
}

TEST_F(ErasureAndForks, WhatOnlyTheReflogOrNothingReachesCountsToo) {
  call("branch", "'oops'");
  call("commit", R"('Add', '{"keys/a": "the first key", "keys/b": "not for anyone"}', branch => 'oops')");
  const std::string blob = id("oops:keys/a");
  fork("acme/site", "acme/copy");
  fork("acme/site", "acme/converted", "sha1");
  call("delete_branch", "'oops'");
  db.exec("DELETE FROM branchly.reflog");
  const Rows planned = db.rows(sql("erase", "'{keys}', dry_run => true"));
  EXPECT_THAT(
      planned,
      ElementsAre(Row{"blob", kNull, blob, kNull}, ElementsAre("kept", "key.pem", testing::_, testing::_),
                  Row{"fork", "acme/converted", kNull, kNull}, Row{"fork", "acme/copy", kNull, kNull}));
  EXPECT_EQ(db.rows(sql("erase", "'{keys}'")), planned);
  EXPECT_EQ(state("merge", "'oops', source_repo => 'acme/copy'"), "VC003");
  EXPECT_TRUE(refuses(db, "acme/site", "the first key"));
  EXPECT_FALSE(refuses(db, "acme/site"));
}

TEST_F(ErasureAndForks, AConvertedForkRefusesTheFileAndTheMessage) {
  call("branch", "'talk', 'main~'");
  call("commit", "'It is tulip42', allow_empty => true, branch => 'talk'");
  fork("acme/site", "acme/stale", "sha1");
  copies(db, "'{key.pem}', texts => '{tulip42}'");
  fork("acme/site", "acme/copy", "sha1");
  fork("acme/copy", "acme/back", "sha256");
  EXPECT_TRUE(refuses(db, "acme/copy") && refuses(db, "acme/back"));
  for (const char* branch : {"main", "talk"})
    EXPECT_EQ(db.sqlstate("SELECT branchly_merge('acme/copy', $1, source_repo => 'acme/stale')", branch),
              "VC003");
  // Erasing there meets ids that are refused already.
  db.exec(
      "SELECT branchly_commit('acme/copy', 'Add', '{\"other\": \"another secret\"}'); "
      "SELECT branchly_erase('acme/copy', '{other}')");
  EXPECT_TRUE(refuses(db, "acme/copy", "another secret"));
  EXPECT_FALSE(refuses(db, "acme/site", "another secret"));
}

TEST_F(ErasureAndForks, ForksShareTheErasedIdsAndOutliveTheirKeeper) {
  for (int n = 0; n < 20; ++n) edit("main", "page");
  copies(db);
  const std::string count = "SELECT count(*) FROM branchly.erased_objects";
  const int64_t ids = db.number(count);
  ASSERT_EQ(ids, 22);
  fork("acme/site", "acme/a");
  for (const char* name : {"acme/b", "acme/c", "acme/d"}) fork("acme/a", name);
  EXPECT_EQ(db.number(count), ids);
  call("commit", R"('Add', '{"later": "erased later"}')");
  copies(db, "'{later}'");
  EXPECT_FALSE(refuses(db, "acme/a", "erased later"));

  const Database migrated;
  Connection there = migrated.connect();
  const auto migrate = [&] {
    output_of({"build/branchly", "migrate", "--from", db.conninfo(), "--to", migrated.conninfo(), "--prune"});
  };
  migrate();
  EXPECT_TRUE(refuses(there, "acme/d"));
  lift("acme/b");
  db.exec("SELECT branchly_delete_repo('acme/site', true)");
  EXPECT_EQ(db.number(count), ids);
  migrate();
  Database restored({.extension = false});
  Environment one_tenant = db.env();
  one_tenant["PGOPTIONS"] = "-c branchly.tenant=acme";
  psql(restored, output_of({"pg_dump"}, {.env = one_tenant}));
  for (Connection* in : std::initializer_list<Connection*>{&db, &there, &restored}) {
    EXPECT_TRUE(refuses(*in, "acme/a") && refuses(*in, "acme/c") && refuses(*in, "acme/d"));
    EXPECT_FALSE(refuses(*in, "acme/b"));
  }
  for (Row left{"acme/a", "acme/c", "acme/d"}; !left.empty();) {
    const std::string keeper = db.value(
        "SELECT DISTINCT tenant || '/' || name FROM branchly.repos JOIN branchly.erased_objects ON id = "
        "repo_id");
    lift(keeper);
    std::erase(left, keeper);
    EXPECT_FALSE(refuses(db, keeper));
    for (const std::string& repo : left) EXPECT_TRUE(refuses(db, repo));
  }
  EXPECT_EQ(db.number(count), 0);
}

TEST_F(ErasureAndForks, AForkInFlightIsAmongTheHeirs) {
  copies(db);
  fork("acme/site", "acme/a");
  // It shares no pack with the keeper, so only the erasure's own lock can make the deletion wait.
  Connection forking = db.connect();
  forking.exec("BEGIN; SELECT branchly_fork('acme/a', 'acme/b', 'sha1')");
  Connection deleting = db.connect();
  auto deleted =
      std::async(std::launch::async, [&] { return deleting.sqlstate(sql("delete_repo", "true")); });
  db.wait_until_blocked(deleting);
  forking.exec("COMMIT");
  EXPECT_EQ(deleted.get(), "00000");
  EXPECT_TRUE(refuses(db, "acme/a") && refuses(db, "acme/b"));

  // A snapshot from before the erasure was lifted still shows it in force.
  forking.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  lift("acme/a");
  lift("acme/b");
  forking.exec("SELECT branchly_fork('acme/a', 'acme/c'); COMMIT");
  EXPECT_TRUE(refuses(db, "acme/c"));
  EXPECT_THAT(db.rows("SELECT * FROM branchly.inherited_erasures"), IsEmpty());
}

}  // namespace branchly::test::erasure_forks_test
