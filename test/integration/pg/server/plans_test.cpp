// Every reading function gives the same answer, whichever plan PostgreSQL chooses for the query around it.
#include <gmock/gmock.h>

#include "base/function_ref.hpp"
#include "support/keys.hpp"
#include "support/pg/catalog.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::plans_test {

using testing::Contains;
using testing::HasSubstr;

// The function does two things that PostgreSQL forbids beside parallel workers.
constexpr const char* kDemandingFunction = R"(
  CREATE FUNCTION is_open(name text) RETURNS boolean LANGUAGE plpgsql AS $$
  BEGIN
    PERFORM set_config('app.last_checked', name, true);
    RETURN name::integer > 0;
  EXCEPTION WHEN invalid_text_representation THEN
    RETURN name <> 'other';
  END $$)";

constexpr const char* kPreferWorkers =
    "SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0; SET LOCAL "
    "min_parallel_table_scan_size = 0";

struct Policy {
  const char* name;
  const char* sql;
};

struct Plans : Catalog, testing::WithParamInterface<Policy> {
  Plans() {
    // Enough of everything that most functions have several rows to give.
    const SshKey key;
    db.exec("SELECT branchly_add_signer('acme', 'dev@example.com', $1)", key.public_key());
    const std::string unsigned_commit = db.value(
        R"(SELECT branchly_commit('acme/site', 'Signed', '{"a": "hunter2"}', author => 'Dev <dev@example.com>', for_signing => true))");
    db.exec("SELECT branchly_sign('acme/site', $1, $2)", unsigned_commit,
            key.sign(db.value("SELECT branchly_signing_payload('acme/site', $1)", unsigned_commit)));
    db.exec(R"(SELECT branchly_note('acme/site', 'main', 'Note'), branchly_lock_file('acme/site', 'a'),
                      branchly_protect('acme/site', 'draft'), branchly_versioned_tag('acme/site', 'seen', branch => 'draft');
               SELECT branchly_drop_policy('bar');
               CREATE TABLE wide AS SELECT n FROM generate_series(1, 1000) n;
               CREATE TABLE answers AS SELECT 0 AS turn, NULL::text[] AS answer;
               GRANT ALL ON wide, answers TO PUBLIC)");
    db.exec(kDemandingFunction);
    db.exec(GetParam().sql);
  }

  // Each has one column of text. A function with several columns is also called in FROM, where it can give
  // rows on demand unless the query uses whole rows.
  Row queries() {
    Row all;
    for (const Probe& probe : probes()) {
      if (probe.writes || !probe.function.starts_with("branchly_")) continue;
      all.push_back(probe.sql);
      const std::string columns = db.value(
          "SELECT string_agg('answer.' || quote_ident(name), ', ') FROM pg_proc,"
          " unnest(proargnames, proargmodes) AS argument (name, mode) WHERE proname = $1 AND mode IN ('o', "
          "'t')",
          probe.function);
      if (columns == kNull || kSteadyForms.contains(probe.function)) continue;
      Bytes call = probe.sql;
      call.remove_prefix(Bytes("SELECT ").size());
      call.remove_suffix(Bytes("::text").size());
      all.push_back(concat("SELECT ROW(", columns, ")::text FROM ", call, " AS answer LIMIT 100000"));
    }
    return all;
  }

  // The last statement's value, or the SQLSTATE and message of the first error. All of it is undone.
  static std::string answer_of(Connection& connection, FunctionRef<std::string()> ask) {
    std::string answer;
    connection.exec("BEGIN");
    try {
      answer = ask();
    } catch (const SqlError& error) {
      answer = concat("error ", error.sqlstate, " ", error.message);
    }
    connection.exec("ROLLBACK");
    return answer;
  }

  std::string plainly(const std::string& query) {
    return answer_of(caller, [&] { return caller.value(concat("SELECT ARRAY(", query, ")")); });
  }

  Connection caller = db.connect(owner);
};

