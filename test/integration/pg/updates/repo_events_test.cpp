// Renames and deletions of whole repositories, as the feed and hooks see them; and the feed on a standby.
#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::repo_events_test {

struct RepoEvents : Site {
  RepoEvents() {
    tip = edit("main", "a");
    call("tag", "'v1'");
    cursor = db.column("SELECT cursor FROM branchly_changes()").back();
    db.exec(R"(CREATE TABLE calls (n serial, repo text, ref text, old_oid text, new_oid text, files bigint);
      CREATE FUNCTION note(text, text, text, text) RETURNS void LANGUAGE sql AS
        'INSERT INTO calls (repo, ref, old_oid, new_oid, files) SELECT $1, $2, $3, $4, count(*) FROM branchly_changed_files($1, $3, $4)';
      SELECT branchly_add_hook('acme', 'after_update', 'note'))");
  }

  Rows changes(const std::string& role = kSuperuser) {
    return db.connect(role).rows("SELECT repo, ref, old_oid, new_oid FROM branchly_changes($1)", cursor);
  }

  std::string tip;
  std::string cursor;
};

TEST_F(RepoEvents, EachRefGoesUnderTheOldNameAndComesUnderTheNew) {
  call("alter_repo", "name => 'shop'");
  db.exec("SELECT branchly_delete_repo('acme/shop', true)");
  const Rows expected = {
      {"acme/site", "refs/heads/main", tip, kNull}, {"acme/site", "refs/tags/v1", tip, kNull},
      {"acme/shop", "refs/heads/main", kNull, tip}, {"acme/shop", "refs/tags/v1", kNull, tip},
      {"acme/shop", "refs/heads/main", tip, kNull}, {"acme/shop", "refs/tags/v1", tip, kNull}};
  EXPECT_EQ(changes(), expected);
  EXPECT_EQ(db.rows("SELECT repo, ref, old_oid, new_oid FROM calls WHERE files = 1 ORDER BY n"), expected);
}

TEST_F(RepoEvents, ADeletedRepositoryIsShownOnlyToWhoCouldReadIt) {
  const std::string reader = role("reader", "read");
  const std::string barred = role("barred", "read");
  db.exec(
      "SELECT branchly_create_policy('bar', format('name <> %L OR current_user <> %L', 'site', $1::text))",
      barred);
  call("delete_repo", "true");
  EXPECT_EQ(changes(reader).size(), 2U);
  EXPECT_EQ(changes(barred), Rows());
  EXPECT_EQ(changes(role("neighbour", "admin", "globex")), Rows());
}

TEST_F(RepoEvents, OfADeletedRepositoryExpireAndALateConsumerIsTold) {
  call("delete_repo", "true");
  db.exec(
      "SET branchly.change_retention = 0; SELECT branchly_gc(branchly_create_repo('globex/site', "
      "initial_commit => false))");
  EXPECT_EQ(db.sqlstate("SELECT branchly_changes($1)", cursor), "42704");
  db.exec("SET branchly.reflog_retention = 0; SELECT branchly_gc('globex/site')");
  EXPECT_EQ(
      db.row("SELECT (SELECT count(*) FROM branchly.changes), (SELECT count(*) FROM branchly.deleted_repos)"),
      Row({"0", "0"}));
}

TEST(StandbyFeed, GoesOnBesideAnOpenSavepoint) {
  const Cluster primary;
  Database db({.server = primary.server()});
  db.exec("CREATE TABLE other (n integer); SELECT branchly_create_repo('acme/site')");
  const Cluster standby(primary.server(), {});
  Connection bystander = db.connect();
  bystander.exec("BEGIN; INSERT INTO other VALUES (1); SAVEPOINT inside; INSERT INTO other VALUES (2)");
  db.exec(Site::edit_sql("main", "a"));
  const std::string cursor = db.column("SELECT cursor FROM branchly_changes()").back();
  const std::string tip = db.value(Site::edit_sql("main", "a"));
  Connection replica(standby.server().conninfo(db.name()));
  ASSERT_TRUE(eventually([&] { return replica.value("SELECT branchly_resolve('acme/site')") == tip; }));
  EXPECT_EQ(replica.column("SELECT new_oid FROM branchly_changes($1)", cursor), Row{tip});
}

}  // namespace branchly::test::repo_events_test
