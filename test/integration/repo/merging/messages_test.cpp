// The messages and authors of commits that quote or copy another, held against git by their ids.
#include <gmock/gmock.h>

#include "support/pg/programs.hpp"

namespace branchly::test::messages_test {

struct Messages : testing::Test {
  Messages() {
    git.commit("Base", {{"file", "0\n"}});
    git.git({"checkout", "-qb", "onto"});
    git.commit("Onto", {{"other", "1\n"}});
    db.exec("SELECT set_config('branchly.author', $1, false), set_config('timezone', 'UTC', false)", kAuthor);
  }

  // The id that a call gives on a copy of the repository as it is.
  std::string ours(const std::string& call, const std::string& argument) {
    db.exec("BEGIN");
    db.exec("SELECT branchly_unbundle(branchly_create_repo('t/r', initial_commit => false), $1)",
            Bytea{git.bundle()});
    std::string answer = db.value(call, argument, kTime);
    db.exec("ROLLBACK");
    return answer;
  }
  std::string gits(const std::string& script) const {
    return git.shell("(" + script + ") >/dev/null 2>&1; git rev-parse HEAD");
  }

  Database db;
  GitRepo git{ObjectFormat::sha1};
};

TEST_F(Messages, OfOddSpacingAndEncodingAreCopiedQuotedAndShownAsGitDoes) {
  const std::string tree = git.shell(
      "git checkout -q main && echo 1 >file && git add file && git write-tree && git reset -q --hard");
  for (const char* rest : {"\n", "\n\n", "\n\n \n  Subject\n", "\nSubject", "\nSubject  \n\n\n",
                           "\nOne\ntwo\n\n# note\n", "\nA\r\n\r\nb\r\n", "encoding ISO-8859-1\n\nCaf\xe9\n",
                           "encoding Shift_JIS\n\n\x93\xfa\x96\x7b\n", "\nCaf\xe9\n"}) {
    SCOPED_TRACE(rest);
    const char* name = Bytes(rest).starts_with("encoding ISO") ? "Ren\xe9" : "A";
    const std::string id = git.git({"hash-object", "-w", "-t", "commit", "--stdin"},
                                   concat("tree ", tree, "\nparent ", git.id("main").hex(), "\nauthor ", name,
                                          " <a@b> 1 +0000\ncommitter B <b@c> 1 +0000\n", rest));
    git.shell("git checkout -q main && git branch -f odd " + id);
    EXPECT_EQ(ours("SELECT branchly_revert('t/r', $1, 'odd', at => to_timestamp($2))", id),
              gits("git checkout --detach odd && git revert --no-edit odd"));
    EXPECT_EQ(ours("SELECT branchly_cherry_pick('t/r', $1, 'onto', at => to_timestamp($2))", id),
              gits("git checkout --detach onto && git cherry-pick --allow-empty-message odd"));
    EXPECT_EQ(ours("SELECT branchly_rebase('t/r', 'odd', $1, at => to_timestamp($2))", "onto"),
              gits("git checkout --detach odd && git rebase onto"));
    if (Bytes(rest) == "\nCaf\xe9\n") continue;
    EXPECT_EQ(
        ours("SELECT author_name || '|' || summary FROM branchly_blame('t/r', 'file', $1) WHERE $2::int > 0",
             id),
        git.shell("git blame -p odd -- file | sed -n 's/^author //p; s/^summary //p' | paste -sd'|'"));
  }
}

TEST_F(Messages, OfAMergeNameItsSourceAndTargetAsGitDoes) {
  git.shell(
      R"(git checkout -qb side main && echo s >s && git add s && git commit -qm One && git commit -q --allow-empty -m Two
               git tag -a --cleanup=verbatim -m $'\nRelease  \n\n\n# notes\nx' v1 && git tag light && git update-ref refs/remotes/origin/x side
               git checkout -q --detach && git branch -f main onto && git branch master onto)");
  for (const std::string& source : Row{"v1", "tags/v1", "light", "side", "refs/heads/side", "side~1", "side^",
                                       "side~0", "side^0", "v1~1", "v1^{}", "origin/x", git.id("v1").hex()}) {
    for (const std::string target : {"main", "onto", "master"}) {
      if (target != "main" && source != "v1") continue;
      const std::string answer =
          ours("SELECT branchly_merge('t/r', $1, '" + target + "', at => to_timestamp($2))", source);
      EXPECT_EQ(answer, gits(concat("git checkout ", target, " && git merge --no-edit '", source, "'")))
          << source << " into " << target;
      git.git({"reset", "-q", "--hard", "HEAD~"});
    }
  }
}

}  // namespace branchly::test::messages_test
