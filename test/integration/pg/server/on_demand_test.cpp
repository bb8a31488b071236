// Table functions whose reader stops early, goes back, starts again or fails.
#include <gmock/gmock.h>

#include "base/bytes.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::on_demand_test {

using testing::HasSubstr;

constexpr const char* kCalls[] = {"branchly_log('t/r')",
                                  "branchly_log('t/r', path => 'd', author => '.')",
                                  "branchly_files('t/r', recursive => true)",
                                  "branchly_grep('t/r', 'line')",
                                  "branchly_diff('t/r', 'main~40', 'main')",
                                  "branchly_blame('t/r', 'long')",
                                  "branchly_refs('t/r')",
                                  "branchly_branches('t/r')",
                                  "branchly_tags('t/r')",
                                  "branchly_reflog('t/r', 'main')",
                                  "branchly_repos()"};

struct OnDemand : testing::Test {
  OnDemand() {
    db.exec(R"(SET branchly.auto_gc = off;
      SELECT branchly_create_repo('t/r'), branchly_create_repo('t/r1');
      SELECT branchly_create_repo('u/r' || n) FROM generate_series(1, 150) n;
      SELECT branchly_commit('t/r', 'Edit', jsonb_build_object('d/' || n % 7 || '/' || n, E'line one\nline ' || n,
                                                               'long', repeat(E'line\n', n))) FROM generate_series(1, 150) n;
      SELECT branchly_branch('t/r', 'b' || n), branchly_tag('t/r', 't' || n) FROM generate_series(1, 150) n)");
  }

  std::string plan(const std::string& query) { return concat_all(db.column("EXPLAIN " + query)); }
  static std::string concat_all(const Row& lines) {
    std::string text;
    for (const std::string& line : lines) text += line;
    return text;
  }

  Database db;
};

TEST_F(OnDemand, PagesAndCursorsGiveTheRowsOfTheWholeResult) {
  for (const char* call : kCalls) {
    SCOPED_TRACE(call);
    const std::string query = concat("SELECT * FROM ", call);
    const Rows all = db.rows(query);
    ASSERT_GT(all.size(), 30U);
    EXPECT_THAT(plan(query + " LIMIT 3"), HasSubstr("Branchly rows"));
    EXPECT_EQ(db.rows(query + " LIMIT 3 OFFSET 1"), Rows(all.begin() + 1, all.begin() + 4));

    db.exec("BEGIN; DECLARE c SCROLL CURSOR WITH HOLD FOR " + query);
    EXPECT_EQ(db.rows("FETCH 2 FROM c"), Rows(all.begin(), all.begin() + 2));
    EXPECT_EQ(db.rows("FETCH BACKWARD 5 FROM c"), Rows{all[0]});
    EXPECT_EQ(db.rows("FETCH 9 FROM c"), Rows(all.begin(), all.begin() + 9));
    EXPECT_EQ(db.rows("FETCH FIRST FROM c"), Rows{all[0]});
    db.exec("COMMIT");
    EXPECT_EQ(db.rows("FETCH ALL FROM c"), Rows(all.begin() + 1, all.end()));
    db.exec("CLOSE c; BEGIN; DECLARE c SCROLL CURSOR FOR " + query);
    EXPECT_EQ(db.rows("FETCH ALL FROM c"), all);
    EXPECT_EQ(db.rows("FETCH BACKWARD ALL FROM c"), Rows(all.rbegin(), all.rend()));
    db.exec("COMMIT");
  }
}

TEST_F(OnDemand, WhatLiesPastTheLimitIsNotRead) {
  const std::string last_file = db.value("SELECT branchly_resolve('t/r', 'main:d/6/97')");
  const std::string old_commit = db.value("SELECT branchly_resolve('t/r', 'main~100')");
  db.exec("DELETE FROM branchly.objects WHERE encode(oid, 'hex') IN ($1, $2)", last_file, old_commit);
  Connection fresh = db.connect();
  for (const char* call :
       {"branchly_log('t/r')", "branchly_files('t/r', recursive => true)", "branchly_grep('t/r', 'line')"}) {
    EXPECT_EQ(fresh.rows(concat("SELECT * FROM ", call, " LIMIT 20")).size(), 20U) << call;
    EXPECT_EQ(fresh.sqlstate(concat("SELECT * FROM ", call)), "XX001") << call;
    EXPECT_EQ(fresh.sqlstate(concat("SELECT * FROM ", call, " LIMIT 1 OFFSET (SELECT 900)")), "XX001")
        << call;
  }
  EXPECT_EQ(fresh.rows("SELECT oid FROM branchly_log('t/r') WHERE message ~ 'Edit' LIMIT 20").size(), 20U);
}

