// What people bring along from GitHub and from git.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/pg/gateway.hpp"
#include "support/pg/programs.hpp"

namespace branchly::test::habits_test {

using testing::HasSubstr;

TEST(Habits, ARepositorysNameMayHoldDotsIfAUrlCanNameIt) {
  Database db;
  const Gateway gateway(db.conninfo(), {"--no-auth"});
  for (const std::string repo : {"acme/example.com", "acme/.github", "acme/a..b", "acme/x.git.y"}) {
    const std::string tip = db.value("SELECT branchly_resolve(branchly_create_repo($1))", repo);
    const std::string url = gateway.url(repo);
    EXPECT_EQ(GitRepo::clone(url).id("HEAD").hex(), tip);
    EXPECT_EQ(GitRepo::clone(url.substr(0, url.size() - 4)).id("HEAD").hex(), tip);
  }
  for (const std::string repo : {"acme/.", "acme/..", "acme/.git", "acme/site.git", "ac.me/site"})
    EXPECT_EQ(db.sqlstate("SELECT branchly_create_repo($1)", repo), "22023") << repo;
  EXPECT_THAT(db.error("SELECT branchly_alter_repo('acme/.github', name => 'site.git')").hint,
              HasSubstr("Leave out"));
}

TEST(Habits, ATokenWorksAsTheUserName) {
  Database db;
  const std::string token =
      db.value("SELECT branchly_create_token(branchly_create_repo('acme/site'), 'read')");
  const Gateway gateway(db.conninfo());
  const auto status = [&](const std::string& credentials) {
    return gateway.get("/acme/site.git/info/refs?service=git-upload-pack", {"--user", credentials}).status;
  };
  EXPECT_EQ(status(token + ":x-oauth-basic"), 200);
  EXPECT_EQ(status(token + ":"), 200);
  EXPECT_EQ(status("bly_user:" + token), 200);
  EXPECT_EQ(status(token + "0:x-oauth-basic"), 401);
}

TEST(Habits, ImportTakesAFolderAndABundleMadeBesideAWorkTree) {
  Database db;
  const GitRepo git(ObjectFormat::sha1);
  git.commit("One", {{"dir/a", "a"}});
  git.shell(
      "git checkout -qb develop && git tag -m Tag v1 && git worktree add -q ../linked -b linked && git clone "
      "-q --bare . ../bare.git");
  const Row refs = split(git.git({"show-ref"}));
  EXPECT_TRUE(run_branchly(db, {"import", "-", "acme/bundle"}, git.bundle()).ok());
  EXPECT_EQ(shown_refs(db, "acme/bundle"), refs);

  git.shell("echo private >dir/a && git stash -q");
  for (const std::string folder : {"repo", "linked", "bare.git"}) {
    const std::string path = git.path() + "/../" + folder;
    const std::string repo = "acme/" + folder + "-copy";
    const RunResult result = run_branchly(db, {"import", path, repo});
    ASSERT_TRUE(result.ok()) << result.err;
    EXPECT_EQ(shown_refs(db, repo), refs);
    EXPECT_EQ(db.value("SELECT name FROM branchly_branches($1) WHERE is_default", repo),
              git.git({"-C", path, "symbolic-ref", "--short", "HEAD"}));
  }
}

TEST(Habits, ImportSaysWhyAFolderWillNotDo) {
  Database db;
  const GitRepo git;
  EXPECT_THAT(run_branchly(db, {"import", git.path(), "acme/site"}).err,
              HasSubstr("could not make a bundle"));
  git.commit("One", {{"dir/a", "a"}});
  git.commit("Two");
  EXPECT_THAT(run_branchly(db, {"import", git.path() + "/dir", "acme/site"}).err,
              HasSubstr("no Git repository"));
  const GitRepo shallow = GitRepo::clone("file://" + git.path(), {"--depth=1"});
  EXPECT_THAT(run_branchly(db, {"import", shallow.path(), "acme/site"}).err, HasSubstr("--unshallow"));
  EXPECT_THAT(run_branchly(db, {"import", "--object-format", "sha1", git.path(), "acme/site"}).err,
              HasSubstr("branchly_fork"));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_repos()"), 0);
}

TEST(Habits, TheProgramHelpsAndGuessesWhatWasMeant) {
  EXPECT_EQ(output_of({"build/branchly", "help", "serve"}), output_of({"build/branchly", "serve", "--help"}));
  EXPECT_EQ(output_of({"build/branchly", "help"}), output_of({"build/branchly", "--help"}));
  for (const auto& [typed, meant] :
       {std::pair{"server", "serve"}, {"improt", "import"}, {"mig", "migrate"}, {"EXPORT", "export"}}) {
    const RunResult result = run({"build/branchly", typed, "--db", "x"});
    EXPECT_FALSE(result.ok());
    EXPECT_THAT(result.err, HasSubstr(concat("Did you mean \"branchly ", meant, "\"?")));
  }
  EXPECT_THAT(run({"build/branchly", "help", "frobnicate"}).err, HasSubstr("lists them"));
}

}  // namespace branchly::test::habits_test
