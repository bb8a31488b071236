// Versions of a large file stay deltas, whichever way they are packed. bench/large-edits runs larger files.
#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::large_deltas_test {

class LargeDeltas : public testing::Test {
 protected:
  void start(int kilobytes) {
    db.exec("SET branchly.auto_gc = off; SELECT branchly_create_repo('t/r')");
    db.exec(
        "CREATE TABLE file AS SELECT string_agg(left(md5(i::text), 4) || repeat(' and some words', 8), "
        "E'\\n') AS "
        "body FROM generate_series(1, 8 * " +
        std::to_string(kilobytes) + ") AS i");
  }

  // Version `number` of the file. The second and third hold a secret.
  static std::string version(int number) {
    return concat("(SELECT overlay(body PLACING '", number == 2 || number == 3 ? "secret" : "edit", "' FROM ",
                  std::to_string(number), " * (length(body) / 200)) FROM file)");
  }
  void edit(int first, int last, const std::string& repo = "t/r") {
    for (int number = first; number <= last; ++number)
      db.exec("SELECT branchly_commit($1, 'Edit', jsonb_build_object('f', " + version(number) + "))", repo);
  }
  void add_other_file(size_t bytes) {
    db.exec(
        "SELECT branchly_commit('t/r', 'Add', jsonb_build_array(jsonb_build_object('path', 'other', 'oid', "
        "branchly_write_blob('t/r', $1))))",
        Bytea{noise(bytes)});
  }

  int64_t size(const std::string& scope = "t/r") {
    return db.number("SELECT size_bytes FROM branchly_usage($1)", scope);
  }
  int64_t size_after_gc(const std::string& repo = "t/r") {
    return db.number("SELECT size_bytes FROM branchly_gc($1)", repo);
  }
  // Git finds the deltas and compresses the content anew.
  int64_t allowed_size() {
    return static_cast<int64_t>(sound_copy(db).pack({}, {"--no-reuse-object"}).size()) * 13 / 10;
  }

  Database db;
};

