// Comparing and merging a fork, by source_repo.
#include "support/pg/site.hpp"

namespace branchly::test::across_repos_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kFrom = ", source_repo => 'other/fork'";

struct AcrossRepos : Site {
  AcrossRepos() {
    git.commit("Start", {{"shared", "1\n2\n3\n4\n5\n"}, {"c.json", "{\"a\": 1}"}});
    load();
    db.exec("SELECT branchly_fork('acme/site', 'other/fork')");
    git.shell(
        "git checkout -qb secret; echo hidden >hidden; git add .; git commit -qm Secret; git checkout -qb "
        "work main");
    git.commit("Draft", {{"shared", "one\n2\n3\n4\n5\n"}, {"scratch", "passing\n"}});
    git.remove("scratch");
    git.commit("Finish", {{"dir/new", "new\n"}, {"c.json", "{\"a\": 2}"}});
    git.git({"push", "-q", "branchly::other/fork", "work", "secret"});
    git.git({"checkout", "-q", "main"});
    git.commit("Meanwhile", {{"shared", "1\n2\n3\n4\nfive\n"}});
    git.git({"push", "-q", kSiteUrl, "main"});
  }
  bool has(const std::string& revision) {
    return db.sqlstate(sql("object", "$1"), git.git({"rev-parse", revision})) == "00000";
  }
  void expect_whole_without_the_fork() {
    db.exec("SELECT branchly_delete_repo('other/fork', true)");
    EXPECT_THAT(db.connect().rows(sql("fsck")), IsEmpty());
    GitRepo::clone(GitRepo::from_bundle(call("bundle", "")).path()).git({"fsck", "--strict"});
  }
};

TEST_F(AcrossRepos, AreComparedAsOneCloneWouldAndNothingIsCopied) {
  db.exec("BEGIN READ ONLY");
  const auto column = [&](Bytes name, Bytes function, Bytes arguments) {
    return db.column(concat("SELECT ", name, " FROM (", sql(function, concat(arguments, kFrom)), ") f"));
  };
  EXPECT_EQ(column("oid", "log", "'main..work'"), split(git.git({"rev-list", "main..work"})));
  EXPECT_EQ(column("path", "diff", "'main...work'"), split(git.git({"diff", "--name-only", "main...work"})));
  EXPECT_EQ(column("path", "diff", "'main', 'main'"), Row{"shared"});
  EXPECT_EQ(call("patch", concat("'main', 'work'", kFrom)),
            git.git_bytes({"diff", "--full-index", "main", "work"}));
  EXPECT_EQ(column("pointer", "json_diff", "'main', 'work', 'c.json'"), Row{"/a"});
  EXPECT_EQ(call("merge_base", concat("'main', 'work'", kFrom)), git.git({"merge-base", "main", "work"}));
  EXPECT_THAT(db.row(sql("ahead_behind", concat("'main', 'work'", kFrom))), ElementsAre("2", "1"));
  EXPECT_THAT(db.row(sql("preview", concat("'work'", kFrom))),
              ElementsAre("t", git.git({"rev-parse", "work"}), id("main"), "[]"));
  db.exec("COMMIT");
  EXPECT_FALSE(has("work") || has("work:dir/new"));
}

TEST_F(AcrossRepos, AMergeCopiesWhatTheSourceReachesAndNoMore) {
  const std::string merged = call("merge", concat("'work'", kFrom, as_git()));
  git.git({"merge", "-q", "-m", "Merge branch 'work' of other/fork", "work"});
  EXPECT_EQ(merged, git.git({"rev-parse", "HEAD"}));
  EXPECT_TRUE(has("work~:scratch"));
  EXPECT_FALSE(has("secret") || has("secret:hidden"));
  expect_whole_without_the_fork();
}