INSTANTIATE_TEST_SUITE_P(
    , Plans,
    testing::Values(Policy{"WithoutAPolicy", "SELECT"},
                    Policy{"WithOurPolicy", "SELECT branchly_create_policy('open', 'public.is_open(name)')"},
                    Policy{"WithARowPolicy",
                           "CREATE POLICY open ON branchly.repos AS RESTRICTIVE USING (is_open(name))"}),
    [](const auto& each) { return each.param.name; });

TEST_P(Plans, ACursorGivesTheSameRowByRow) {
  size_t answered = 0;
  const Row all = queries();
  for (const std::string& query : all) {
    const std::string expected = plainly(query);
    answered += expected.starts_with("error") ? 0 : 1;
    EXPECT_EQ(answer_of(caller,
                        [&] {
                          caller.exec("DECLARE c CURSOR FOR " + query);
                          Row rows;
                          for (Row next; !(next = caller.column("FETCH c")).empty();) {
                            rows.push_back(next[0]);
                            // Only the first row may depend on who is calling.
                            caller.exec("SET LOCAL branchly.tenant = 'elsewhere'");
                          }
                          return caller.value("SELECT array_replace($1::text[], $2, NULL)", rows, kNull);
                        }),
              expected)
        << query;
  }
  EXPECT_GT(answered, all.size() * 3 / 4);
}

TEST_P(Plans, AParallelPlanGivesTheSame) {
  for (const std::string& query : queries()) {
    const std::string beside = concat("SELECT ARRAY(", query, ") FROM wide WHERE n = 7");
    const std::string after = concat("SELECT ARRAY(", query, ") WHERE (SELECT count(*) FROM wide) > 0");
    const bool is_unsafe = query.find("branchly_advertise(") != Bytes::npos ||
                           query.find("branchly_upload_pack(") != Bytes::npos;
    for (const std::string& parallel : {beside, after}) {
      EXPECT_EQ(answer_of(caller,
                          [&] {
                            caller.exec(kPreferWorkers);
                            if (!is_unsafe && parallel == after) {
                              EXPECT_THAT(caller.column("EXPLAIN " + parallel), Contains(HasSubstr("Gather")))
                                  << query;
                            }
                            return caller.value(parallel);
                          }),
                plainly(query))
          << parallel;
    }
  }
}

TEST_P(Plans, WorkersRunUnlessAPolicyCould) {
  const auto launches_workers = [&](const std::string& query) {
    return answer_of(caller, [&] {
             caller.exec(kPreferWorkers);
             return testing::PrintToString(caller.column("EXPLAIN ANALYZE " + query));
           }).find("Workers Launched: 0") == std::string::npos;
  };
  // Other tests may be using all of the server's workers.
  const auto sometimes_launches_workers = [&](const std::string& query) {
    for (int tries = 0; tries < 20; ++tries) {
      if (launches_workers(query)) return true;
    }
    return false;
  };
  EXPECT_EQ(sometimes_launches_workers("SELECT count(*), branchly_resolve('acme/site') FROM wide"),
            Bytes(GetParam().name) == "WithoutAPolicy");
  EXPECT_TRUE(sometimes_launches_workers("SELECT count(*) FROM wide"));
}

// After waiting for a row, an UPDATE runs its subqueries again, in a copy of the plan.
TEST_P(Plans, ARecheckAfterALockWaitGivesTheSame) {
  Connection holder = db.connect();
  for (const std::string& query : queries()) {
    const std::string expected = plainly(query);
    if (expected.starts_with("error")) continue;
    holder.exec("BEGIN; UPDATE answers SET turn = turn + 1");
    auto rechecked = std::async(std::launch::async, [&] {
      return answer_of(caller, [&] {
        return caller.value(concat("UPDATE answers SET answer = ARRAY(SELECT line FROM (", query,
                                   ") AS lines (line) WHERE turn >= 0) RETURNING answer"));
      });
    });
    while (db.number("SELECT cardinality(pg_blocking_pids($1))", caller.backend_pid()) == 0 &&
           rechecked.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready) {
    }
    holder.exec("COMMIT");
    EXPECT_EQ(rechecked.get(), expected) << query;
  }
}

}  // namespace branchly::test::plans_test
