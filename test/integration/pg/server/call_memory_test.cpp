// branchly.max_call_memory: past it a call fails with 54000, and nothing is lost or leaked.
#include <gmock/gmock.h>

#include "support/pg/catalog.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::call_memory_test {

using testing::HasSubstr;
using testing::StartsWith;

struct CallMemory : testing::Test {
  CallMemory() {
    db.exec(R"(SET branchly.auto_gc = off;
      SELECT branchly_create_repo('t/r');
      SELECT branchly_commit('t/r', 'Large', jsonb_build_object('large', repeat(md5(n::text) || E'\n', 250000)))
      FROM generate_series(1, 2) n)");
  }

  Database db;
};

constexpr const char* kLargeDiff = "SELECT sum(additions) FROM branchly_diff('t/r', 'main~', 'main')";

TEST_F(CallMemory, TheErrorNamesTheSettingWhichOnlyASuperuserMayRaise) {
  db.exec("SET branchly.cache_size = 0; SET branchly.max_call_memory = '12MB'");
  const SqlError error = db.error(kLargeDiff);
  EXPECT_EQ(error.sqlstate, "54000");
  EXPECT_THAT(error.message, HasSubstr("past the limit of 12582912 (branchly.max_call_memory)"));
  EXPECT_EQ(
      db.row(
          "SELECT d ->> 'repo', d ->> 'limit', (d -> 'actual')::bigint > 12582912 FROM CAST($1 AS jsonb) d",
          error.detail),
      Row({"t/r", "branchly.max_call_memory", "t"}));
  db.exec("RESET branchly.max_call_memory");
  EXPECT_EQ(db.number(kLargeDiff), 250000);

  Connection user = db.connect(db.create_role("user"));
  user.exec("SELECT branchly_repos()");
  EXPECT_EQ(user.sqlstate("SET branchly.max_call_memory = '1TB'"), "42501");
}

TEST_F(CallMemory, AValueThatIsSetHoldsWhateverFilesAreAllowed) {
  db.exec(
      "SET branchly.cache_size = 0; SET branchly.max_object_size = '1000MB'; SET branchly.max_call_memory = "
      "'12MB'");
  db.exec("BEGIN; SET LOCAL branchly.max_call_memory TO DEFAULT");
  EXPECT_EQ(db.number(kLargeDiff), 250000);
  db.exec("COMMIT");
  EXPECT_EQ(db.sqlstate(kLargeDiff), "54000");
}

TEST_F(CallMemory, ManyRefusalsLeaveTheBackendNoLarger) {
  Connection fresh = db.connect();
  fresh.exec("SET branchly.cache_size = 0; SET branchly.max_call_memory = '12MB'");
  const double before = megabytes_of(fresh, "VmHWM");
  for (int turn = 0; turn < 30; ++turn) ASSERT_EQ(fresh.sqlstate(kLargeDiff), "54000");
  EXPECT_LE(megabytes_of(fresh, "VmHWM"), before + 40);
}

TEST_F(CallMemory, AnIdleConnectionDoesNotKeepWhatALargeCallFreed) {
  db.exec(
      "SELECT branchly_commit('t/r', 'JSON', jsonb_build_object('a.json', '[' || repeat('[[' || n || ']],', "
      "500000) || '0]'))"
      " FROM generate_series(1, 2) n");
  Connection fresh = db.connect();
  fresh.exec("SELECT count(*) FROM branchly_json_diff('t/r', 'main~', 'main', 'a.json')");
  fresh.exec("SELECT jsonb_array_length(branchly_read_json('t/r', 'a.json'))");
  EXPECT_LE(megabytes_of(fresh, "RssAnon"), megabytes_of(fresh, "VmHWM") / 4);
}

TEST_F(CallMemory, NeitherTheCacheNorEarlierCallsCount) {
  db.exec(R"(SELECT branchly_create_repo('t/many');
    SELECT branchly_commit('t/many', 'Many', jsonb_object_agg(n, repeat(md5(n::text), 2000))) FROM generate_series(1, 300) n)");
  Connection fresh = db.connect();
  fresh.exec("SET branchly.max_call_memory = '1MB'");
  // The cache grows to hold all 19 MB as they are read again and again.
  for (int turn = 0; turn < 4; ++turn)
    EXPECT_EQ(fresh.number("SELECT sum(length(content)) FROM branchly_files('t/many', with_content => true)"),
              300 * 64000);
}

TEST_F(CallMemory, ACallThatPausesBetweenRowsIsCountedAsAWhole) {
  db.exec(R"(SELECT branchly_create_repo('t/long');
    SELECT branchly_commit('t/long', 'Step', '{}', allow_empty => true) FROM generate_series(1, 5000))");
  // The walk remembers each commit that it has passed, a few at each step.
  db.exec("SET branchly.max_call_memory = '300kB'");
  EXPECT_EQ(db.sqlstate("SELECT oid FROM branchly_log('t/long') LIMIT 20"), "00000");
  EXPECT_EQ(db.sqlstate("SELECT oid FROM branchly_log('t/long')"), "54000");
  EXPECT_EQ(db.sqlstate("SELECT oid FROM branchly_log('t/long') LIMIT 9000"), "54000");
  // Each cursor has the whole allowance.
  db.exec("BEGIN");
  for (int n = 0; n < 100; ++n)
    db.exec(concat("DECLARE c", std::to_string(n),
                   " CURSOR FOR SELECT oid FROM branchly_log('t/long'); FETCH 50 FROM c", std::to_string(n)));
  EXPECT_EQ(db.rows("FETCH 50 FROM c0").size(), 50U);
  db.exec("COMMIT");
}

