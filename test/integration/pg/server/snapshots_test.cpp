// What a statement sees, what a savepoint undoes, and what a call leaves behind.
#include <gmock/gmock.h>

#include "support/pg/catalog.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::snapshots_test {

struct Readers : Catalog {
  Readers() {
    db.exec("SELECT branchly_topic_create('acme/site', 'patch'); CREATE TABLE other (n integer)");
    by_name.merge(
        std::map<std::string, std::string>{{"topic", "'patch'"}, {"spec", "'patch'"}, {"source", "'draft'"}});
  }

  // A scalar subquery for each reading function, which is run again for each row of `n`.
  std::vector<Probe> reads() {
    std::vector<Probe> all = probes();
    std::erase_if(all, [](const Probe& probe) { return probe.writes; });
    for (Probe& probe : all) {
      EXPECT_EQ(db.sqlstate(probe.sql), "00000") << "no call is known in which it answers: " << probe.sql;
      probe.sql = concat("(SELECT array_agg(answer::text) FROM (", probe.sql, " WHERE n > 0) AS answer)");
    }
    EXPECT_GT(all.size(), 40U);
    return all;
  }
};

TEST_F(Readers, KeepOneSnapshotThroughACursor) {
  const std::vector<Probe> all = reads();
  db.exec("BEGIN");
  Row first;
  for (size_t i = 0; i < all.size(); ++i) {
    db.exec(concat("DECLARE c", std::to_string(i), " CURSOR FOR SELECT ", all[i].sql,
                   " FROM generate_series(1, 2) n"));
    first.push_back(db.value("FETCH c" + std::to_string(i)));
  }
  db.exec("INSERT INTO other VALUES (1)");
  db.connect().exec(
      "SELECT branchly_delete_repo('acme/site', true), branchly_create_repo('acme/site'), "
      "branchly_set_quota('acme', 1000000),"
      " branchly_create_token('acme', 'read'), branchly_add_hook('acme', 'after_update', 'on_update')");
  for (size_t i = 0; i < all.size(); ++i)
    EXPECT_EQ(db.value("FETCH c" + std::to_string(i)), first[i]) << all[i].function;
}

TEST_F(Readers, HoldNoMemoryForEachCall) {
  db.exec(
      R"(CREATE FUNCTION held() RETURNS numeric LANGUAGE sql AS 'SELECT sum(used_bytes) FROM pg_backend_memory_contexts')");
  for (const Probe& probe : reads()) {
    // In FROM, and not only in the select list.
    const size_t start = probe.sql.find("(SELECT branchly");
    const std::string call = start == std::string::npos
                                 ? ""
                                 : probe.sql.substr(start + 8, probe.sql.rfind("::text WHERE") - start - 8);
    for (const std::string& each :
         {probe.sql, call.empty() ? probe.sql : concat("(SELECT count(*) FROM ", call, " WHERE n > 0)")}) {
      std::string varying = each;
      // A function whose arguments do not change is run once.
      if (const size_t at = varying.find("('acme"); at != std::string::npos)
        varying.insert(at + 1, "left('', n) || ");
      const Row held = db.column(concat("SELECT held() FROM generate_series(1, 300) n WHERE CASE WHEN ",
                                        varying, "::text = '' THEN NULL ELSE n IN (50, 300) END"));
      ASSERT_EQ(held.size(), 2U);
      EXPECT_LT(std::stoll(held[1]) - std::stoll(held[0]), 250 * 32) << each;
    }
  }
}

struct Snapshots : Site {};

TEST_F(Snapshots, AStatementSeesItsOwnWritesAndNoOtherNewerOne) {
  call("branch", "'draft'");
  call("branch", "'gone'");
  const std::string start = id("main");
  db.exec(
      "BEGIN; DECLARE c CURSOR FOR SELECT (SELECT array_agg(name || '=' || oid) FROM branchly_refs(left('', "
      "n) || 'acme/site')),"
      " (SELECT count(*) FROM branchly_log(left('', n) || 'acme/site', 'draft')) FROM generate_series(1, 2) "
      "n; FETCH c");
  Connection other = db.connect();
  other.exec(edit_sql("main", "theirs"));
  other.exec(edit_sql("draft", "theirs"));
  other.exec(sql("gc"));
  const std::string ours = edit("draft", "ours");
  call("delete_branch", "'gone'");
  EXPECT_EQ(db.row("FETCH c"),
            Row({concat("{refs/heads/draft=", ours, ",refs/heads/main=", start, "}"), "3"}));
}

TEST_F(Snapshots, AFullTemporaryFileIsForgottenWithItsSavepoint) {
  db.exec("SET temp_file_limit = '1MB'; BEGIN; SAVEPOINT feeding");
  EXPECT_EQ(state("feed", "repeat('x', 2000000)::bytea"), "53400");
  db.exec("ROLLBACK TO feeding");
  EXPECT_EQ(call("feed", "repeat('x', 900000)::bytea"), "900000");
  const std::string tip = edit("main", "a");
  db.exec("COMMIT");
  EXPECT_EQ(id("main"), tip);
}

TEST_F(Snapshots, AStreamWhoseFirstRowSawRolledBackWritesSaysSo) {
  for (int n = 0; n < 8; ++n)
    call("commit",
         "'Add', jsonb_build_object(gen_random_uuid(), (SELECT string_agg(gen_random_uuid()::text, '') FROM "
         "generate_series(1, 5000)))");
  const std::string whole =
      db.value("SELECT sum(length(chunk)) FROM branchly_pack_stream('acme/site') chunk");
  for (const bool writes : {false, true}) {
    db.exec(
        "SET branchly.cache_size = 0; BEGIN; DECLARE c CURSOR FOR SELECT "
        "length(branchly_pack_stream('acme/site')); SAVEPOINT early");
    if (writes) db.exec(sql("gc"));
    int64_t size = db.number("FETCH c");
    db.exec("ROLLBACK TO early");
    if (writes) {
      EXPECT_EQ(db.sqlstate("FETCH ALL c"), "24000");
    } else {
      for (const std::string& length : db.column("FETCH ALL c")) size += std::stoll(length);
      EXPECT_EQ(std::to_string(size), whole);
    }
    db.exec("ROLLBACK");
  }
}

}  // namespace branchly::test::snapshots_test
