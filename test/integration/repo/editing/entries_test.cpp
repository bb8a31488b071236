// The forms of an entry, resets, orphans, restores and notes, beside git.
#include <future>

#include "support/pg/site.hpp"

namespace branchly::test::entries_test {

using testing::ElementsAre;
using testing::HasSubstr;

struct Entries : Site {
  Entries() {
    git.shell("mkdir d; echo a >d/a; echo b >d/b; echo run >run; chmod +x run");
    git.commit("Start");
    load();
  }
  std::string write(const std::string& files, Bytes more = {}) {
    return db.sqlstate(sql("commit", concat("'Edit', $1", as_git(), more)), files);
  }
  void expect_same_after(const std::string& script) {
    git.shell(script + "; git commit -qam Edit");
    EXPECT_EQ(id("main"), git.git({"rev-parse", "HEAD"})) << script;
  }
};

TEST_F(Entries, APreconditionIsHeldAgainstTheTip) {
  const std::string start = id("main");
  const std::string guarded =
      concat(R"([{"path": "d/a", "content": "new", "expected": ")", id("main:d/a"), R"("}])");
  edit("main", "other");
  EXPECT_EQ(write(guarded), "00000");
  EXPECT_EQ(write(guarded, ", base => '" + start + "'"), "VC001");
  EXPECT_THAT(db.error(sql("commit", "'Edit', $1"), guarded).detail,
              HasSubstr(concat(R"("actual":")", id("main:d/a"))));
  EXPECT_EQ(write(R"([{"path": "run", "content": "x", "expected": null}])"), "VC001");
  EXPECT_EQ(write(R"([{"path": "d", "expected": null}])"), "VC001");
  EXPECT_EQ(
      write(R"([{"path": "run/x", "expected": null}, {"path": "fresh", "content": "x", "expected": null}])"),
      "00000");
  const std::string alone = concat(R"([{"path": "d/b", "expected": ")", id("main:d/b"), R"("}])");
  EXPECT_EQ(write(alone, ", delete => '{d/b}'"), "00000");
  EXPECT_EQ(write(alone), "VC001");
  EXPECT_EQ(write(R"([{"path": "run", "expected": "abc"}])"), "22023");
}

TEST_F(Entries, OfTwoWhoExpectTheSameOnlyOneWins) {
  const std::string claim =
      sql("commit", R"('Claim', '[{"path": "lock", "content": "x", "expected": null}]')");
  Connection first = db.connect();
  Connection second = db.connect();
  first.exec("BEGIN; " + claim);
  auto late = std::async(std::launch::async, [&] { return second.sqlstate(claim); });
  db.wait_until_blocked(second);
  first.exec("COMMIT");
  EXPECT_EQ(late.get(), "VC001");
}

TEST_F(Entries, MovesWithContentSubmodulesAndTreesGiveGitsCommits) {
  write(R"([{"path": "bin/run", "move_from": "run", "content": "faster\n"}])");
  expect_same_after("mkdir bin; git mv run bin; echo faster >bin/run");
  const std::string foreign(64, 'a');
  write(R"([{"path": "lib", "submodule": ")" + foreign + R"("}])");
  expect_same_after("mkdir lib; git update-index --add --cacheinfo 160000," + foreign + ",lib");
  EXPECT_EQ(id("main:lib"), foreign);
  EXPECT_EQ(state("object", "'main:lib'"), "22023");
  write(concat(R"([{"path": "bin", "tree": ")", id("main:d"),
               R"("}, {"path": "bin/c", "content": "Zoë", "encoding": "LATIN1"}])"));
  expect_same_after(R"(rm -r bin; cp -r d bin; printf 'Zo\353' >bin/c; git add bin)");
  write(concat(R"([{"path": "bin", "tree": ")", git.git({"mktree"}), R"("}])"));
  expect_same_after("rm -r bin");

  EXPECT_EQ(write(R"([{"path": "x", "tree": ")" + foreign + R"("}])"), "42704");
  for (const std::string& entry :
       Row{R"("tree": ")" + id("main") + "\"", R"("move_from": "d", "content": "")",
           R"("base64": "", "encoding": "LATIN1")", R"("submodule": ")" + std::string(64, '0') + "\""})
    EXPECT_EQ(write(R"([{"path": "x", )" + entry + "}]"), "22023") << entry;
}

