#include <gmock/gmock.h>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::merge_test {

using testing::HasSubstr;

std::string lines(const std::map<int, std::string>& changed = {}) {
  std::string text;
  for (int i = 0; i < 30; ++i)
    text += (changed.contains(i) ? changed.at(i) : "line " + std::to_string(i)) + "\n";
  return text;
}

// Each test builds branches with git, copies them, and then does the same thing on both sides.
struct Merge : testing::Test {
  Merge() {
    git.commit("Base", {{"a", lines()}, {"b", "b\n"}});
    git.git({"branch", "side"});
    db.exec(std::string("SET timezone = 'UTC'; SET branchly.author = '") + kAuthor + "'");
  }

  void on(const std::string& branch, const std::string& message, const Files& files) {
    git.git({"checkout", "-q", branch});
    git.commit(message, files);
    git.git({"checkout", "-q", "main"});
  }

  void load() {
    db.exec(
        "SELECT branchly_create_repo('t/r', initial_commit => false) WHERE NOT EXISTS (SELECT FROM "
        "branchly_repos())");
    db.exec("SELECT branchly_unbundle('t/r', $1, force => true)", Bytea{git.bundle()});
  }

  static std::string sql(const std::string& function, const std::string& arguments) {
    return "SELECT branchly_" + function + "('t/r', " + arguments + ", at => to_timestamp(1700000000))";
  }

  void expect_same_commit(const std::string& function, const std::string& arguments,
                          const std::string& script) {
    load();
    EXPECT_EQ(db.value(sql(function, arguments)),
              git.shell("{ " + script + "; } >/dev/null 2>&1; git rev-parse HEAD"))
        << script;
    git.git({"checkout", "-q", "main"});
  }

  GitRepo git;
  Database db;
};

TEST_F(Merge, MakesTheCommitsThatGitMakes) {
  on("main", "Top", {{"a", lines({{1, "top"}})}});
  on("side", "Bottom", {{"a", lines({{28, "bottom"}})}});
  on("side", "New file\n\nWith a body.", {{"c", "c\n"}});
  git.git({"branch", "start"});
  const std::string reset = "git reset -q --hard start";
  expect_same_commit("merge", "'side', squash => true, message => 'All'",
                     "git merge --squash side && git commit -m All");
  git.shell(reset);
  expect_same_commit("cherry_pick", "'side'", "git cherry-pick side");
  EXPECT_EQ(db.value(sql("cherry_pick", "'side'")), git.id("main").hex())
      << "picking it again changes nothing";
  expect_same_commit("revert", "'main~'", "git revert --no-edit main~");
  git.shell(reset);
  expect_same_commit("merge", "'side'", "git merge --no-edit side");
  EXPECT_EQ(db.sqlstate(sql("revert", "'main'")), "22023");
  expect_same_commit("revert", "'main', mainline => 1", "git revert --no-edit -m 1 main");
}

TEST_F(Merge, RebasesAsGitDoes) {
  on("side", "Also upstream", {{"b", "shared\n"}});
  on("side", "Bottom", {{"a", lines({{28, "bottom"}})}});
  on("side", "Empty", {});
  git.git({"branch", "topic", "side~"});
  on("topic", "Topic", {{"t", "t\n"}});
  git.shell("git checkout -q side && git merge -q --no-edit topic && git checkout -q main");
  on("main", "The same patch", {{"b", "shared\n"}});
  on("main", "Changed again", {{"b", "later\n"}, {"a", lines({{1, "top"}})}});
  expect_same_commit("rebase", "'side', 'main'", "git rebase main side");
  EXPECT_EQ(db.value(sql("rebase", "'side', 'main'")), git.id("side").hex()) << "it is up to date";
}

TEST_F(Merge, ARebaseThatConflictsNamesTheCommitAndMovesNothing) {
  on("side", "Fine", {{"c", "c\n"}});
  on("side", "Clash", {{"b", "side\n"}});
  on("main", "Main", {{"b", "main\n"}});
  load();
  const std::string clash = git.id("side").hex();
  const SqlError error = db.error(sql("rebase", "'side', 'main'"));
  EXPECT_EQ(error.sqlstate, "VC002");
  EXPECT_EQ(db.value("SELECT $1::jsonb ->> 'source'", error.detail), clash);
  EXPECT_EQ(db.value("SELECT branchly_resolve('t/r', 'side')"), clash);
  expect_same_commit(
      "rebase", "'side', 'main', resolutions => '{\"" + clash + R"(:b": {"content": "both\n"}}')",
      "git rebase main side || { echo both >b; git add b; GIT_EDITOR=true git rebase --continue; }");
}

TEST_F(Merge, FavorsASideAsGitDoes) {
  on("main", "Main", {{"a", lines({{1, "top"}, {15, "main"}})}});
  on("side", "Side", {{"a", lines({{15, "side"}, {28, "bottom"}})}});
  git.git({"branch", "start"});
  for (const std::string side : {"ours", "theirs"}) {
    expect_same_commit("merge", "'side', favor => '" + side + "'",
                       "git merge --no-edit -X " + side + " side");
    git.git({"reset", "-q", "--hard", "start"});
  }
  load();
  db.exec(sql("merge", "'side', favor => 'markers'"));
  EXPECT_EQ(db.value("SELECT tree FROM branchly_get_commit('t/r', 'main')"),
            split(git.try_git({"merge-tree", "--write-tree", "main", "side"}).out).front());
  expect_same_commit(
      "merge", "'side', favor => 'union'",
      "mkdir -p .git/info && echo 'a merge=union' >.git/info/attributes && git merge --no-edit side");
}

