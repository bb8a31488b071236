// A new repository takes an existing project, whichever format that has.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <future>

#include "support/pg/gateway.hpp"
#include "support/pg/programs.hpp"

namespace branchly::test::first_push_test {

using testing::HasSubstr;

struct FirstPush : testing::TestWithParam<ObjectFormat> {
  FirstPush() {
    connect_programs(local, db);
    local.commit("One", {{"a.txt", "a\n"}});
    local.git({"tag", "-m", "Tag", "v1"});
  }

  std::string create(const std::string& name, const std::string& more = "") {
    return db.value("SELECT branchly_create_repo($1" + more + ")", name);
  }
  std::string create_in_other_format(const std::string& name) {
    return create(
        name, GetParam() == ObjectFormat::sha1 ? ", object_format => 'sha256'" : ", object_format => 'sha1'");
  }

  void expect_same_as_local(const std::string& repo) {
    EXPECT_EQ(shown_refs(db, repo), split(local.git({"show-ref"}))) << repo;
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", repo), Rows()) << repo;
    EXPECT_EQ(GitRepo::clone(gateway.url(repo)).git({"symbolic-ref", "HEAD"}),
              local.git({"symbolic-ref", "HEAD"}));
  }

  Database db;
  Gateway gateway{db.conninfo(), {"--no-auth"}};
  GitRepo local{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(, FirstPush, testing::ValuesIn(kBothFormats),
                         [](const auto& each) { return format_name(each.param); });

TEST_P(FirstPush, ArrivesOverHttpAndThroughTheHelper) {
  local.git({"push", "--tags", gateway.url(create("acme/by.http")), "main"});
  expect_same_as_local("acme/by.http");
  local.git({"push", "--tags", "branchly::" + create("acme/by.helper") + ".git", "main"});
  expect_same_as_local("acme/by.helper");
  local.git({"push", "--mirror", gateway.url(create("acme/bare", ", initial_commit => false"))});
  expect_same_as_local("acme/bare");
}

TEST_P(FirstPush, MayNameAnotherDefaultBranch) {
  local.git({"branch", "-m", "master"});
  db.exec("SELECT branchly_gc($1)", create("acme/site"));
  local.git({"push", "--tags", gateway.url("acme/site"), "master"});
  expect_same_as_local("acme/site");
}

TEST_P(FirstPush, ArrivesAsABundleAStreamOrAPack) {
  db.exec("SELECT branchly_unbundle($1, $2)", create("acme/bundle"), Bytea{local.bundle()});
  expect_same_as_local("acme/bundle");
  const RunResult result =
      run_branchly(db, {"import", "--object-format", format_name(GetParam()), "-", create("acme/stream")},
                   local.git_bytes({"fast-export", "--all"}));
  ASSERT_TRUE(result.ok()) << result.err;
  expect_same_as_local("acme/stream");
  db.exec("SELECT branchly_unpack($1, $2)", create("acme/pack"), Bytea{local.pack()});
  EXPECT_EQ(db.value("SELECT branchly_read_text('acme/pack', 'a.txt', $1)", local.id("HEAD").hex()), "a\n");
}

TEST_P(FirstPush, OfACloneKeepsTheFirstCommit) {
  db.exec("SELECT set_config('branchly.default_object_format', $1, false)", format_name(GetParam()));
  for (const std::string branch : {"main", "draft"}) {
    const std::string repo = create("acme/" + branch);
    const std::string first = db.value("SELECT branchly_resolve($1)", repo);
    db.exec("SELECT branchly_protect($1, 'main')", repo);
    const GitRepo copy = GitRepo::clone(gateway.url(repo));
    copy.git({"push"});
    const std::string second = copy.commit("Two", {{"b.txt", "b\n"}});
    copy.git({"push", "origin", "main:" + branch});
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log($1, $2)", repo, branch), Row({second, first}));
    EXPECT_EQ(db.value("SELECT branchly_resolve($1)", repo), branch == "main" ? second : first);
    EXPECT_EQ(db.number("SELECT count(*) FROM branchly_reflog($1) WHERE new_oid IS NULL", repo), 0);
  }
}

TEST_P(FirstPush, PassesProtectionAndShowsInTheFeedWithoutAGap) {
  const std::string first = db.value("SELECT branchly_resolve($1)", create("acme/site"));
  db.exec("SELECT branchly_protect('acme/site', 'main')");
  local.git({"push", gateway.url("acme/site"), "main"});
  EXPECT_EQ(db.rows("SELECT old_oid, new_oid FROM branchly_changes()"),
            Rows({{kNull, first}, {first, kNull}, {kNull, local.id("main").hex()}}));
}

TEST_P(FirstPush, ThatIsRefusedLeavesTheRepositoryAsItWas) {
  const Row before = shown_refs(db, create("acme/site"));
  db.exec(
      R"(CREATE FUNCTION refuse(repo text, ref text, old_oid text, new_oid text) RETURNS void LANGUAGE plpgsql
             AS $$ BEGIN RAISE 'not today'; END $$; SELECT branchly_add_hook('acme/site', 'before_update', 'refuse'))");
  EXPECT_THAT(local.try_git({"push", gateway.url("acme/site"), "main"}).err, HasSubstr("not today"));
  EXPECT_EQ(shown_refs(db, "acme/site"), before);
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
  db.exec("SELECT branchly_remove_hook('acme/site', 'before_update', 'refuse')");
  local.git({"push", "--tags", gateway.url("acme/site"), "main"});
  expect_same_as_local("acme/site");
}

TEST_P(FirstPush, ReplacesNothingButALonePlaceholder) {
  db.exec("SELECT set_config('branchly.default_object_format', $1, false)",
          GetParam() == ObjectFormat::sha1 ? "sha256" : "sha1");
  create_in_other_format("acme/asked");
  db.exec("SELECT branchly_write_blob($1, 'waiting')", create("acme/blob"));
  db.exec("SELECT branchly_tag($1, 'start')", create("acme/tag"));
  db.exec("SELECT branchly_protect($1, 'main', roles => $2)", create("acme/restricted"),
          Row{db.create_role("other")});
  for (const std::string& repo : db.column("SELECT repo FROM branchly_repos()")) {
    const Row before = shown_refs(db, repo);
    EXPECT_EQ(db.sqlstate("SELECT branchly_unbundle($1, $2, force => true)", repo, Bytea{local.bundle()}),
              "22023")
        << repo;
    EXPECT_EQ(shown_refs(db, repo), before);
  }
}

TEST_P(FirstPush, WaitsForAWriterAndThenKeepsWhatItWrote) {
  db.exec("SELECT set_config('branchly.default_object_format', $1, false)",
          GetParam() == ObjectFormat::sha1 ? "sha256" : "sha1");
  create("acme/site");
  Connection writer = db.connect();
  Connection importer = db.connect();
  writer.exec("BEGIN");
  const std::string blob = writer.value("SELECT branchly_write_blob('acme/site', 'kept')");
  importer.exec("BEGIN ISOLATION LEVEL REPEATABLE READ");
  auto outcome = std::async(
      [&] { return importer.sqlstate("SELECT branchly_unbundle('acme/site', $1)", Bytea{local.bundle()}); });
  db.wait_until_blocked(importer);
  writer.exec("COMMIT");
  EXPECT_EQ(outcome.get(), "22023");
  EXPECT_EQ(db.value("SELECT content FROM branchly_object('acme/site', $1)", blob), "kept");
}

TEST_P(FirstPush, InTheWrongFormatIsToldHowToConvert) {
  const Row before = shown_refs(db, create_in_other_format("acme/site"));
  const std::string remedy =
      concat("branchly_fork(repo, new_repo, object_format => '", format_name(GetParam()), "')");
  const std::string url = gateway.url("acme/site");
  for (const Arguments& push : {Arguments{"push", url, "main:new"},
                                {"push", "--force", url, "main"},
                                {"push", "--mirror", url},
                                {"push", "branchly::acme/site", "main"}}) {
    const RunResult result = local.try_git(push);
    EXPECT_FALSE(result.ok());
    EXPECT_THAT(result.err, HasSubstr(remedy)) << push[1];
  }
  EXPECT_THAT(run_branchly(db, {"import", local.path(), "acme/site"}).err, HasSubstr(remedy));
  EXPECT_EQ(shown_refs(db, "acme/site"), before);
}

}  // namespace branchly::test::first_push_test
