// Loose objects that are stored as deltas, and the bases that they need.
#include <gmock/gmock.h>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::deltas_test {

struct Deltas : testing::Test {
  Deltas() {
    db.exec("SET branchly.auto_gc = off; SET branchly.cache_size = 0");
    db.exec("SELECT branchly_create_repo('t/r', object_format => 'sha1')");
  }

  // Versions differ in their last line.
  static std::string version(int number, const std::string& head = "") {
    std::string text = head;
    for (int line = 0; line < 2000; ++line) text += std::to_string(line * 2'654'435'761U) + "\n";
    return text + std::to_string(number) + "\n";
  }
  static void save(Connection& through, const std::string& text, const std::string& branch = "main") {
    through.exec("SELECT branchly_commit('t/r', 'Edit', jsonb_build_object('f', $1::text), branch => $2)",
                 text, branch);
  }
  std::string read(const std::string& rev, const std::string& repo = "t/r") {
    return db.value("SELECT branchly_read_text($1, 'f', $2)", repo, rev);
  }
  int64_t deltas() { return db.number("SELECT count(*) FROM branchly.objects WHERE type > 16"); }
  void expect_sound(const std::string& repo = "t/r") {
    Connection fresh = db.connect();
    EXPECT_EQ(fresh.rows("SELECT * FROM branchly_fsck($1)", repo), Rows());
    GitRepo::from_bundle(fresh.value("SELECT branchly_bundle($1)", repo), {"--mirror"}).git({"fsck"});
  }

  Database db;
};

TEST_F(Deltas, AnEditTakesLittleRoomAndChainsStayShort) {
  for (int number = 0; number < 30; ++number) save(db, version(number));
  EXPECT_EQ(deltas(), 29);
  EXPECT_EQ(db.number("SELECT max(version) FROM branchly.objects WHERE type > 16"), 4);
  EXPECT_LT(db.number("SELECT size_bytes FROM branchly_usage('t/r')"), 2 * version(0).size());
  for (int back = 0; back < 30; ++back) EXPECT_EQ(read("main~" + std::to_string(back)), version(29 - back));
  EXPECT_EQ(db.number("SELECT size FROM branchly_files('t/r')"), version(29).size());
  expect_sound();

  db.exec("SELECT branchly_gc('t/r')");
  save(db, version(30));
  EXPECT_EQ(deltas(), 1) << "a packed object is a base too";
  expect_sound();
}

TEST_F(Deltas, ALargeDirectoryIsADeltaToo) {
  db.exec(
      "SELECT branchly_commit('t/r', 'Many', jsonb_object_agg('d/' || n, n::text)) FROM generate_series(1, "
      "2000) n");
  const int64_t before = db.number("SELECT size_bytes FROM branchly_usage('t/r')");
  db.exec(R"(SELECT branchly_commit('t/r', 'One', '{"d/1000": "changed"}'))");
  EXPECT_LT(db.number("SELECT size_bytes FROM branchly_usage('t/r')") - before, 1000);
  expect_sound();
}

TEST_F(Deltas, WritersWhoMakeEachOthersBasesFormNoCycle) {
  save(db, version(0));
  db.exec("SELECT branchly_branch('t/r', 'other')");
  Connection other = db.connect();
  db.exec("BEGIN");
  other.exec("BEGIN");
  for (const int number : {1, 2, 3}) {
    save(db, version(number));
    save(other, version(4 - number), "other");
  }
  db.exec("COMMIT");
  other.exec("COMMIT");
  EXPECT_EQ(deltas(), 6);
  for (const int back : {0, 1, 2}) {
    EXPECT_EQ(read("main~" + std::to_string(back)), version(3 - back));
    EXPECT_EQ(read("other~" + std::to_string(back)), version(1 + back));
  }
  expect_sound();
}

TEST_F(Deltas, APrunedVersionDoesNotSurviveAsABase) {
  db.exec("SELECT branchly_branch('t/r', 'secret')");
  save(db, version(0, "the password\n"), "secret");
  const std::string blob = db.value("SELECT branchly_resolve('t/r', 'secret:f')");
  save(db, version(0), "secret");
  // The same content, which is stored already, as a delta.
  save(db, version(0));
  ASSERT_EQ(deltas(), 1);
  db.exec("SELECT branchly_delete_branch('t/r', 'secret'), branchly_gc('t/r', '0')");
  EXPECT_EQ(db.sqlstate("SELECT branchly_object('t/r', $1)", blob), "42704");
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.objects"), 0);
  EXPECT_EQ(read("main"), version(0));
  expect_sound();
}

TEST_F(Deltas, ForksOutliveTheirParent) {
  save(db, version(0));
  db.exec("SELECT branchly_gc('t/r')");
  for (int number = 1; number < 7; ++number) save(db, version(number));
  db.exec("SELECT branchly_fork('t/r', 't/near'), branchly_fork('t/r', 'u/far')");
  db.exec("SELECT branchly_delete_repo('t/r', true)");
  for (const char* fork : {"t/near", "u/far"}) {
    EXPECT_EQ(read("main", fork), version(6));
    expect_sound(fork);
  }
}

TEST_F(Deltas, ABaseThatWasRolledBackIsNotBuiltOn) {
  db.exec("RESET branchly.cache_size; BEGIN");
  save(db, version(0));
  db.exec("ROLLBACK");
  save(db, version(1));
  EXPECT_EQ(deltas(), 0);
  expect_sound();
}

TEST_F(Deltas, DamageIsReported) {
  for (const int number : {0, 1}) save(db, version(number));
  for (const char* damage : {"UPDATE branchly.objects SET content = '\\x0505ff' WHERE type > 16",
                             "UPDATE branchly.objects SET tag_anchor = oid WHERE type > 16",
                             "UPDATE branchly.objects SET tag_anchor = NULL WHERE type > 16",
                             "DELETE FROM branchly.objects WHERE type = 3"}) {
    db.exec(concat("BEGIN; ", damage));
    EXPECT_NE(db.rows("SELECT * FROM branchly_fsck('t/r')"), Rows()) << damage;
    EXPECT_EQ(db.sqlstate("SELECT branchly_read('t/r', 'f')"), "XX001") << damage;
    db.exec("ROLLBACK");
  }
}

TEST_F(Deltas, ARepositoryOfTheFirstFormatGetsThemOnceItIsMaintained) {
  db.exec("UPDATE branchly.repos SET format_version = 1");
  for (const int number : {0, 1}) save(db, version(number));
  EXPECT_EQ(deltas(), 0);
  db.exec("SELECT branchly_gc('t/r')");
  EXPECT_EQ(db.number("SELECT format_version FROM branchly.repos"), 2);
  save(db, version(2));
  EXPECT_EQ(deltas(), 1);
  expect_sound();
}

}  // namespace branchly::test::deltas_test
