// What an application or a DBA does to Branchly's tables, and PostgreSQL's executor would see to.
#include <gmock/gmock.h>

#include <future>

#include "support/pg/site.hpp"

namespace branchly::test::executor_test {

using testing::HasSubstr;

struct Executor : Site {
  Executor() {
    db.exec(R"(CREATE TABLE log (entry text); GRANT INSERT ON log TO PUBLIC;
               CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
                 $$ BEGIN INSERT INTO public.log VALUES (TG_NAME || ' ' || current_user); RETURN NULL; END $$)");
  }
  Row log() {
    return db.column("WITH taken AS (DELETE FROM log RETURNING entry) SELECT entry FROM taken ORDER BY 1");
  }
};

TEST_F(Executor, TriggersOfEveryKindFireAsTheCaller) {
  db.exec(
      R"(CREATE TRIGGER a_statement AFTER UPDATE ON branchly.refs FOR EACH STATEMENT EXECUTE FUNCTION note();
             CREATE TRIGGER b_column AFTER UPDATE OF oid ON branchly.refs FOR EACH ROW EXECUTE FUNCTION note();
             CREATE TRIGGER c_transition AFTER INSERT ON branchly.reflog REFERENCING NEW TABLE AS added EXECUTE FUNCTION note();
             CREATE TRIGGER d_usage AFTER INSERT OR UPDATE ON branchly.usage FOR EACH ROW EXECUTE FUNCTION note();
             CREATE CONSTRAINT TRIGGER e_deferred AFTER INSERT OR UPDATE ON branchly.usage INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note();
             CREATE TRIGGER never AFTER UPDATE OF name ON branchly.refs FOR EACH ROW EXECUTE FUNCTION note();
             CREATE RULE f_rule AS ON INSERT TO branchly.changes DO ALSO INSERT INTO log VALUES ('f_rule ' || current_user))");
  const std::string writer = role("writer", "write");
  db.connect(writer).exec(edit_sql("main", "a"));
  Row expected = {"a_statement ", "b_column ", "c_transition ", "d_usage ", "e_deferred ", "f_rule "};
  for (std::string& entry : expected) entry += writer;
  EXPECT_EQ(log(), expected);
}

TEST_F(Executor, AWriteThatATriggerSwallowsIsAnError) {
  const std::string before = id("main");
  db.exec("CREATE TRIGGER skip BEFORE INSERT ON branchly.objects FOR EACH ROW EXECUTE FUNCTION note()");
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a")), "VC003");
  EXPECT_EQ(id("main"), before);
}

TEST_F(Executor, ATriggerCannotPullTheRepositoryAway) {
  db.exec(
      R"(CREATE FUNCTION sweep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM branchly_gc('acme/site', '0'); RETURN NULL; END $$;
             CREATE TRIGGER sweep AFTER INSERT ON branchly.objects FOR EACH ROW EXECUTE FUNCTION sweep())");
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a")), "0A000");
}

TEST_F(Executor, AddedColumnsGetTheirDefaultsAndAlteredOnesAreRefused) {
  db.exec("ALTER TABLE branchly.refs ADD owner text NOT NULL DEFAULT 'nobody'");
  call("branch", "'draft'");
  EXPECT_EQ(db.column("SELECT DISTINCT owner FROM branchly.refs"), Row{"nobody"});
  for (const char* change :
       {"ALTER TABLE branchly.objects ALTER size TYPE text",
        "ALTER TABLE branchly.reflog ALTER action TYPE integer USING 1",
        "ALTER TABLE branchly.reflog DROP actor", "ALTER TABLE branchly.repos DROP CONSTRAINT repos_by_name",
        "ALTER TABLE branchly.refs DROP CONSTRAINT refs_pkey",
        "ALTER TABLE branchly.reflog RENAME TO old; CREATE VIEW branchly.reflog AS TABLE branchly.old"}) {
    db.exec(concat("BEGIN; ", change));
    EXPECT_EQ(db.sqlstate(edit_sql("main", "a")), "0A000") << change;
    db.exec("ROLLBACK");
  }
}

TEST_F(Executor, AWriterThatWaitedBehindASwapUsesTheNewTable) {
  Connection writer = db.connect();
  for (const std::string table : {"reflog", "refs", "repos", "objects"}) {
    const std::string before = id("main");
    db.exec(concat("BEGIN; LOCK branchly.", table, "; CREATE TABLE branchly.new (LIKE branchly.", table,
                   " INCLUDING ALL);", "INSERT INTO branchly.new TABLE branchly.", table));
    auto tip = std::async([&] { return writer.value(edit_sql("main", table)); });
    db.wait_until_blocked(writer);
    db.exec(concat("ALTER TABLE branchly.", table, " RENAME TO old_", table,
                   "; ALTER TABLE branchly.new RENAME TO ", table, "; COMMIT"));
    const std::string after = tip.get();
    EXPECT_EQ(db.row("SELECT old_oid, new_oid FROM branchly_reflog('acme/site') LIMIT 1"),
              Row({before, after}))
        << table;
    EXPECT_EQ(id("main"), after);
    EXPECT_EQ(db.rows(sql("fsck")), Rows());
  }
}

TEST_F(Executor, PgRepackRunsBesideWriters) {
  if (!db.can_install("pg_repack")) GTEST_SKIP() << "this server has no pg_repack";
  db.exec("CREATE EXTENSION pg_repack");
  Process repack({"pg_repack", "--no-order", "--schema=branchly"}, {.env = db.env()});
  int64_t commits = 1;
  for (; repack.running(); ++commits) edit("main", "a");
  const RunResult result = repack.wait();
  ASSERT_TRUE(result.ok()) << result.err;
  EXPECT_THAT(result.err, HasSubstr("branchly.usage"));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_log('acme/site')"), commits);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_reflog('acme/site')"), commits);
  EXPECT_EQ(
      db.value("SELECT loose_objects = (SELECT count(*) FROM branchly.objects) FROM branchly_usage('acme')"),
      "t");
  EXPECT_EQ(db.rows(sql("fsck")), Rows());
}

}  // namespace branchly::test::executor_test
