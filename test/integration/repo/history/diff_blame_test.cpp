#include <gtest/gtest.h>

#include <future>

#include "compare/history/git_blame.hpp"
#include "compare/history/git_diff.hpp"
#include "support/pg/database.hpp"
#include "support/random_history.hpp"

namespace branchly::test {

void PrintTo(const DiffedFile& file, std::ostream* to) {
  *to << file.summary << '\n' << file.hunks.substr(0, 1000) << file.patch.substr(0, 1000);
}

namespace diff_blame_test {

using namespace std::string_literals;

std::string numbered(Bytes stem, int count, Bytes line_end = "\n") {
  std::string text;
  for (int line = 1; line <= count; ++line) text += concat(stem, " ", std::to_string(line), line_end);
  return text;
}

std::string replaced(std::string text, Bytes old_part, Bytes new_part) {
  return text.replace(text.find(old_part), old_part.size(), new_part);
}

std::string utf16(Bytes latin1) {
  std::string text = "\xff\xfe";
  for (const char c : latin1) text += {c, '\0'};
  return text;
}

// One commit with each kind of change that a patch has a form for, and files as people save them.
void commit_every_kind_of_change(GitRepo& git) {
  Dice dice(1);
  const std::string image = '\0' + noise(dice, 3000);
  const std::string code =
      concat("int first(void) {\n", numbered("  one", 12), "}\n\n", std::string(79, 'w'), "\xc3\xa9 cut\n",
             numbered("  two", 30), "$caf\xe9 au lait  \n", numbered("  three", 12));
  const std::string block = "\tif (ready) {\n\t\trun();\n\t}\n\n";
  const std::vector<std::array<std::string, 3>> edits{
      {"code.c", code,
       replaced(replaced(replaced(replaced(replaced(code, "one 9", "1"), "two 8", "2"), "two 15", "3"),
                         "two 23", "4"),
                "three 9", "5")},
      {"slides.c", "{\n" + block + "}\n",
       "{\n" + block + "\tif (ready) {\n\t\twait();\n\t}\n\n" + block + "}\n"},
      {"crlf.txt", "title\r\n" + numbered(" row", 9, "\r\n"),
       "title\r\n" + numbered(" row", 8, "\r\n") + "last\n"},
      {"bom.txt", "\xef\xbb\xbfone\ntwo\n", "one\ntwo\n"},
      {"utf16.txt", utf16("one\r\ntwo\r\n"), utf16("one\r\n2\r\ntwo\r\n")},
      {"caf\xe9.txt", "caf\xe9\nth\xe9\n", "caf\xe9\ncr\xe8me\n"},
      {"late-nul.txt", numbered("row", 1500) + "a\0b\n"s, numbered("row", 1500) + "a\0c\n"s},
      {"gains newline", "a\nb", "a\nb\n"},
      {"loses\tnewline \"now\"", "a\nb\n", "a\nb"},
      {"never\nended", "a\nb\nc", "a\nB\nc"},
      {"emptied", "something\n", ""},
      {"filled", "", "something else\n"},
      {"image.bin", image, image + "more"},
      {"becomes.bin", "text\n", "\0\1\2"s},
      {"emptied.bin", "\0\3"s, ""},
      {"edited.sh", "one\n", "one\ntwo\n"},
      {"patch.diff", "-- a\n++ b\n", "diff --git a/x b/x\n@@ -1 +1 @@\n\\ No\n"}};
  for (const auto& [path, before, after] : edits) git.write(path, before);
  const auto submodule = [&](const char* path, char digit) {
    git.git({"update-index", "--add", "--cacheinfo", "160000", std::string(2 * id_size(git.format()), digit),
             path});
  };
  git.shell("ln -s target link; ln -s target unlinked; ln -s far moved-link; mkdir module dropped");
  submodule("module", '1');
  submodule("dropped", '2');
  git.commit("Before", {{"run.sh", "run\n"},
                        {"old name", numbered("kept", 20)},
                        {"old/\xc3\xa9", numbered("moved", 20)},
                        {"old.bin", "\0moved"s},
                        {"gone", "gone\n"},
                        {"gone.bin", "\0gone"s},
                        {"linked", "file\n"},
                        {"swap", "a file\n"},
                        {"dir/inner", "in a directory\n"}});
  git.shell(R"(chmod +x run.sh edited.sh; mv 'old name' 'new name'; chmod +x 'new name'; mv old.bin new.bin
               rm -r old gone gone.bin linked unlinked swap dir dropped; mv moved-link link2
               ln -sfn elsewhere link; ln -s code.c linked; mkdir added)");
  for (const auto& [path, before, after] : edits) git.write(path, after);
  submodule("module", '3');
  submodule("added", '4');
  git.set_time(kTime + 60);
  git.commit("After", {{"new/\xc3\xa9", numbered("moved", 19) + "edited\n"},
                       {"empty", ""},
                       {"fresh.bin", noise(dice, 52) + '\0'},
                       {"unlinked", "target"},
                       {"swap/inner", "now a directory\n"},
                       {"dir", "now a file\n"}});
}

// Lines reach the tip through every parent of a merge, through a rename on one side, and by two ways at once.
void commit_merges_and_renames(const GitRepo& git) {
  git.commit("Story", {{"story", numbered("line", 40)}, {"twice", "a\nshared\nb\n"}});
  git.shell(R"(start=$(git rev-parse HEAD)
    git checkout -qb left; git mv story tale; sed -i 's/^line 3$/left/' tale; printf 'shared\nleft\n' >twice; git commit -qam Left
    git checkout -qb right $start; sed -i 's/^line 20$/right/' story; printf 'right\nshared\n' >twice; git commit -qam Right
    git checkout -qb third $start; sed -i 's/^line 30$/third/' story; git commit -qam Third
    git checkout -q left; sed -i 's/^line 20$/right/; s/^line 30$/third/; s/^line 38$/in the merge/' tale
    printf 'shared\nleft\nright\nshared\n' >twice; git add -A
    git checkout -qB main $(git commit-tree -m Merge -p left -p right -p third $(git write-tree))
    mkdir books; git mv tale books/tale; sed -i 1d books/tale; git commit -qam Shelve)");
}

class DiffAndBlame : public testing::Test {
 protected:
  void load() {
    db.exec("SET branchly.tenant = 'acme'; SELECT branchly_create_repo('r', initial_commit => false)");
    db.exec("SELECT branchly_unbundle('r', $1)", Bytea{git.bundle()});
  }
  DiffedFiles diff(Bytes call, const auto&... values) {
    return diffed_files(db.rows(concat(kSelectDiffedFiles, call), values...));
  }
  Rows blame(Bytes call, const auto&... values) {
    return db.rows(concat(kSelectBlamedLines, call), values...);
  }