TEST_F(LargeDeltas, MaintenanceAndErasureKeepThemPastTheSizeOfTheSearchWindow) {
  start(33'500);
  edit(1, 4);
  const int64_t packed = size_after_gc();
  const int64_t allowed = allowed_size();
  EXPECT_LT(packed, allowed);

  Connection connection = db.connect();
  connection.exec(
      "SET branchly.auto_gc = off; SELECT count(*) FROM branchly_erase('t/r', texts => '{secret}')");
  EXPECT_LT(size(), allowed);
  EXPECT_LT(megabytes_of(connection, "VmHWM"), 6 * 33);
}

TEST_F(LargeDeltas, EachRoundOfMaintenanceLeavesOneWholeCopy) {
  start(200);
  edit(1, 1);
  size_after_gc();
  // This passes the greatest depth of a chain twice.
  for (int number = 2; number < 110; ++number) {
    edit(number, number);
    size_after_gc();
  }
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.packs WHERE entries_size > 5000"), 1);
  EXPECT_LT(db.number("SELECT sum(entries_size) FROM branchly.packs"), allowed_size());
}

// The file is a tenth of the repository, which alone would be no reason to rewrite the pack.
TEST_F(LargeDeltas, MaintenanceDoesNotGrowAPackedRepository) {
  start(4000);
  add_other_file(1'500'000);
  edit(1, 1);
  const int64_t first = size_after_gc();
  edit(2, 2);
  EXPECT_LT(size_after_gc(), first + 5000);
}

TEST_F(LargeDeltas, ErasureAndPruningKeepThemInEitherTier) {
  start(4000);
  edit(1, 7);
  const int64_t allowed = allowed_size();
  for (const int packed : {0, 1, 2, 4, 7}) {
    for (const std::string what :
         {"texts => '{secret}'", "blobs => ARRAY[branchly_resolve('t/e', 'main~3:f')]",
          "blobs => ARRAY[branchly_resolve('t/e', 'main:f')]", "paths => '{key}'"}) {
      SCOPED_TRACE(concat(what, " with ", std::to_string(packed), " versions packed"));
      db.exec(
          "SELECT branchly_create_repo('t/e'), branchly_commit('t/e', 'Key', '{\"key\": \"private key\"}')");
      edit(1, packed, "t/e");
      size_after_gc("t/e");
      edit(packed + 1, 7, "t/e");
      db.exec("SELECT count(*) FROM branchly_erase('t/e', " + what + ")");
      EXPECT_LT(size("t/e"), allowed);
      EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/e')"), Rows{});
      db.exec("SELECT branchly_delete_repo('t/e', true)");
    }
  }
}

TEST_F(LargeDeltas, ForksBundlesAndImportsKeepThem) {
  start(17'000);
  edit(1, 3);
  const GitRepo git = sound_copy(db);
  const int64_t allowed = static_cast<int64_t>(git.pack({}, {"--no-reuse-object"}).size()) * 13 / 10;
  db.exec("SELECT branchly_fork('t/r', 'u/r'), branchly_fork('t/r', 't/old', object_format => 'sha1')");
  EXPECT_LT(size("u/r"), allowed);
  EXPECT_LT(size("t/old"), allowed);
  // The newest version is the one that the fork's pack holds whole.
  for (const char* repo : {"t/r", "u/r"})
    EXPECT_LT(db.number("SELECT length(branchly_bundle($1, '{main}', '{main~2}'))", repo), 10'000) << repo;

  db.exec("SELECT branchly_create_repo('t/imported')");
  db.exec("SELECT branchly_fast_import('t/imported', $1)", Bytea{git.git_bytes({"fast-export", "main"})});
  EXPECT_LT(size("t/imported"), 18'000'000);
}

TEST_F(LargeDeltas, PushedCopiesOfBasesAreFoldedAway) {
  const GitRepo git;
  std::string content = noise(2'500'000);
  git.commit("First", {{"f", content}, {"other", noise(5'000'000, 2)}});
  db.exec("SET branchly.auto_gc = off; SELECT branchly_create_repo('t/r')");
  db.exec("SELECT branchly_unbundle('t/r', $1, true)", Bytea{git.bundle({"main"})});
  const int64_t first = size();
  git.commit("Second", {{"f", content.append("more")}});
  db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle({"main~..main"})});
  EXPECT_LT(size_after_gc(), first + 5000);
}

TEST_F(LargeDeltas, MaintenanceStaysWithinAQuota) {
  start(1000);
  add_other_file(3'000'000);
  edit(1, 1);
  const int64_t quota = size_after_gc() + 10'000;
  db.exec("SELECT branchly_set_quota('t', $1)", quota);

  // The pack is too large to rewrite for one more copy of the file, but the quota has no room for that copy.
  edit(2, 2);
  EXPECT_LT(size_after_gc(), quota);
  EXPECT_EQ(db.number("SELECT loose_objects FROM branchly_usage('t/r')"), 0);

  // Nor has it room for a copy of a pack that a fork shares, so the fork's edit stays loose.
  db.exec("SELECT branchly_fork('t/r', 't/fork')");
  edit(4, 4, "t/fork");
  EXPECT_EQ(db.number("SELECT packed_objects FROM branchly_gc('t/fork')"), 0);
  EXPECT_LT(size("t"), quota);
  edit(5, 5, "t/fork");
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('t/fork')"), Rows{});

  // With room, the fork gets its own copy of the file, and still shares the rest.
  db.exec("SELECT branchly_set_quota('t', NULL)");
  EXPECT_GT(db.number("SELECT packed_objects FROM branchly_gc('t/fork')"), 0);
  EXPECT_LT(size("t"), quota + 100'000);
}

}  // namespace branchly::test::large_deltas_test
