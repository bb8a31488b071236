// Rows that reach another cluster, by logical replication or by COPY, and what a restore must not be stopped
// by.
#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::copies_test {

using testing::ElementsAre;
using testing::HasSubstr;

// The two clusters number their roles differently.
struct Copies : testing::TestWithParam<bool> {
  Copies() {
    from.exec(R"(CREATE ROLE leaver; CREATE ROLE old_name LOGIN; CREATE ROLE outsider LOGIN;
      SELECT branchly_create_repo('acme/site');
      SELECT branchly_commit('acme/site', 'Secret', '{"key": "for acme only"}'), branchly_gc('acme/site');
      SELECT branchly_grant('leaver', 'acme', 'admin'), branchly_grant('old_name', 'acme', 'write');
      SELECT branchly_protect('acme/site', 'main', roles => '{leaver,old_name}'))");
    orphan = token_of("leaver");
    token = token_of("old_name");
    from.exec("CREATE ROLE second; SELECT branchly_grant('second', 'acme', 'read'); DROP ROLE second");
    from.exec("DROP ROLE leaver; ALTER ROLE old_name RENAME TO member");
    from.exec("DO $$ BEGIN FOR n IN 1..300 LOOP PERFORM txid_current(); COMMIT; END LOOP; END $$");
    to.exec("CREATE ROLE stranger LOGIN; CREATE ROLE outsider LOGIN; CREATE ROLE member LOGIN");
    EXPECT_EQ(to.value("SELECT 'stranger'::regrole::oid"),
              from.value("SELECT min(role::oid) FROM branchly.grants"));
  }

  std::string token_of(const std::string& role) {
    from.exec("SET ROLE " + role);
    std::string secret = from.value("SELECT branchly_create_token('acme', 'write')");
    from.exec("RESET ROLE");
    return secret;
  }

  void expect_same_roles() {
    const char* read = "SELECT branchly_read_text('acme/site', 'key')";
    EXPECT_EQ(to.connect("member").value(read), "for acme only");
    for (const char* role : {"stranger", "outsider"})
      EXPECT_EQ(to.connect(role).sqlstate(read), "42704") << role;
    EXPECT_EQ(to.row("SELECT branchly_use_token($1), branchly_use_token($2)", token, orphan),
              Row({"t", "f"}));
    EXPECT_EQ(to.column("SELECT role FROM branchly.grants"), Row{"member"});
    EXPECT_EQ(to.value("SELECT maker FROM branchly_tokens()"), "member");
    EXPECT_EQ(to.value("SELECT roles FROM branchly_rules('acme/site')"), "{member}");
  }

  void catch_up() {
    const std::string position = from.value("SELECT pg_current_wal_insert_lsn()");
    ASSERT_TRUE(eventually([&] {
      return to.value("SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel") == "t" &&
             from.value("SELECT bool_and(replay_lsn >= $1) FROM pg_stat_replication", position) == "t";
    })) << subscriber.log();
  }

  Cluster publisher{{"wal_level=logical"}};
  Cluster subscriber{{"wal_retrieve_retry_interval=20", "wal_receiver_status_interval=1",
                      "max_sync_workers_per_subscription=3"}};
  Database from{{.server = publisher.server()}};
  Database to{{.server = subscriber.server()}};
  std::string orphan;
  std::string token;
};

INSTANTIATE_TEST_SUITE_P(, Copies, testing::Bool(),
                         [](const auto& each) { return each.param ? "Binary" : "Text"; });

