// A query's plan and counts must not depend on rows that its caller may not see.
#include <gmock/gmock.h>

#include "support/pg/tenants.hpp"

namespace branchly::test::planning_test {

using testing::Contains;
using testing::HasSubstr;

struct Planning : Tenants {
  Planning() {
    db.exec(
        "SELECT branchly_create_repo('acme/r' || n, initial_commit => false) FROM generate_series(1, 300) n");
    db.exec("SELECT branchly_create_policy('hidden', 'true'); ANALYZE");
  }

  // All that the neighbour can observe, on a new connection, of a query with `guess` for each %s.
  std::string observed(const std::string& query, const std::string& guess, bool with_statistics = true) {
    Connection connection = db.connect(neighbour);
    const std::string sql = db.value("SELECT replace($1, '%s', $2)", query, guess);
    connection.exec("SET enable_seqscan = off; SET jit = off; BEGIN");
    Row seen = connection.column("EXPLAIN (ANALYZE, TIMING off, SUMMARY off, BUFFERS off) " + sql);
    // But for the grants that a check of access reads: see docs/security.md.
    if (with_statistics)
      seen.push_back(connection.value(
          "SELECT array_agg((seq_scan, seq_tup_read, idx_scan, CASE WHEN relname <> 'grants' "
          "THEN idx_tup_fetch END) ORDER BY relname)"
          " FROM pg_stat_xact_user_tables WHERE schemaname = 'branchly'"));
    return db.value("SELECT replace($1, $2, '%s')", testing::PrintToString(seen), guess);
  }
};

TEST_F(Planning, ARightGuessAtAHiddenRowLooksLikeAWrongOne) {
  const Rows guesses = {
      {"SELECT FROM branchly.repos WHERE tenant = '%s'", "acme", "acmf"},
      {"SELECT FROM branchly.repos WHERE tenant = 'acme' AND name = '%s'", "site", "sitf"},
      {"SELECT FROM branchly.repos WHERE tenant = 'acme' AND name < '%s'", "r200", "r100"},
      {"SELECT FROM branchly.repos WHERE name = '%s' AND id > '00000000-0000-0000-0000-000000000000'",
       "other", "othes"},
      {"SELECT min(tenant) FROM branchly.repos WHERE tenant > '%s'", "aaaa", "acme1"},
      {"SELECT FROM (VALUES ('%s' COLLATE \"C\"), ('zzz')) AS guess (tenant) JOIN branchly.repos USING "
       "(tenant)",
       "acme", "acmf"},
      {"SELECT FROM branchly.quotas WHERE tenant = '%s'", "acme", "acmf"},
      {"SELECT FROM branchly.quotas WHERE tenant = 'acme' AND max_bytes < %s", "2000000000", "1234567"},
      {"SELECT FROM branchly.grants WHERE tenant = '%s'", "acme", "acmf"},
      {"SELECT FROM branchly.policies WHERE name = '%s'", "hidden", "hiddeo"}};

  for (const Row& guess : guesses) {
    EXPECT_EQ(observed(guess[0], guess[1]), observed(guess[0], guess[2])) << guess[0];
  }
}

TEST_F(Planning, APolicyHidesRowsWithinTheReadersOwnTenantToo) {
  db.exec("SELECT branchly_drop_policy('hidden'), branchly_create_repo('acme2/hidden-m')");
  const Rows guesses = {
      {"SELECT FROM branchly.repos WHERE tenant = 'acme2' AND name BETWEEN '%s' AND '%sz'", "hidden-m",
       "hidden-n"},
      {"SELECT FROM branchly.repos WHERE tenant = 'acme2' AND name = '%s'", "hidden-m", "hidden-n"},
      {"SELECT FROM branchly.repos WHERE tenant = 'acme2' AND name > '%s' ORDER BY name LIMIT 1", "hidden-a",
       "hidden-n"},
      {"SELECT FROM (VALUES ('%s' COLLATE \"C\"), ('zzz')) AS guess (name) JOIN branchly.repos USING (name)"
       " WHERE tenant = 'acme2'",
       "hidden-m", "hidden-n"}};
  for (const char* hide :
       {"SELECT branchly_create_policy('hide', $$name NOT LIKE 'hidden-%'$$)",
        "SELECT branchly_drop_policy('hide');"
        "CREATE POLICY hide ON branchly.repos AS RESTRICTIVE USING (name NOT LIKE 'hidden-%')"}) {
    db.exec(hide);
    for (const Row& guess : guesses)
      EXPECT_EQ(observed(guess[0], guess[1], false), observed(guess[0], guess[2], false)) << hide << guess[0];
  }
}

TEST_F(Planning, AKeptPlanGivesUpItsIndexOnceRowsAreHidden) {
  db.exec("SELECT branchly_drop_policy('hidden')");
  for (const std::string& hide : {std::string("SELECT branchly_create_policy('hide', $$name <> 'r7'$$)"),
                                  concat("SELECT branchly_revoke('", owner, "', 'acme')")}) {
    Connection connection = db.connect(owner);
    connection.exec(
        "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off;"
        "PREPARE guess (text) AS SELECT FROM branchly.repos WHERE tenant = 'acme' AND name = $1");
    const char* explain = "EXPLAIN EXECUTE guess ('r7')";
    ASSERT_THAT(connection.column(explain), Contains(HasSubstr("repos_by_name")));
    db.exec(hide);
    EXPECT_THAT(connection.column(explain), testing::Not(Contains(HasSubstr("repos_by_name")))) << hide;
    db.exec("SELECT branchly_drop_policy(name) FROM branchly.policies");
  }
}

TEST_F(Planning, QueriesOfOnesOwnRowsStillUseTheIndexes) {
  Connection connection = db.connect(owner);
  const std::string id = db.value("SELECT id FROM branchly.repos WHERE (tenant, name) = ('acme', 'r7')");
  for (const std::string& condition : {std::string("tenant = 'acme' AND name = 'r7'"), "id = '" + id + "'"}) {
    const std::string query = "SELECT name FROM branchly.repos WHERE " + condition;
    EXPECT_EQ(connection.column(query), Row{"r7"});
    EXPECT_THAT(connection.column("EXPLAIN " + query)[0], HasSubstr("Index")) << condition;
  }
}

}  // namespace branchly::test::planning_test