TEST_F(CallMemory, AHooksCallsCountTowardsTheCallThatRanIt) {
  db.exec(R"(SET branchly.cache_size = 0;
    CREATE FUNCTION reads(text, text, text, text) RETURNS void LANGUAGE plpgsql AS $$
      BEGIN SET LOCAL branchly.max_call_memory = '1GB'; PERFORM public.branchly_read('t/r', 'large'); END $$;
    SELECT branchly_add_hook('t/r', 'after_update', 'reads');
    SET branchly.max_call_memory = '4MB')");
  EXPECT_THAT(db.error("SELECT branchly_branch('t/r', 'new')").message,
              HasSubstr("past the limit of 4194304"));
  EXPECT_EQ(db.column("SELECT name FROM branchly_branches('t/r')"), Row{"main"});
}

TEST_F(CallMemory, WhatPostgreSQLTakesToParseAFileCountsToo) {
  db.exec(
      "SELECT branchly_commit('t/r', 'JSON', jsonb_build_object('nested.json', '[' || repeat('[[]],', "
      "300000) || '0]',"
      " 'text.json', '[\"\\\"' || repeat('[[]],', 300000) || '\"]'))");
  Connection fresh = db.connect();
  fresh.exec("SET branchly.max_call_memory = '32MB'");
  const double before = megabytes_of(fresh, "VmHWM");
  EXPECT_EQ(fresh.sqlstate("SELECT branchly_read_json('t/r', 'nested.json')"), "54000");
  EXPECT_EQ(fresh.number("SELECT length(branchly_read_json('t/r', 'text.json') ->> 0)"), 1500001);
  EXPECT_LE(megabytes_of(fresh, "VmHWM"), before + 48);
  EXPECT_EQ(db.number("SELECT jsonb_array_length(branchly_read_json('t/r', 'nested.json'))"), 300001);
}

// An allocation that just fits leaves the call at its very ceiling for whatever comes next, such as freeing
// an array. A new connection has set up none of what it keeps.
TEST_F(CallMemory, ACeilingOfExactlyWhatWasAskedForIsSurvivedOnANewConnection) {
  std::string stream =
      "blob\nmark :1\ndata 1\nx\ncommit refs/heads/wide\ncommitter D <d@example.com> 1 +0000\ndata 1\nm\n";
  for (int n = 0; n < 300; ++n) stream += concat("M 100644 :1 d0/f", std::to_string(n), "\n");
  for (int n = 1; n < 240; ++n) stream += concat("C d0 d", std::to_string(n), "\n");
  db.exec("SELECT branchly_fast_import('t/r', $1)", Bytea{stream});
  int refusals = 0;
  for (std::string kilobytes = "3000"; refusals < 12; ++refusals) {
    Connection fresh = db.connect();
    fresh.exec("SET branchly.max_call_memory = " + kilobytes);
    const SqlError error =
        fresh.error("SELECT count(*) FROM branchly_archive_stream('t/r', 'wide', format => 'zip')");
    if (error.sqlstate == "00000") break;
    ASSERT_EQ(error.sqlstate, "54000");
    kilobytes = db.value("SELECT (($1::jsonb -> 'actual')::bigint + 1023) / 1024", error.detail);
  }
  EXPECT_GT(refusals, 0);
}

struct EveryCall : Catalog {};

// The ceiling is raised in small steps, so that each call is cut off at many different places.
TEST_F(EveryCall, FailsCleanlyAtAnyCeilingOrGivesItsUsualAnswer) {
  db.exec("SET branchly.log_operations = on; SET branchly.track_metrics = on");
  const std::string before = db.value("SELECT array_agg(refs::text) FROM branchly_refs('acme/site') AS refs");
  size_t refusals = 0;
  for (const Probe& probe : probes()) {
    db.exec("BEGIN");
    const std::string usual = outcome(probe.sql);
    for (int kilobytes = 1;; kilobytes += 1 + kilobytes / 8) {
      db.exec("SET LOCAL branchly.max_call_memory = " + std::to_string(kilobytes));
      const std::string answer = outcome(probe.sql);
      if (answer.starts_with("54000") && answer.find("branchly.max_call_memory") != std::string::npos) {
        ++refusals;
        continue;
      }
      // What a write returns may hold the time.
      EXPECT_THAT(answer, StartsWith(probe.writes ? usual.substr(0, 5) : usual)) << probe.sql;
      break;
    }
    db.exec("ROLLBACK");
  }
  EXPECT_GT(refusals, 500U);
  EXPECT_EQ(db.value("SELECT array_agg(refs::text) FROM branchly_refs('acme/site') AS refs"), before);
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
}

// Otherwise the server's other C++ libraries would allocate through ours, or our containers around it.
TEST(Library, SharesNoAllocatingCodeWithOtherLibraries) {
  const std::string symbols = output_of({"nm", "--dynamic", "--demangle", "build/release/branchly.so"});
  ASSERT_THAT(symbols, HasSubstr("branchly_commit"));
  for (const std::string& symbol : split(symbols)) {
    EXPECT_THAT(
        symbol,
        testing::Not(testing::ContainsRegex("operator (new|delete)|^ *[^(]*basic_string<[^(]*>::|std::pmr")));
  }
}

}  // namespace branchly::test::call_memory_test