TEST_F(Merge, ConflictsArePreviewedThenResolved) {
  on("main", "Main", {{"a", lines({{15, "main"}})}, {"b", "edited\n"}, {"both", "1\n"}, {"p/x", "x\n"}});
  git.shell("git checkout -q side && git rm -q b");
  on("side", "Side", {{"a", lines({{15, "side"}})}, {"both", "2\n"}, {"p", "file\n"}});
  load();
  const std::string tree = split(git.try_git({"merge-tree", "--write-tree", "main", "side"}).out).front();
  db.exec("BEGIN READ ONLY");
  EXPECT_EQ(db.column("SELECT path || ' ' || type FROM branchly_conflicts('t/r', 'side')"),
            (Row{"a content", "b modify-delete", "both add-add", "p~side file-directory"}));
  const Row first = db.row(
      "SELECT base, ours, theirs, merged, source_oid, target_oid FROM branchly_conflicts('t/r', 'side') "
      "LIMIT 1");
  EXPECT_EQ(first, (Row{lines(), lines({{15, "main"}}), lines({{15, "side"}}),
                        git.git_bytes({"show", tree + ":a"}), git.id("side").hex(), git.id("main").hex()}));
  db.exec("COMMIT; SELECT branchly_commit('t/r', 'Moves on', '{\"late\": \"\"}', branch => 'side')");

  const auto resolve = [&](const std::string& resolutions, const std::string& expected) {
    return db.error("SELECT branchly_merge('t/r', $1, resolutions => $2, expected => $3)", first[4],
                    "{" + resolutions + "}", expected);
  };
  const std::string most =
      R"("a": {"content": "new\n"}, "b": {"take": "theirs"}, "p~side": {"delete": true})";
  const std::string all = most + R"(, "both": {"take": "ours"})";
  EXPECT_THAT(resolve(most, first[5]).detail, HasSubstr(R"("conflicts":[{"path":"both","type":"add-add"}])"));
  EXPECT_EQ(resolve(all + R"(, "p/x": {"take": "ours"})", first[5]).sqlstate, "22023");
  EXPECT_EQ(resolve(most + R"(, "both": {"take": "mine"})", first[5]).sqlstate, "22023");
  EXPECT_EQ(resolve(all, first[4]).sqlstate, "VC001");
  EXPECT_EQ(resolve(all, first[5]).sqlstate, "00000");
  EXPECT_EQ(
      db.rows("SELECT path, content FROM branchly_files('t/r', recursive => true, with_content => true)"),
      (Rows{{"a", "new\n"}, {"both", "1\n"}, {"p/x", "x\n"}}));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_fsck('t/r')"), 0);
}

TEST_F(Merge, UnrelatedHistoriesMergeOnlyWhenAskedTo) {
  git.shell(
      "git checkout -q --orphan other && git rm -qrf . && echo o >o && git add o && git commit -qm Other && "
      "git checkout -q main");
  load();
  EXPECT_EQ(db.sqlstate(sql("merge", "'other'")), "22023");
  expect_same_commit("merge", "'other', allow_unrelated => true",
                     "git merge --no-edit --allow-unrelated-histories other");
}

TEST_F(Merge, TwoEditsFromOneBaseBothLandUnlessTheyClash) {
  load();
  const auto save = [&](const std::map<int, std::string>& changed) {
    return db.sqlstate(
        "SELECT branchly_commit('t/r', 'Save', jsonb_build_object('a', $1::text), base => 'side')",
        lines(changed));
  };
  EXPECT_EQ(save({{1, "first"}}), "00000");
  EXPECT_EQ(save({{28, "second"}}), "00000");
  EXPECT_EQ(save({{1, "third"}}), "VC002");
  EXPECT_EQ(db.value("SELECT branchly_read_text('t/r', 'a')"), lines({{1, "first"}, {28, "second"}}));
  EXPECT_EQ(db.column("SELECT cardinality(parents) FROM branchly_log('t/r')"), (Row{"1", "1", "0"}));
}

TEST_F(Merge, JsonMergesByKeyWhenAskedOrSwitchedOn) {
  on("main", "Add", {{"c.json", R"({"a":0,"b":0,"c":0})"}});
  git.git({"branch", "-f", "side"});
  on("main", "Main", {{"c.json", R"({"a":1,"b":0,"c":0})"}});
  on("side", "Side", {{"c.json", R"({"a":0,"b":2,"c":0})"}});
  load();
  EXPECT_EQ(db.sqlstate(sql("merge", "'side'")), "VC002");
  db.exec(sql("merge", "'side', json_merge => true"));
  db.exec("SELECT branchly_alter_repo('t/r', json_merge => true)");
  const std::string save =
      "SELECT branchly_commit('t/r', 'Save', jsonb_build_object('c.json', $1::text), base => 'side~')";
  db.exec(save, R"({"a":0,"b":0,"c":3})");
  EXPECT_EQ(db.value("SELECT branchly_read_text('t/r', 'c.json')"), R"({"a":1,"b":2,"c":3})");
  EXPECT_THAT(db.error(save, R"({"a":9,"b":0,"c":0})").detail, HasSubstr(R"("pointers":["/a"])"));
}

}  // namespace branchly::test::merge_test
