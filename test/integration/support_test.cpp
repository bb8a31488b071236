// The other integration tests are only as true as these.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <future>

#include "support/pg/database.hpp"

namespace branchly::test::support_test {

TEST(TestConnection, CarriesTextBytesArraysAndNull) {
  Database db;
  const std::string bytes("\0\xff\\x", 4);
  EXPECT_EQ(db.row("SELECT $1::text, $2::bytea, $3::text, $4::int, $5::bool, ''::bytea", "it's", Bytea{bytes},
                   nullptr, 7, true),
            (Row{"it's", bytes, kNull, "7", "t", ""}));
  const Row elements = {"a,b", "\"\\", "", "NULL"};
  EXPECT_EQ(db.column("SELECT unnest($1::text[])", elements), elements);
  EXPECT_THROW(db.value("SELECT 1, 2"), std::runtime_error);
  EXPECT_THROW(db.value("SELECT 1 WHERE false"), std::runtime_error);
}

TEST(TestConnection, ReportsEachFieldOfAnError) {
  Database db;
  const SqlError error = db.error(R"(DO $$ BEGIN RAISE NOTICE 'first';
      RAISE 'it failed' USING ERRCODE = 'VC001', DETAIL = '{"a": 1}', HINT = 'Try again.'; END $$)");
  EXPECT_EQ((Row{error.sqlstate, error.message, error.detail, error.hint}),
            (Row{"VC001", "it failed", R"({"a": 1})", "Try again."}));
  EXPECT_THAT(db.take_notices(), testing::ElementsAre(testing::HasSubstr("first")));
  EXPECT_EQ(db.sqlstate("SELECT 1"), "00000");
  for (const char* code : {"40001", "40P01", "42501", "42704", "53200", "54000", "57014", "0A000", "XX001"}) {
    EXPECT_EQ(db.sqlstate(std::string("DO $$ BEGIN RAISE SQLSTATE '") + code + "'; END $$"), code);
  }
}

TEST(TestConnection, DoesNotHideALostConnection) {
  Database db;
  Connection victim = db.connect();
  db.exec("SELECT pg_terminate_backend($1, 10000)", victim.backend_pid());
  EXPECT_ANY_THROW(victim.exec("SELECT 1"));
  EXPECT_ANY_THROW(victim.sqlstate("SELECT $1::int", 1));
  EXPECT_ANY_THROW(victim.sqlstate("SELECT 1"));
}

TEST(TestDatabase, SeesAnotherRoleWaitForALock) {
  Database db;
  const std::string role = db.create_role("Odd 'name'");
  Connection other = db.connect(role);
  EXPECT_EQ(other.value("SELECT current_user"), role);

  db.exec("SELECT pg_advisory_lock(1)");
  auto outcome = std::async(std::launch::async, [&] { return other.sqlstate("SELECT pg_advisory_lock(1)"); });
  db.wait_until_blocked(other);
  other.cancel();
  EXPECT_EQ(outcome.get(), "57014");
}

TEST(TestCluster, RecoversFromACrashAndFeedsAStandby) {
  Cluster primary({"cluster_name=it's \\ mine"});
  Connection(primary.server().conninfo()).exec("CREATE EXTENSION branchly");
  primary.crash();
  primary.start();
  EXPECT_THAT(primary.log(), testing::HasSubstr("automatic recovery"));
  EXPECT_EQ(Connection(primary.server().conninfo()).value("SHOW cluster_name"), "it's \\ mine");

  const Cluster standby(primary.server(), {});
  EXPECT_EQ(Connection(standby.server().conninfo())
                .value("SELECT pg_is_in_recovery() FROM pg_extension WHERE extname = 'branchly'"),
            "t");
}

}  // namespace branchly::test::support_test
