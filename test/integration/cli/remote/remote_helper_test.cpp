#include <gmock/gmock.h>

#include "support/pg/programs.hpp"
#include "support/random_history.hpp"

namespace branchly::test::remote_helper_test {

using testing::HasSubstr;

constexpr const char* kUrl = "branchly::acme/site";

struct RemoteHelper : testing::TestWithParam<std::tuple<ObjectFormat, const char*>> {
  RemoteHelper() {
    db.exec("SELECT branchly_create_repo('acme/site', initial_commit => false)");
    connect_programs(git, db);
    git.set_env("GIT_CONFIG_PARAMETERS",
                concat("'protocol.version=", std::get<1>(GetParam()), "' 'transfer.fsckObjects=true'"));
  }

  Database db;
  GitRepo git{std::get<0>(GetParam())};
  TempDir clones;
};

INSTANTIATE_TEST_SUITE_P(Transfer, RemoteHelper,
                         testing::Values(std::tuple(ObjectFormat::sha1, "0"),
                                         std::tuple(ObjectFormat::sha256, "2")));

TEST_P(RemoteHelper, PushesClonesFetchesAndDeletes) {
  EXPECT_THAT(git.try_git({"clone", kUrl, clones / "empty"}).err, HasSubstr("empty repository"));
  Dice dice(1);
  git.commit("Large enough to be fed", {{"noise", noise(dice, 2'500'000)}});
  git.shell("git tag -am v1 v1; git branch side; git push --mirror branchly::acme/site");
  EXPECT_EQ(shown_refs(db, "acme/site"), split(git.git({"show-ref"})));
  EXPECT_THAT(git.try_git({"push", kUrl, "main"}).err, HasSubstr("up-to-date"));

  git.git({"clone", "--mirror", "branchly::" + db.conninfo() + "#acme/site.git", clones / "mirror"});
  EXPECT_EQ(git.git({"-C", clones / "mirror", "show-ref"}), git.git({"show-ref"}));

  git.git({"push", "-o", "reason=done", kUrl, ":side"});
  git.git({"push", "--atomic", "-o", "reason=new", kUrl, "main:copy"});
  EXPECT_EQ(db.column("SELECT name FROM branchly_branches('acme/site')"), (Row{"copy", "main"}));

  // So many commits of its own take several rounds of negotiation.
  const std::string from_sql = db.value("SELECT branchly_commit('acme/site', 'From SQL', '{\"a\": \"1\"}')");
  std::string local = "reset refs/heads/local\nfrom refs/heads/main^0\n";
  for (int n = 0; n < 100; ++n)
    local += "commit refs/heads/local\ncommitter C <c@example.com> 1900000000 +0000\ndata 0\n";
  git.git({"fast-import", "--quiet"}, local);
  git.git({"pull", "--ff-only", kUrl, "main"});
  EXPECT_EQ(git.id("main").hex(), from_sql);
}

TEST_P(RemoteHelper, ClonesShallowAndPartial) {
  for (const char* content : {"1", "2", "3"}) git.commit("Edit", {{"file", content}});
  git.git({"push", kUrl, "main"});

  const std::string shallow = clones / "shallow";
  git.git({"clone", "--depth=1", kUrl, shallow});
  EXPECT_EQ(git.git({"-C", shallow, "rev-list", "--count", "HEAD"}), "1");
  git.git({"-C", shallow, "commit", "--allow-empty", "-m", "From a shallow clone"});
  git.git({"-C", shallow, "push"});
  git.git({"-C", shallow, "fetch", "--unshallow"});
  EXPECT_EQ(split(git.git({"-C", shallow, "rev-list", "HEAD"})),
            db.column("SELECT oid FROM branchly_log('acme/site')"));

  const std::string partial = clones / "partial";
  git.git({"clone", "--filter=blob:none", kUrl, partial});
  EXPECT_THAT(git.git({"-C", partial, "rev-list", "--objects", "--missing=print", "HEAD"}),
              HasSubstr("?" + git.id("main~2:file").hex()));
  EXPECT_EQ(git.git({"-C", partial, "show", "HEAD~3:file"}), "1");
}

TEST_P(RemoteHelper, SaysWhyItFails) {
  git.commit("First");
  EXPECT_THAT(git.try_git({"ls-remote", "branchly::acme/other"}).err,
              HasSubstr("\"acme/other\" does not exist"));
  EXPECT_THAT(git.try_git({"ls-remote", "branchly::dbname=app"}).err, HasSubstr("names no repository"));

  db.exec(R"(CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'not today'; END $$;
             CREATE TABLE audit (n int);
             CREATE CONSTRAINT TRIGGER late AFTER INSERT ON audit INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse();
             ALTER FUNCTION branchly_receive_pack RENAME TO inner_receive_pack;
             CREATE FUNCTION branchly_receive_pack(text, bytea) RETURNS bytea LANGUAGE sql
               AS 'INSERT INTO audit VALUES (1); SELECT inner_receive_pack($1, $2)')");
  const RunResult uncommitted = git.try_git({"push", kUrl, "main"});
  EXPECT_FALSE(uncommitted.ok());
  EXPECT_THAT(uncommitted.err, HasSubstr("not today"));
  EXPECT_THAT(uncommitted.err, testing::Not(HasSubstr("new branch")));

  const std::string reader = db.create_role("reader");
  db.exec("SELECT branchly_grant($1, 'acme', 'read')", reader);
  connect_programs(git, db, reader);
  EXPECT_EQ(git.git({"ls-remote", kUrl}), "");
  EXPECT_THAT(git.try_git({"push", kUrl, "main"}).err, HasSubstr("permission denied"));
}

}  // namespace branchly::test::remote_helper_test