  GitRepo git;
  Database db;
};

TEST(HistoryCompare, FindsNoDifferenceInGeneratedHistories) {
  GitRepo cases(ObjectFormat::sha1);
  commit_every_kind_of_change(cases);
  commit_merges_and_renames(cases);
  const GitRepo random(ObjectFormat::sha256, GitRepo::Layout::bare);
  make_history(random, {.commits = 120});
  for (const std::string& path : {cases.path(), random.path()}) {
    const RunResult result = run({"build/compare/history_compare", path}, {.env = Server::shared().env()});
    EXPECT_TRUE(result.ok()) << result.out << result.err;
    EXPECT_EQ(result.out.find("differs"), std::string::npos) << result.out;
    EXPECT_EQ(result.out.find(" of 0"), std::string::npos) << result.out;
  }
}

TEST_F(DiffAndBlame, OptionsMeanWhatGitsDo) {
  commit_every_kind_of_change(git);
  load();
  const std::pair<const char*, Arguments> cases[] = {
      {"context => 0", {"-U0", "HEAD^", "HEAD"}},
      {"context => 1", {"-U1", "HEAD^", "HEAD"}},
      {"context => 2147483647", {"-U100000", "HEAD^", "HEAD"}},
      {"algorithm => 'histogram'", {"--histogram", "HEAD^", "HEAD"}},
      {"renames => false", {"--no-renames", "HEAD^", "HEAD"}},
      {"path => 'new'", {"HEAD^", "HEAD", "--", "new"}},
      {"path => 'swap'", {"HEAD^", "HEAD", "--", "swap"}}};
  for (const auto& [option, arguments] : cases)
    EXPECT_EQ(diff(concat("branchly_diff('r', 'HEAD^', 'HEAD', ", option, ")")), diff_by_git(git, arguments))
        << option;
  EXPECT_EQ(db.row("SELECT count(hunks), count(patch), sum(additions) FROM branchly_diff('r', 'HEAD', path "
                   "=> 'code.c', "
                   "with_hunks => false, with_patch => false)"),
            (Row{"0", "0", "5"}));
}

TEST_F(DiffAndBlame, APatchHasGitsTextAndAppliesInReverse) {
  commit_every_kind_of_change(git);
  load();
  for (const char* path : {"code.c", "caf\xe9.txt", "late-nul.txt", "linked"}) {
    EXPECT_EQ(db.value("SELECT branchly_patch('r', 'HEAD^', 'HEAD', $1)", show_name(path)),
              git.git_bytes({"diff", "--full-index", "HEAD^", "HEAD", "--", path}));
  }
  for (const char* path : {"image.bin", "becomes.bin", "emptied.bin", "utf16.txt"}) {
    const std::string patch = db.value("SELECT branchly_patch('r', 'HEAD', path => $1)", path);
    EXPECT_LT(patch.size(), 600);
    const std::string tree = tree_after_patch(git, "HEAD", patch, {"--reverse"});
    EXPECT_EQ(git.id(concat(tree, ":", path)), git.id(concat("HEAD^:", path)));
  }
  EXPECT_EQ(db.value("SELECT branchly_patch('r', 'HEAD', 'HEAD')"), "");
}

TEST_F(DiffAndBlame, RangesAndSingleCommitsNameTheTreesThatGitCompares) {
  commit_merges_and_renames(git);
  git.git({"branch", "unrelated", git.git({"commit-tree", "-m", "Alone", "HEAD^{tree}"})});
  load();
  for (const char* range : {"left...right", "right...left", "left..right", "third...", "..third"})
    EXPECT_EQ(diff("branchly_diff('r', $1)", range), diff_by_git(git, {range})) << range;
  EXPECT_EQ(diff("branchly_diff('r', 'HEAD^')"), diff_by_git(git, {"left", "HEAD^"}));
  EXPECT_EQ(diff("branchly_diff('r', 'left^{tree}', 'third')"), diff_by_git(git, {"left", "third"}));

  const DiffedFiles rename{*diff_by_git(git, {"right", "left"}).find("tale")};
  EXPECT_EQ(diff("branchly_diff_file('r', 'tale', 'right', 'left')"), rename);
  EXPECT_EQ(diff("branchly_diff_file('r', 'story', 'right', 'left')"), rename);
  EXPECT_EQ(diff("branchly_diff_file('r', 'tale', 'left', renames => false)"),
            diff_by_git(git, {"left^", "left", "--", "tale"}));
  EXPECT_EQ(diff("branchly_diff_file('r', 'twice', 'HEAD')"), DiffedFiles());

  for (const char* call :
       {"diff('r', 'nowhere')", "diff('r', 'left...unrelated')", "patch('r', 'left', 'nowhere')",
        "diff_file('r', 'absent', 'HEAD')", "blame('r', 'story')", "blame('other', 'twice')"})
    EXPECT_EQ(db.sqlstate(concat("SELECT branchly_", call)), "42704") << call;
  for (const char* call :
       {"diff('r', NULL)", "diff('r', 'left..right', 'third')", "diff('r', 'HEAD', context => -1)",
        "diff('r', 'HEAD', algorithm => 'patience')", "diff_file('r', 'books', 'HEAD')",
        "diff_file('r', '', 'HEAD')", "blame('r', 'books')", "blame('r', NULL)",
        "blame('r', 'twice', first_line => 0)", "blame('r', 'twice', 'HEAD', 3, 2)"})
    EXPECT_EQ(db.sqlstate(concat("SELECT branchly_", call)), "22023") << call;
}

TEST_F(DiffAndBlame, HunksAreByteForByteWhatPostgresWouldStore) {
  commit_every_kind_of_change(git);
  const std::string text = numbered("row", 20'010);
  git.commit("Long", {{"long", text}});
  std::string edited = text;
  for (int line = 500; line <= 20'000; line += 500)
    edited = replaced(edited, concat("row ", std::to_string(line), "\n"), "");
  git.commit("Many hunks", {{"long", edited}});
  load();
  EXPECT_EQ(db.value("SELECT bool_and(record_image_eq(ROW(hunks), ROW(hunks::text::jsonb))) "
                     "FROM unnest('{HEAD,HEAD~2}'::text[]) rev, branchly_diff('r', rev)"),
            "t");
  EXPECT_EQ(diff("branchly_diff('r', 'HEAD')"), diff_by_git(git, {"HEAD^", "HEAD"}));
}

TEST_F(DiffAndBlame, BlameTakesALineRangeAndNamesTheAuthor) {
  commit_merges_and_renames(git);
  git.set_env("GIT_AUTHOR_NAME", "Second Author");
  git.set_time(kTime + 60);
  git.commit("Extend\n\nAt length.", {{"books/tale", git.read("books/tale") + "the end\n"}});
  load();
  const std::string call = "branchly_blame('r', 'books/tale', 'HEAD', $1, $2)";
  EXPECT_EQ(blame(call, 19, 29), blame_by_git(git, {"-L19,29", "books/tale"}));
  EXPECT_EQ(blame(call, nullptr, 2), blame_by_git(git, {"-L1,2", "books/tale"}));
  EXPECT_EQ(blame(call, 37, 900), blame_by_git(git, {"-L37,", "books/tale"}));
  EXPECT_EQ(blame(call, 900, nullptr), Rows());
  EXPECT_EQ(
      db.row(
          "SELECT author_name, author_email, extract(epoch FROM authored_at)::bigint, summary FROM " + call,
          40, 40),
      split(git.git({"log", "-1", "--format=%an%n%ae%n%at%n%s"})));
}

// The versions are too large to keep together, and the newest commit is in no pack.
TEST_F(DiffAndBlame, ALineOfTenMegabytesIsLikeAnyOther) {
  std::string text = "first\n" + std::string(size_t{10} << 20, 'x') + '\n';
  for (int version = 0; version < 5; ++version)
    git.commit("Grow", {{"wide", text += numbered("end", version)}});
  load();
  text[100] = 'y';
  git.commit("Edit", {{"wide", text += "last"}});
  db.exec(
      "SELECT branchly_commit('r', 'Edit', jsonb_build_object('wide', $1::text), author => $2, at => "
      "to_timestamp($3))",
      text, kAuthor, kTime);
  EXPECT_TRUE(blame("branchly_blame('r', 'wide')") == blame_by_git(git, {"wide"}));
  EXPECT_TRUE(diff("branchly_diff('r', 'HEAD')") == diff_by_git(git, {"HEAD^", "HEAD"}));
}

TEST(DiffInLatin1, ConvertsWhatTheDatabaseCanHoldAndEscapesTheRest) {
  Database db({.encoding = "LATIN1"});
  db.exec("SET client_encoding = 'UTF8'; SELECT branchly_create_repo('acme/r')");
  db.exec(
      "SELECT branchly_commit('acme/r', 'Add', jsonb_build_array(jsonb_build_object("
      "'path', 'menu', 'oid', branchly_write_blob('acme/r', $1))))",
      Bytea{"caf\xc3\xa9\n\xe2\x82\xac\n"});
  const Row expected{"caf\xc3\xa9", R"(\xe2\x82\xac)"};
  EXPECT_EQ(
      db.column(
          "SELECT jsonb_array_elements(hunks->0->'lines')->>'content' FROM branchly_diff('acme/r', 'HEAD')"),
      expected);
  EXPECT_EQ(db.column("SELECT content FROM branchly_blame('acme/r', 'menu')"), expected);
}

// These versions take minutes to compare, so work that ran on after a cancel would outlast the test's time.
TEST_F(DiffAndBlame, CancelAndStatementTimeoutStopThem) {
  db.exec(R"(SET branchly.tenant = 'acme'; SELECT branchly_create_repo('r');
    SELECT branchly_commit('r', 'Shuffle', jsonb_build_object('f', (
             SELECT repeat(string_agg(hashint4(line * version) % 20000 || E'\n', ''), 40)
             FROM generate_series(1, 100000) line)))
    FROM generate_series(1, 2) version)");
  for (const char* call : {"diff('r', 'HEAD')", "patch('r', 'HEAD')", "blame('r', 'f')"}) {
    const std::string statement = concat("SELECT count(*) FROM branchly_", call);
    EXPECT_EQ(db.sqlstate("SET LOCAL statement_timeout = 100; " + statement), "57014") << call;
    auto running = std::async(std::launch::async, [&] { return db.sqlstate(statement); });
    while (running.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) db.cancel();
    EXPECT_EQ(running.get(), "57014") << call;
  }
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_blame('r', 'f', 'HEAD^', 1, 3)"), 3);
}

}  // namespace diff_blame_test
}  // namespace branchly::test
