// The examples with several servers check their own claims, and stop at the first that fails.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/pg/database.hpp"
#include "support/process.hpp"

namespace branchly::test::scaling_test {

using testing::HasSubstr;

TEST(Scaling, AReplicaServesReadsAndSurvivesPromotion) {
  EXPECT_THAT(output_of({"examples/replica/run"}), HasSubstr("ok: but its history has parted"));
}

TEST(Scaling, NothingPassesBetweenClientsOfPgBouncer) {
  EXPECT_THAT(output_of({"examples/pgbouncer/run"}), HasSubstr("ok: and transactions work as before"));
}

TEST(Scaling, ShardsServeSqlAndGitAndATenantMoves) {
  if (!Database().can_install("plproxy")) GTEST_SKIP() << "this server has no PL/Proxy";
  EXPECT_THAT(output_of({"examples/shards/run"}), HasSubstr("ok: calls for its own tenants fail"));
}

}  // namespace branchly::test::scaling_test