TEST_F(OnDemand, ACursorKeepsItsSnapshotThroughWritesPruningAndSavepoints) {
  Connection other = db.connect();
  for (const char* call : kCalls) {
    SCOPED_TRACE(call);
    const Rows all = db.rows(concat("SELECT * FROM ", call));
    db.exec(
        concat("BEGIN; DECLARE c CURSOR FOR SELECT * FROM ", call, "; SAVEPOINT s; FETCH c; ROLLBACK TO s"));
    other.exec(
        "SELECT branchly_commit('t/r', 'More', jsonb_build_object('d/new', random()::text)), "
        "branchly_gc('t/r', '0')");
    db.exec(
        "SAVEPOINT s; SELECT branchly_branch('t/r', 'zz'), branchly_tag('t/r', 'zz'), "
        "branchly_create_repo('z/z'); FETCH c; RELEASE s");
    EXPECT_EQ(db.rows("FETCH ALL FROM c"), Rows(all.begin() + 2, all.end()));
    db.exec("ROLLBACK");
  }
}

TEST_F(OnDemand, AQueryMayFailOrEndBetweenRows) {
  for (const char* call : kCalls) {
    SCOPED_TRACE(call);
    EXPECT_EQ(db.sqlstate(concat("SELECT 1 / (3 - row_number() OVER ()) FROM ", call, " LIMIT 5")), "22012");
    for (const char* end : {"ROLLBACK", "COMMIT", "ROLLBACK TO s; COMMIT"})
      db.exec(concat("BEGIN; SAVEPOINT s; DECLARE c CURSOR FOR SELECT * FROM ", call, "; FETCH c; ", end));
    db.connect().exec(concat("BEGIN; DECLARE c CURSOR FOR SELECT * FROM ", call, "; FETCH c"));
    EXPECT_EQ(db.value(concat("SELECT EXISTS (SELECT FROM ", call, ")")), "t");
  }
  EXPECT_EQ(db.take_notices(), Row());
  EXPECT_EQ(db.sqlstate("SELECT * FROM branchly_log('t/none') LIMIT 1"), "42704");
  EXPECT_EQ(db.sqlstate("SELECT * FROM branchly_log(NULL) LIMIT 1"),
            db.sqlstate("SELECT * FROM branchly_log(NULL)"));
}

TEST_F(OnDemand, ASubqueryStartsAgainForEachRow) {
  const char* query =
      "SELECT (SELECT oid FROM branchly_log('t/r', 'main~' || n) LIMIT 1 OFFSET 1) FROM generate_series(0, "
      "9) n";
  EXPECT_THAT(plan(query), HasSubstr("Branchly rows"));
  EXPECT_EQ(db.column(query),
            db.column("SELECT branchly_resolve('t/r', 'main~' || n) FROM generate_series(1, 10) n"));
  const Row log = db.column("SELECT oid FROM branchly_log('t/r', max_count => 5)");
  EXPECT_EQ(
      db.column("SELECT (SELECT oid FROM branchly_log('t/r') LIMIT 1 OFFSET n) FROM generate_series(0, 4) n"),
      log);
  EXPECT_EQ(db.column("SELECT to_jsonb(l) ->> 'oid' FROM branchly_log('t/r') l LIMIT 5"), log);
  EXPECT_EQ(
      db.column(
          "SELECT l.oid FROM unnest('{t/r}'::text[]) r, LATERAL (SELECT * FROM branchly_log(r) LIMIT 5) l"),
      log);
  db.exec(
      "SET plan_cache_mode = force_generic_plan; PREPARE p (text) AS SELECT oid FROM branchly_log($1) LIMIT "
      "5");
  for (int again = 0; again < 2; ++again) EXPECT_EQ(db.column("EXECUTE p ('t/r')"), log);
}

