// Tries every function and table that the catalog lists for the extension, as everyone who should be kept
// out.
#include <map>
#include <set>

#include "support/pg/catalog.hpp"

namespace branchly::test::catalog_test {

using testing::AnyOf;
using testing::Not;
using testing::StartsWith;

TEST_F(Catalog, NoFunctionTellsAStrangerAForbiddenRepositoryFromAMissingOne) {
  const auto all = probes();
  ASSERT_GT(all.size(), 50U);
  Row rightful = outcomes(all, {"", owner});
  const Row administered = outcomes(all, {"", administrator});
  for (size_t i = 0; i < all.size(); ++i) {
    if (rightful[i].starts_with("42501")) rightful[i] = administered[i];
    EXPECT_THAT(rightful[i], Not(AnyOf(StartsWith("42501"), StartsWith("42883"), StartsWith("XX"))))
        << all[i].function;
  }
  for (const Caller& caller : strangers()) {
    const Row forbidden = outcomes(all, caller);
    const Row missing = outcomes(all, caller, "SELECT branchly_delete_repo('acme/site', true)");
    for (size_t i = 0; i < all.size(); ++i) {
      if (caller.is_insider && !all[i].names_repo) continue;
      SCOPED_TRACE(concat(all[i].function, " as ", caller.label));
      EXPECT_EQ(forbidden[i], missing[i]);
      EXPECT_NE(forbidden[i], rightful[i]) << "the call shows nothing, since the owner fares no better";
      if (!kListings.contains(all[i].function))
        EXPECT_THAT(forbidden[i], AnyOf(StartsWith("42704"), StartsWith("42501")));
    }
  }
}

TEST_F(Catalog, AReaderGetsEveryReadAndNoWrite) {
  const auto all = probes();
  const std::vector<Caller> readers = {{"a role", reader},
                                       {"a token", kSuperuser, "", token("acme/site", "read")},
                                       {"a tenant's token", owner, "", token("acme", "read", owner)}};
  const Row rightful = outcomes(all, {"", owner}, "SET TRANSACTION READ ONLY");
  for (const Caller& caller : readers) {
    const Row got = outcomes(all, caller);
    for (size_t i = 0; i < all.size(); ++i) {
      SCOPED_TRACE(concat(all[i].function, " as ", caller.label));
      if (all[i].writes && kListings.contains(all[i].function)) {
        EXPECT_EQ(got[i], outcomes({all[i]}, {"", nobody}).front());
      } else if (all[i].writes || kAdminOnly.contains(all[i].function)) {
        EXPECT_THAT(got[i], AnyOf(StartsWith("42501"), StartsWith("42704 the token")));
      } else if (all[i].names_repo && !kListings.contains(all[i].function)) {
        EXPECT_EQ(got[i], rightful[i]);
        EXPECT_THAT(got[i], Not(StartsWith("25006")));
      }
    }
  }
}

TEST_F(Catalog, AWriterCannotAdminister) {
  auto all = probes();
  std::erase_if(all, [](const Probe& probe) { return !kAdminOnly.contains(probe.function); });
  for (Probe& probe : all) {
    if (probe.function == "branchly_grant")
      probe.sql = "SELECT branchly_grant(current_user, 'acme', 'admin', 'site')";
  }
  all.push_back({"", "SELECT branchly_gc('acme/site', '0')"});
  all.push_back({"", "SELECT branchly_create_token('acme/site', 'admin')"});
  for (const Caller& caller : {Caller{"a role", writer}, Caller{"a pool", pool, "acme"},
                               Caller{"a token", kSuperuser, "", token("acme", "write")}}) {
    EXPECT_THAT(outcomes(all, caller), testing::Each(StartsWith("42501"))) << caller.label;
  }
}

TEST_F(Catalog, NoTableShowsAStrangerARowOrTakesAWrite) {
  auto callers = strangers();
  // PostgreSQL exempts superusers from row-level security.
  std::erase_if(callers, [](const Caller& caller) { return caller.role == kSuperuser; });
  for (const std::string& table : tables()) {
    SCOPED_TRACE(table);
    ASSERT_EQ(db.value("SELECT relkind = 'r' AND relrowsecurity AND c.oid = ANY (extconfig)"
                       " FROM pg_class c, pg_extension WHERE c.oid = $1::regclass AND extname = 'branchly'",
                       table),
              "t");
    EXPECT_EQ(db.value("SELECT has_any_column_privilege($1, $2, 'SELECT')", nobody, table) == "t",
              kOpenTables.contains(table));
    const std::string column = db.value(
        "SELECT quote_ident(attname) FROM pg_attribute WHERE attrelid = $1::regclass AND attnum = 1", table);
    const std::vector<Probe> writes = {{"", concat("INSERT INTO ", table, " DEFAULT VALUES")},
                                       {"", concat("UPDATE ", table, " SET ", column, " = DEFAULT")},
                                       {"", "DELETE FROM " + table},
                                       {"", "TRUNCATE " + table},
                                       {"", concat("LOCK ", table)},
                                       {"", concat("ALTER TABLE ", table, " DISABLE ROW LEVEL SECURITY")}};
    for (const std::string& role : {nobody, reader, owner, administrator})
      EXPECT_THAT(outcomes(writes, {"", role}), testing::Each(StartsWith("42501"))) << role;

    db.exec("BEGIN; GRANT SELECT ON ALL TABLES IN SCHEMA branchly TO PUBLIC");
    const std::string count = counting_query(table);
    const auto seen_by = [&](const Caller& caller) {
      db.exec("SAVEPOINT caller");
      become(caller);
      const int64_t rows = db.number(count);
      db.exec("ROLLBACK TO caller");
      return rows;
    };
    EXPECT_GT(seen_by({"", administrator}), 0);
    for (const Caller& caller : callers) EXPECT_EQ(seen_by(caller), 0) << caller.label;
    db.exec("ROLLBACK");
  }
}

TEST_F(Catalog, ALaterFunctionIsTriedOrFailsTheWalk) {
  const auto add = [&](const std::string& signature) {
    db.exec(concat("CREATE FUNCTION ", signature,
                   " RETURNS int STABLE RETURN 1; ALTER EXTENSION branchly ADD FUNCTION ", signature));
  };
  add("branchly_later(repo text, depth integer)");
  EXPECT_THAT(probes(), testing::Contains(testing::Field(
                            &Probe::sql, "SELECT branchly_later('acme/site', 1::integer)::text")));
  add("branchly_odd(place text)");
  EXPECT_THROW(probes(), std::runtime_error);
}

}  // namespace branchly::test::catalog_test