TEST_P(Copies, LogicalReplicationMovesContentRolesAndTheFeed) {
  from.exec("CREATE PUBLICATION move FOR ALL TABLES");
  to.exec(concat("CREATE SUBSCRIPTION move CONNECTION ",
                 to.value("SELECT quote_literal($1::text)", from.conninfo()),
                 " PUBLICATION move WITH (binary = ", GetParam() ? "true" : "false", ")"));
  catch_up();
  from.exec("SELECT branchly_grant('outsider', 'acme', 'read'), branchly_grant('outsider', 'acme', 'write')");
  catch_up();
  EXPECT_EQ(to.connect("outsider").sqlstate("SELECT branchly_branch('acme/site', 'x', 'none')"), "42704");
  EXPECT_EQ(to.value("SELECT permission FROM branchly.grants WHERE role = 'outsider'::regrole"), "write");
  from.exec("SELECT branchly_revoke('outsider', 'acme')");
  from.connect("member").exec(
      R"(SELECT branchly_commit('acme/site', 'Old', '{"b": "old"}'), branchly_gc('acme/site'))");
  const std::string old_cursor = from.column("SELECT cursor FROM branchly_changes()").back();
  catch_up();
  to.exec("DROP SUBSCRIPTION move");

  expect_same_roles();
  EXPECT_EQ(to.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
  EXPECT_EQ(to.sqlstate("SELECT branchly_changes($1)", old_cursor), "42704");
  to.connect("member").exec(R"(SELECT branchly_commit('acme/site', 'New', '{"b": "new"}'))");
  EXPECT_EQ(to.column("SELECT new_oid FROM branchly_changes()"),
            to.column("SELECT oid FROM branchly_log('acme/site') ORDER BY version"));
  const std::string cursor = to.column("SELECT cursor FROM branchly_changes()").back();
  to.exec("DO $$ BEGIN FOR n IN 1..600 LOOP PERFORM txid_current(); COMMIT; END LOOP; END $$");
  EXPECT_EQ(to.rows("SELECT * FROM branchly_changes($1)", cursor), Rows());
}

Rows trigger_modes(Connection& db) {
  return db.rows(
      "SELECT tgrelid::regclass::text, tgenabled FROM pg_trigger WHERE tgname ^@ 'branchly' ORDER BY 1");
}

TEST(Restore, WithTriggersDisabledLeavesOursFiringAsTheyDid) {
  Database source;
  source.exec("SELECT branchly_create_repo('acme/site'), branchly_grant(current_user, 'acme', 'read')");
  Database target;
  const Rows modes = trigger_modes(target);
  ASSERT_EQ(modes.size(), 4U);
  const std::string script =
      output_of({"pg_dump", "--data-only", "--disable-triggers"}, {.env = source.env()});
  ASSERT_THAT(script, HasSubstr("branchly.changes ENABLE TRIGGER ALL"));
  output_of({"psql", "-Xq", "-v", "ON_ERROR_STOP=1"}, {.input = script, .env = target.env()});
  EXPECT_EQ(trigger_modes(target), modes);
  EXPECT_EQ(target.column("SELECT repo FROM branchly_repos()"), Row{"acme/site"});
}

TEST(Restore, ASubscribersFeedRefusesWhileItsTriggerHasLostItsMode) {
  const Cluster publisher({"wal_level=logical"});
  const Cluster subscriber;
  Database from({.server = publisher.server()});
  Database to({.server = subscriber.server()});
  // This connection has not loaded the library.
  to.connect().exec("ALTER TABLE branchly.changes ENABLE TRIGGER ALL");
  to.exec("SELECT branchly_create_repo('acme/site')");
  EXPECT_EQ(to.rows("SELECT * FROM branchly_changes()").size(), 1U);

  from.exec("CREATE PUBLICATION feed FOR TABLE branchly.changes");
  to.exec(concat("CREATE SUBSCRIPTION feed CONNECTION ",
                 to.value("SELECT quote_literal($1::text)", from.conninfo()),
                 " PUBLICATION feed WITH (enabled = false, create_slot = false, slot_name = none)"));
  const SqlError refusal = to.error("SELECT * FROM branchly_changes()");
  EXPECT_EQ(refusal.sqlstate, "0A000");
  to.exec(
      refusal.hint.substr(refusal.hint.find("ALTER"), refusal.hint.size() - refusal.hint.find("ALTER") - 1));
  EXPECT_EQ(to.rows("SELECT * FROM branchly_changes()").size(), 1U);
  to.exec("DROP SUBSCRIPTION feed");
}

TEST_P(Copies, CopyBringsEachRoleByItsName) {
  for (const std::string& table : from.column("SELECT unnest(extconfig)::regclass FROM pg_extension")) {
    const std::string format = GetParam() ? " (FORMAT binary)" : "";
    output_of({"psql", "-Xc", concat("COPY ", table, " FROM STDIN", format)},
              {.input = output_of({"psql", "-Xc", concat("COPY ", table, " TO STDOUT", format)},
                                  {.env = from.env()}),
               .env = to.env()});
  }
  expect_same_roles();
}

struct Restoring : Site {
  void restore(const Database& copy, Arguments options = {}) const {
    options.insert(options.begin(),
                   {"pg_restore", "--exit-on-error", "--single-transaction", "--dbname", copy.name()});
    output_of(options, {.input = output_of({"pg_dump", "--format=custom", "--compress=0"}, {.env = db.env()}),
                        .env = copy.env()});
  }
};

TEST_F(Restoring, RefreshesAnOrdinaryRolesViewWithTheTablesClosed) {
  const std::string app = role("app", "read");
  db.exec(concat("GRANT CREATE ON SCHEMA public TO ", app,
                 "; REVOKE SELECT ON ALL TABLES IN SCHEMA branchly FROM PUBLIC;",
                 "GRANT SELECT (id) ON branchly.repos TO PUBLIC"));
  db.connect(app).exec("CREATE MATERIALIZED VIEW history AS SELECT oid FROM branchly_log('acme/site')");
  Database copy({.extension = false});
  restore(copy);
  EXPECT_EQ(copy.value("TABLE history"), id("main"));
}

TEST_F(Restoring, WithoutOwnersLeavesAHookThatFsckShows) {
  const std::string app = role("app", "admin");
  db.exec("GRANT CREATE ON SCHEMA public TO " + app);
  db.connect(app).exec(
      "CREATE FUNCTION on_update(text, text, text, text) RETURNS int RETURN 1; SELECT "
      "branchly_add_hook('acme', 'after_update', 'on_update')");
  Database copy({.extension = false});
  restore(copy, {"--no-owner"});
  EXPECT_THAT(copy.row(sql("fsck")),
              ElementsAre("hook", "public.on_update", HasSubstr("branchly_remove_hook")));
  copy.exec(
      "SELECT branchly_remove_hook('acme', 'after_update', 'on_update'), branchly_add_hook('acme', "
      "'after_update', 'on_update')");
  EXPECT_EQ(copy.rows(sql("fsck")), Rows());
  EXPECT_EQ(copy.sqlstate(edit_sql("main", "a")), "00000");
}

TEST_F(Restoring, BringsBackAnObjectTooLargeForARow) {
  db.exec("SET branchly.max_object_size = '600MB'");
  const std::string blob = call("write_blob", "repeat('x', 520 << 20)::bytea");
  EXPECT_EQ(state("alter_repo", "description => repeat('x', 17 << 20)"), "54000");
  Database copy({.extension = false});
  restore(copy);
  EXPECT_EQ(copy.value("SELECT size FROM branchly_object('acme/site', $1)", blob), std::to_string(520 << 20));
}

}  // namespace branchly::test::copies_test