TEST_F(AcrossRepos, ASquashOrAPickCopiesOnlyTheFilesThatItKeeps) {
  call("branch", "'picked'");
  call("cherry_pick", concat("'work', 'picked'", kFrom));
  call("merge", concat("'work', squash => true", kFrom));
  git.git({"merge", "-q", "--squash", "work"});
  EXPECT_EQ(id("main^{tree}"), git.git({"write-tree"}));
  EXPECT_FALSE(has("work") || has("work~") || has("work~:scratch"));
  expect_whole_without_the_fork();
}

TEST_F(AcrossRepos, ALongPackedHistoryComesWholeAndAForkCatchesUp) {
  db.exec(
      "SELECT branchly_commit('other/fork', 'More', jsonb_build_object('d/' || n % 7, n::text), branch => "
      "'work') FROM generate_series(1, 150) n");
  db.exec("SELECT branchly_gc('other/fork'), branchly_gc('acme/site')");
  db.exec("SELECT branchly_rebase('other/fork', 'work', 'main', source_repo => 'acme/site')");
  EXPECT_EQ(call("merge", concat("'work', ff => 'only'", kFrom)),
            db.value("SELECT branchly_resolve('other/fork', 'work')"));
  EXPECT_FALSE(has("secret:hidden"));
  db.exec("SELECT branchly_create_repo('acme/empty', initial_commit => false)");
  EXPECT_EQ(db.value("SELECT branchly_merge('acme/empty', 'main', source_repo => 'acme/site')"), id("main"));
  expect_whole_without_the_fork();
}

TEST_F(AcrossRepos, AConflictOrAQuotaCopiesNothing) {
  call("commit", R"('Clash', '{"c.json": "3"}')");
  EXPECT_EQ(db.row(sql("conflicts", concat("'work'", kFrom))).at(4), "{\"a\": 2}");
  EXPECT_EQ(state("merge", concat("'work'", kFrom)), "VC002");
  db.exec("SELECT branchly_set_quota('acme', 10)");
  EXPECT_EQ(state("merge", concat("'work', favor => 'ours'", kFrom)), "54000");
  EXPECT_FALSE(has("work"));
  db.exec("SELECT branchly_fork('other/fork', 'other/old', 'sha1')");
  EXPECT_THAT(db.error(sql("merge", "'work', source_repo => 'other/old'")).hint, HasSubstr("branchly_fork"));
}

TEST_F(AcrossRepos, EveryFunctionWithASourceNeedsRightsOnBoth) {
  const std::string writer = role("writer", "write");
  Connection caller = db.connect(writer);
  const Rows calls = db.rows(
      "SELECT format('SELECT %s(''acme/site'', %s source_repo => $1)', proname, repeat($$'main', $$, "
      "greatest(1, pronargs - pronargdefaults - 1)))"
      " FROM pg_proc WHERE proname ^@ 'branchly_' AND 'source_repo' = ANY (proargnames)");
  ASSERT_GT(calls.size(), 10U);
  Row forbidden;
  for (const Row& each : calls) {
    const SqlError error = caller.error(each[0], "other/fork");
    EXPECT_THAT(error.message, HasSubstr(R"(repository "other/fork" does not exist)")) << each[0];
    forbidden.push_back(error.sqlstate + error.detail);
  }
  db.exec("SELECT branchly_grant($1, 'other', 'read', 'fork')", writer);
  EXPECT_EQ(caller.sqlstate(sql("merge", concat("'work'", kFrom))), "00000");
  EXPECT_EQ(caller.sqlstate("SELECT branchly_merge('other/fork', 'main', source_repo => 'acme/site')"),
            "42501");
  caller.exec("SET branchly.tenant = 'acme'");
  EXPECT_EQ(caller.sqlstate(sql("log", concat("'work'", kFrom))), "42704");
  db.exec("SELECT branchly_delete_repo('other/fork', true)");
  for (size_t i = 0; i < calls.size(); ++i) {
    const SqlError error = caller.error(calls[i][0], "other/fork");
    EXPECT_EQ(error.sqlstate + error.detail, forbidden[i]);
  }
}

}  // namespace branchly::test::across_repos_test