TEST_F(Entries, MayComeEncodedTwiceAndTextKeepsItsBackslashes) {
  db.exec(sql("commit", "'Edit', to_jsonb($1::text)"), R"({"twice": "a\\b"})");
  EXPECT_EQ(call("read_text", "'twice'"), "a\\b");
  for (const char* text : {R"("{broken")", R"("words")"}) EXPECT_EQ(write(text), "22023");
  EXPECT_EQ(db.value(sql("write_text", "$1"), R"(\\host\101)"),
            git.git({"hash-object", "--stdin"}, R"(\\host\101)"));
  EXPECT_EQ(call("write_text", "'é', 'WIN1252'"), git.git({"hash-object", "--stdin"}, "\xe9"));
}

TEST_F(Entries, ABranchIsResetInOneCallUnderItsRules) {
  const std::string start = id("main");
  call("branch", "'draft', force => true");
  const std::string tip = edit("draft", "x");
  EXPECT_EQ(state("branch", "'draft', 'main'"), "42710");
  EXPECT_EQ(state("branch", "'draft', 'main', force => true, expected => 'main'"), "VC001");
  EXPECT_EQ(call("branch", "'draft', 'draft~', force => true, expected => 'draft'"), start);
  EXPECT_THAT(db.row("SELECT action, old_oid FROM branchly_reflog('acme/site', 'draft') LIMIT 1"),
              ElementsAre("reset", tip));
  call("protect", "'refs/heads/draft'");
  EXPECT_EQ(call("branch", "'draft', 'draft@{1}', force => true"), tip);
  EXPECT_EQ(state("branch", "'draft', 'main', force => true"), "VC003");
}

TEST_F(Entries, ABranchStartsWithNoParent) {
  write(R"({"index": "x\n"})", ", branch => 'pages', orphan => true");
  write(R"({"index": "x\n"})", ", branch => 'snapshot', orphan => true, base => 'main'");
  git.shell(
      "git checkout -q --orphan snapshot; echo x >index; git add index; git commit -qm Edit; git switch -q "
      "--orphan pages; echo x >index; git add index; git commit -qm Edit");
  EXPECT_EQ(id("pages") + "\n" + id("snapshot"), git.git({"rev-parse", "pages", "snapshot"}));
  EXPECT_EQ(write("{}", ", branch => 'pages', orphan => true"), "42710");
  EXPECT_EQ(call("commit", "'Nothing', branch => 'bare', orphan => true"), id("bare"));
}

TEST_F(Entries, RestoringWhatDidNotExistRemovesItWhenAsked) {
  const std::string before = id("main^{tree}");
  edit("main", "new/file");
  EXPECT_THAT(db.error(sql("restore", "'new', 'main~'")).hint, HasSubstr("missing_ok"));
  const std::string tip = call("restore", "'new', 'main~', missing_ok => true");
  EXPECT_EQ(id("main^{tree}"), before);
  EXPECT_EQ(call("restore", "'new', 'main', missing_ok => true"), tip);
}

TEST_F(Entries, NotesGetGitsIds) {
  const auto expect_same = [&](const std::string& ours, const std::string& command) {
    EXPECT_EQ(ours,
              git.shell("git notes --ref review " + command + " 2>/dev/null; git rev-parse notes/review"))
        << command;
  };
  const std::string more = ", ref => 'review'" + as_git();
  expect_same(call("note", "'main', 'Good'" + more), "add -m Good main");
  EXPECT_EQ(state("note", "'main', 'Bad'" + more), "42710");
  expect_same(call("note", "'main', 'Ship it', append => true" + more), "append -m 'Ship it' main");
  EXPECT_EQ(db.value("SELECT message FROM branchly_notes('acme/site', 'main', 'refs/notes/review')"),
            git.git_bytes({"notes", "--ref=review", "show"}));
  expect_same(call("note", "'main', 'Bad', force => true" + more), "add -f -m Bad main");
  expect_same(call("delete_note", "'main'" + more), "remove main");
  EXPECT_EQ(state("delete_note", "'main'" + more), "42704");
  EXPECT_TRUE(db.rows(sql("notes", "'main'")).empty());
}

TEST_F(Entries, ManyNotesAreSpreadOverDirectoriesAsByGit) {
  const std::string tip = git.shell(
      "for n in $(seq 140); do git notes add -m $n $(printf $n | git hash-object -w --stdin); done; git "
      "rev-parse notes/commits");
  db.exec(concat("SELECT branchly_note('acme/site', branchly_write_text('acme/site', n::text), n::text",
                 as_git(), ") FROM generate_series(1, 140) n"));
  ASSERT_THAT(git.git({"ls-tree", tip}), HasSubstr(" tree "));
  EXPECT_EQ(id("notes/commits"), tip);
  EXPECT_EQ(db.column("SELECT note_oid || ' ' || oid FROM branchly_notes('acme/site')"),
            split(git.git({"notes", "list"})));
  EXPECT_EQ(db.value("SELECT message FROM branchly_notes('acme/site', $1)",
                     git.git({"hash-object", "--stdin"}, "7")),
            "7\n");
}

}  // namespace branchly::test::entries_test
