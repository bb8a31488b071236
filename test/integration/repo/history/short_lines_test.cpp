// Files of very short lines, which have far more lines for their size than others. V=1 shows what each case
// took.
#include "support/pg/load.hpp"
#include "support/random_history.hpp"

namespace branchly::test::short_lines_test {

// MEGABYTES=99 is about the most that the default limits allow.
size_t megabytes() {
  const char* wanted = std::getenv("MEGABYTES");
  return wanted != nullptr ? std::stoul(wanted) : 5;
}

std::string repeated(Bytes piece, size_t size) {
  std::string text;
  while (text.size() + piece.size() <= size) text += piece;
  return text;
}

class ShortLines : public testing::Test {
 protected:
  void SetUp() override { db.exec("SET branchly.auto_gc = off; SELECT branchly_create_repo('t/r')"); }

  void commit(const std::string& text, const std::string& branch = "main") {
    db.exec("SELECT branchly_commit('t/r', 'Edit', jsonb_build_object('f', $1::text), branch => $2)", text,
            branch);
  }

  // Runs the query in a new backend, which may grow by `times` the size of one file, temporary files
  // included.
  std::string value_within(double times, const std::string& sql) {
    Connection connection = db.connect();
    connection.exec("SET branchly.auto_gc = off; SELECT branchly_resolve('t/r', 'main')");
    const double before = megabytes_of(connection, "VmHWM");
    auto value = std::async([&] { return connection.value(sql); });
    double own = 0;
    while (std::getenv("MEGABYTES") != nullptr &&
           value.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
      own = std::max(own, megabytes_of(connection, "RssAnon"));
    value.wait();
    const double growth = megabytes_of(connection, "VmHWM") - before;
    std::cout << sql << ": " << growth << " MB, of its own " << own << " MB\n";
    EXPECT_LT(growth, 16 + times * static_cast<double>(megabytes())) << sql;
    return value.get();
  }

  const size_t size = megabytes() * 1'000'000;
  Database db;
};

constexpr const char* kCounts =
    "SELECT additions || ' ' || deletions FROM branchly_diff('t/r', 'main~', 'main'";

TEST_F(ShortLines, EmptyLinesTakeMemoryOfTheOrderOfTheFile) {
  const std::string half(size / 2, '\n');
  commit(concat("a", half, "b", half, "c"));
  db.exec("SELECT branchly_branch('t/r', 'other')");
  commit(concat("a", half, "B", half, "c"), "other");
  commit(concat("A", half, "b", half, "C"));
  for (const char* option : {"", ", algorithm => 'histogram'", ", ignore_whitespace => 'all'"})
    EXPECT_EQ(value_within(17, concat(kCounts, option, ")")), "2 2");
  EXPECT_EQ(value_within(17, "SELECT position('+A' IN branchly_patch('t/r', 'main')) > 0"), "t");
  // The rows end with the reader, even past the first hundred.
  db.exec("ALTER DATABASE " + db.name() + " SET temp_file_limit = '" + std::to_string(16 * megabytes()) +
          "MB'");
  EXPECT_EQ(
      value_within(
          19,
          "SELECT count(DISTINCT oid) FROM (SELECT oid FROM branchly_blame('t/r', 'f') LIMIT 200) AS first"),
      "2");
  db.exec("ALTER DATABASE " + db.name() + " RESET temp_file_limit");
  EXPECT_EQ(
      value_within(
          28, "SELECT count(*) FROM branchly_blame('t/r', 'f', last_line => 5, ignore_revs => '{main}')"),
      "5");
  value_within(28, "SELECT branchly_merge('t/r', 'other', 'main')");
  EXPECT_TRUE(db.value("SELECT branchly_read_text('t/r', 'f')") == concat("A", half, "B", half, "C"));
}

TEST_F(ShortLines, SoDoChangesToEveryOtherLine) {
  commit(repeated("a\n\n", size));
  commit(repeated("b\n\n", size));
  const std::string lines = std::to_string(size / 3);
  EXPECT_EQ(value_within(26, concat(kCounts, ", context => 0, with_patch => false)")),
            concat(lines, " ", lines));
}

TEST_F(ShortLines, SoDoLinesThatAllDiffer) {
  for (const size_t first : {size_t{0}, size / 10}) {
    std::string text;
    for (size_t number = first; number < first + size / 5; ++number) {
      for (size_t rest = number, digit = 0; digit < 4; ++digit, rest /= 90)
        text += static_cast<char>('!' + rest % 90);
      text += '\n';
    }
    commit(text);
  }
  const std::string lines = std::to_string(size / 10);
  EXPECT_EQ(value_within(20, concat(kCounts, ", with_hunks => false)")), concat(lines, " ", lines));
}

// The file is large enough that only some of its lines' starts are kept.
TEST_F(ShortLines, DiffsMergesAndBlameAreGits) {
  Dice dice(1);
  const auto line = [&] {
    return std::array{"\n", "{\n", "}\n", "  x = 1;\n", "\r\n", "if (y)\n", "    z();\n"}[dice() % 7];
  };
  std::string base;
  while (base.size() < 4'300'000) base += line();
  const auto edited = [&](size_t offset) {
    std::string text = base;
    for (size_t at = offset; at < 60'000; at += 3000)
      text.replace(at, dice() % 30, concat(line(), line(), "q", line()));
    return text + "end";
  };
  const GitRepo git;
  git.commit("Base", {{"f", base}});
  git.git({"checkout", "--quiet", "-b", "other"});
  git.commit("Theirs", {{"f", edited(1500)}});
  git.git({"checkout", "--quiet", "main"});
  git.commit("Ours", {{"f", edited(0)}});
  db.exec("SELECT branchly_unbundle('t/r', $1, true)", Bytea{git.bundle({"main", "other"})});

  EXPECT_EQ(db.value("SELECT branchly_patch('t/r', 'main')"),
            git.git_bytes({"diff", "--full-index", "main~", "main"}));
  std::string commits;
  for (const std::string& row :
       split(git.git({"blame", "-l", "-s", "--root", "-L1,9000", "main", "--", "f"})))
    commits += row.substr(0, 8);
  EXPECT_EQ(
      db.value("SELECT string_agg(left(oid, 8), '') FROM branchly_blame('t/r', 'f', last_line => 9000)"),
      commits);
  db.exec("SELECT branchly_merge('t/r', 'other', 'main')");
  EXPECT_EQ(db.value("SELECT branchly_resolve('t/r', 'main^{tree}')"),
            git.git({"merge-tree", "--write-tree", "main", "other"}));
}

TEST_F(ShortLines, ASearchWithALimitStopsWithinAFile) {
  commit(repeated("a\n", 4'000'000) + "b\n");
  db.exec("SET temp_file_limit = 0");
  EXPECT_EQ(db.column("SELECT line FROM branchly_grep('t/r', 'a') LIMIT 2"), (Row{"1", "2"}));
  EXPECT_EQ(db.column("SELECT line FROM branchly_grep('t/r', 'b', context => 1999990) LIMIT 2"),
            (Row{"11", "12"}));
}

}  // namespace branchly::test::short_lines_test
