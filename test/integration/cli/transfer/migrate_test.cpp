#include <gmock/gmock.h>

#include <thread>

#include "support/pg/programs.hpp"
#include "support/random_history.hpp"

namespace branchly::test::migrate_test {

using testing::HasSubstr;
using testing::IsEmpty;

// Every row of every table, as text. The change feed stays behind.
Row contents(Database& db) {
  Row all;
  for (const std::string& table : db.column("SELECT tablename FROM pg_tables WHERE schemaname = 'branchly' "
                                            "AND tablename NOT IN ('changes', 'deleted_repos') ORDER BY 1")) {
    for (const std::string& row : db.column("SELECT md5(t::text) FROM branchly." + table + " t ORDER BY 1"))
      all.push_back(concat(table, " ", row));
  }
  return all;
}

void commit(Database& db, const std::string& repo, const std::string& content) {
  db.exec("SELECT branchly_commit($1, 'Edit', jsonb_build_object('file', $2::text))", repo, content);
}

void add_packed_repo(Database& db, const std::string& repo) {
  const GitRepo git;
  make_history(git, {.commits = 60});
  db.exec("SELECT branchly_create_repo($1, initial_commit => false)", repo);
  db.exec("SELECT branchly_unbundle($1, $2)", repo, Bytea{git.bundle()});
}

struct Migrate : testing::Test {
  Arguments command(const Arguments& more = {}) const {
    Arguments argv{"build/branchly", "migrate", "--from", from.conninfo(), "--to", to.conninfo()};
    argv.insert(argv.end(), more.begin(), more.end());
    return argv;
  }
  RunResult migrate(const Arguments& more = {}) const { return run(command(more)); }