TEST_F(OnDemand, AccessIsCheckedAsForAnyCall) {
  const std::string role = db.create_role("stranger");
  Connection stranger = db.connect(role);
  EXPECT_EQ(stranger.sqlstate("SELECT * FROM branchly_log('t/r') LIMIT 1"), "42704");
  EXPECT_EQ(stranger.rows("SELECT * FROM branchly_repos() LIMIT 5"), Rows());
  db.exec("SELECT branchly_grant($1, 't', 'read')", role);
  EXPECT_EQ(stranger.column("SELECT repo FROM branchly_repos() LIMIT 5"), Row({"t/r", "t/r1"}));
  db.exec("REVOKE EXECUTE ON FUNCTION branchly_log FROM PUBLIC");
  EXPECT_EQ(stranger.sqlstate("SELECT * FROM branchly_log('t/r') LIMIT 1"), "42501");
}

TEST_F(OnDemand, ACursorKeepsTheRightsOfItsFirstRow) {
  const std::string role = db.create_role("reader");
  const std::string stranger = db.create_role("stranger");
  db.exec("SELECT branchly_grant($1, tenant, 'read') FROM unnest('{t,u}'::text[]) AS tenant", role);
  const std::string token = db.value("SELECT branchly_create_token('t/r1', 'read')");
  const auto rows_despite = [&](const std::string& start, const std::string& call,
                                const std::string& change) {
    db.exec(concat("BEGIN; ", start, "; DECLARE c CURSOR FOR SELECT * FROM ", call));
    Rows rows = db.rows("FETCH c");
    db.exec(change);
    for (Row& row : db.rows("FETCH ALL FROM c")) rows.push_back(std::move(row));
    db.exec("ROLLBACK");
    return rows;
  };
  const std::string as_reader = "SET LOCAL ROLE " + role;
  for (const char* policy :
       {"",
        "SELECT branchly_create_policy('on', $$current_setting('app.off', true) IS DISTINCT FROM 'yes'$$)"}) {
    db.exec(concat("SELECT; ", policy));
    for (const char* call : kCalls) {
      const Rows all = db.rows(concat("SELECT * FROM ", call));
      for (const std::string& change :
           Row{"SET LOCAL branchly.tenant = 'v'", "SET LOCAL ROLE " + stranger,
               concat("SELECT branchly_use_token('", token, "')"), "SET LOCAL app.off = yes"})
        EXPECT_EQ(rows_despite(as_reader, call, change), all) << call << change;
    }
  }
  // Nor does it gain any.
  db.exec("SELECT branchly_drop_policy('on'), branchly_revoke($1, 'u')", role);
  EXPECT_EQ(rows_despite(as_reader, "branchly_repos()", "RESET ROLE").size(), 2U);
}

TEST_F(OnDemand, AQueryThatReadsMayUseWorkers) {
  const std::string role = db.create_role("reader");
  db.exec("SELECT branchly_grant($1, 't', 'read')", role);
  db.exec("CREATE TABLE wide AS SELECT n FROM generate_series(1, 1000) n; GRANT SELECT ON wide TO PUBLIC");
  for (const std::string& caller : {std::string(kSuperuser), role}) {
    Connection parallel = db.connect(caller);
    parallel.exec(
        "SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0");
    Row calls(std::begin(kCalls), std::end(kCalls));
    calls.insert(calls.end(),
                 {"branchly_read('t/r', 'long')", "branchly_archive('t/r')", "branchly_preview('t/r', 'b1')",
                  "branchly_conflicts('t/r', 'b1')", "branchly_last_commits('t/r')"});
    for (const std::string& call : calls) {
      const std::string query =
          concat("SELECT (SELECT count(*) FROM wide), (SELECT count(*) FROM ", call, ")");
      EXPECT_THAT(concat_all(parallel.column("EXPLAIN " + query)), HasSubstr("Gather")) << call;
      EXPECT_EQ(parallel.rows(query), db.connect(caller).rows(query)) << call;
    }
  }
}

}  // namespace branchly::test::on_demand_test