  // Starts a migration, and returns once it waits for `holder`, which has locked the destination's pages.
  std::unique_ptr<Process> start_blocked(Connection& holder) {
    holder.exec("BEGIN; LOCK branchly.pages IN SHARE MODE");
    auto process = std::make_unique<Process>(command());
    while (process->running() && to.number("SELECT count(*) FROM pg_stat_activity WHERE datname = "
                                           "current_database() AND wait_event_type = 'Lock'") == 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return process;
  }

  Database from;
  Database to;
};

TEST_F(Migrate, CarriesEveryRowEvenOfTablesAddedLater) {
  for (Database* db : {&from, &to}) {
    db->exec(R"(CREATE TABLE branchly.later (tenant text, repo_id uuid, "Odd name" text[], who regrole);
                CREATE TABLE branchly.global (at timestamptz))");
  }
  to.exec("ALTER DATABASE " + quote_identifier(to.name()) + " SET TimeZone = 'Asia/Tokyo'");
  add_packed_repo(from, "acme/site");
  commit(from, "acme/site", "loose");
  const std::string role = from.create_role("Reader's");
  from.exec("SELECT branchly_grant($1, 'acme', 'read'), branchly_grant($1, 'acme', 'write', 'site')", role);
  from.exec(R"(SELECT branchly_create_repo('other/site'), branchly_create_token('acme', 'read');
               INSERT INTO branchly.later SELECT tenant, repo_id, '{"a,b", NULL}', role FROM branchly.grants;
               INSERT INTO branchly.global VALUES ('2020-01-01'))");
  ASSERT_EQ(migrate().err, "");
  EXPECT_EQ(contents(to), contents(from));
  EXPECT_EQ(to.number("SELECT count(*) FROM branchly.changes"), 0);
  EXPECT_THAT(to.rows("SELECT * FROM branchly_fsck('acme/site')"), IsEmpty());
  EXPECT_THAT(migrate().out, HasSubstr("0 copied, 2 unchanged, 0 deleted; 0 bytes sent"));

  const std::string written =
      "SELECT xmin::text FROM branchly.pages UNION SELECT xmin::text FROM branchly.objects";
  const Row before = to.column(written);
  from.exec("SELECT branchly_revoke($1, 'acme'), branchly_delete_branch('acme/site', 'c1')", role);
  EXPECT_THAT(migrate().out, HasSubstr("1 copied, 1 unchanged"));
  EXPECT_EQ(contents(to), contents(from));
  EXPECT_THAT(to.column(written), testing::UnorderedElementsAreArray(before));
}

TEST_F(Migrate, ATenantLeavesTheOthersAlone) {
  from.exec("SELECT branchly_create_repo('acme/site'), branchly_create_repo('acme2/site')");
  to.exec("SELECT branchly_create_repo('resident/site'), branchly_create_repo('acme/own')");
  const std::string repos = "SELECT repo FROM branchly_repos()";
  EXPECT_THAT(migrate({"--tenant", "acme"}).err, HasSubstr("acme/own is only at the destination"));
  EXPECT_EQ(to.column(repos), (Row{"acme/own", "acme/site", "resident/site"}));
  EXPECT_THAT(migrate({"--tenant", "resident", "--prune"}).err, HasSubstr("no tenant \"resident\""));
  EXPECT_TRUE(migrate({"--prune"}).ok());
  EXPECT_EQ(to.column(repos), (Row{"acme/site", "acme2/site", "resident/site"}));
}

TEST_F(Migrate, ASharedPackStaysUntilItsLastUserGoes) {
  add_packed_repo(from, "acme/site");
  from.exec(R"(SELECT branchly_create_repo('acme/fork'), branchly_create_repo('acme/stays');
               INSERT INTO branchly.packs SELECT (jsonb_populate_record(p, jsonb_build_object('repo_id', id))).*
                 FROM branchly.packs p, branchly.repos WHERE name = 'fork')");
  for (const char* repo : {"acme/site", "acme/fork"}) {
    EXPECT_GT(from.number("SELECT count(*) FROM branchly.pages"), 0);
    ASSERT_EQ(migrate().err, "");
    from.exec("SELECT branchly_delete_repo($1, true)", repo);
    ASSERT_EQ(migrate({"--prune"}).err, "");
    EXPECT_EQ(contents(to), contents(from));
  }
}

TEST_F(Migrate, CatchesUpWithWhatChangesWhileItRuns) {
  from.exec("SELECT branchly_create_repo('acme/' || name) FROM unnest('{a,b,edited,gone}'::text[]) AS name");
  ASSERT_EQ(migrate().err, "");
  add_packed_repo(from, "acme/packed");
  Connection holder = to.connect();
  const auto migration = start_blocked(holder);
  commit(from, "acme/edited", "meanwhile");
  from.exec(R"(SELECT branchly_alter_repo('acme/a', name => 'c');
               SELECT branchly_alter_repo('acme/b', name => 'a');
               SELECT branchly_alter_repo('acme/c', name => 'b');
               SELECT branchly_delete_branch('acme/packed', 'c1');
               SELECT branchly_delete_repo('acme/gone', true);
               SELECT branchly_create_repo('acme/gone'))");
  holder.exec("COMMIT");
  EXPECT_EQ(migration->wait().err, "");
  EXPECT_EQ(contents(to), contents(from));
}

TEST_F(Migrate, ResumesAfterBeingKilled) {
  add_packed_repo(from, "acme/site");
  Connection holder = to.connect();
  const auto migration = start_blocked(holder);
  migration->kill(SIGKILL);
  EXPECT_FALSE(migration->wait().ok());
  holder.exec("COMMIT");
  EXPECT_THAT(contents(to), IsEmpty());
  EXPECT_EQ(migrate().err, "");
  EXPECT_EQ(contents(to), contents(from));
}

TEST_F(Migrate, RefusesToLoseOrMisreadAnything) {
  for (Database* db : {&from, &to}) db->exec("SELECT branchly_create_repo('acme/site')");
  EXPECT_THAT(migrate().err, HasSubstr("another repository called \"acme/site\""));
  ASSERT_TRUE(migrate({"--prune"}).ok());

  commit(to, "acme/site", "after the switch");
  EXPECT_THAT(migrate().err, HasSubstr("written to at the destination"));
  EXPECT_EQ(to.value("SELECT branchly_read_text('acme/site', 'file')"), "after the switch");
  ASSERT_TRUE(migrate({"--force"}).ok());
  EXPECT_EQ(contents(to), contents(from));

  EXPECT_THAT(run({"build/branchly", "migrate", "--from", from.conninfo(from.create_role("plain")), "--to",
                   to.conninfo()})
                  .err,
              HasSubstr("permission denied"));
  to.exec("UPDATE pg_extension SET extversion = '99' WHERE extname = 'branchly'");
  EXPECT_THAT(migrate().err, HasSubstr("and the destination 99"));
}

TEST(MigrateRoles, TravelByNameAndAreListedIfMissing) {
  const Cluster cluster;
  Database from;
  Database to({.server = cluster.server()});
  const std::string role = from.create_role("editor");
  from.exec("SELECT branchly_create_repo('acme/site'), branchly_grant($1, 'acme', 'read')", role);
  const Arguments command{"build/branchly", "migrate",     "--from",   from.conninfo(),
                          "--to",           to.conninfo(), "--tenant", "acme"};
  EXPECT_THAT(run(command).err, HasSubstr("lacks these roles: " + role));
  EXPECT_THAT(contents(to), IsEmpty());
  to.exec("CREATE ROLE " + quote_identifier(role) + " LOGIN");
  ASSERT_EQ(run(command).err, "");
  EXPECT_EQ(to.connect(role).column("SELECT repo FROM branchly_repos()"), Row{"acme/site"});
}

}  // namespace branchly::test::migrate_test
