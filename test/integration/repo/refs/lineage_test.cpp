// Version numbers, where refs came from, the rules for their names, and the history of plain tags.
#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::lineage_test {

using testing::AllOf;
using testing::HasSubstr;

struct Lineage : Site {
  Row origin(const std::string& branch, const char* repo = "acme/site") {
    return db.row("SELECT parent_branch, parent_version FROM branchly_branches($2) WHERE name = $1", branch,
                  repo);
  }
  Row place(const std::string& tag) {
    return db.row("SELECT branch, version FROM branchly_tags('acme/site') WHERE name = $1", tag);
  }

  // `kind` is "branch" or "tag". The push is made by hand, since git would not send most of these names.
  void expect_refused(const std::string& kind, const std::string& name, const std::string& rule) {
    SCOPED_TRACE(concat(kind, " ", name));
    const SqlError error = db.error(sql(kind, "$1"), name);
    EXPECT_EQ(error.sqlstate, "22023");
    EXPECT_THAT(error.message, HasSubstr(rule));
    const std::string ref = concat(kind == "tag" ? "refs/tags/" : "refs/heads/", name);
    EXPECT_THAT(db.value(sql("receive_pack", "$1"), Bytea{create_command(ref, id("HEAD")) + empty_pack}),
                AllOf(HasSubstr("ng " + ref), HasSubstr(rule)));
    EXPECT_EQ(db.number("SELECT count(*) FROM branchly_refs('acme/site') WHERE name = $1", ref), 0);
  }

  const std::string empty_pack = git.git_bytes({"pack-objects", "--stdout"});
};

TEST_F(Lineage, AVersionIsTheDepthAlongFirstParents) {
  call("branch", "'draft'");
  for (const char* branch : {"draft", "main", "draft", "draft"}) edit(branch, branch);
  call("merge", "'draft'");
  check_out();
  const Row line = split(git.git({"rev-list", "--first-parent", "--reverse", "HEAD"}));
  ASSERT_EQ(line.size(), 3U);
  for (size_t i = 0; i < line.size(); ++i) EXPECT_EQ(id("main@{v" + std::to_string(i + 1) + "}"), line[i]);
  EXPECT_EQ(db.column("SELECT version FROM branchly_branches('acme/site')"), (Row{"4", "3"}));
  for (const char* rev : {"'main@{v0}'", "'main@{v4}'"}) EXPECT_EQ(state("resolve", rev), "42704");
}

TEST_F(Lineage, SurvivesRenamesDeletionAndADump) {
  edit("main", "a");
  call("branch", "'draft'");
  edit("draft", "b");
  edit("draft", "c");
  call("branch", "'child', 'draft~1'");
  call("tag", "'v1', 'draft@{v4}', 'Release'");
  call("branch", "'fix', 'tag:v1'");
  EXPECT_EQ(origin("main"), (Row{kNull, kNull}));
  EXPECT_EQ(origin("draft"), (Row{"main", "2"}));
  EXPECT_EQ(origin("child"), (Row{"draft", "3"}));
  EXPECT_EQ(origin("fix"), (Row{"draft", "4"}));
  const std::string created = "SELECT created_at FROM branchly_branches('acme/site') WHERE name = $1";
  const std::string when = db.value(created, "draft");

  db.exec(
      "SELECT branchly_fork('acme/site', 'acme/fork'); SELECT branchly_rename_branch('acme/fork', 'draft', "
      "'x')");
  EXPECT_EQ(origin("child", "acme/fork"), (Row{"x", "3"}));

  call("rename_branch", "'draft', 'next'");
  call("rename_branch", "'main', 'trunk'");
  EXPECT_EQ(origin("next"), (Row{"trunk", "2"}));
  EXPECT_EQ(db.value(created, "next"), when);
  call("delete_branch", "'next'");
  call("branch", "'next', 'trunk@{v1}'");
  call("rename_branch", "'next', 'unrelated'");
  EXPECT_EQ(origin("unrelated"), (Row{"trunk", "1"}));
  EXPECT_EQ(origin("child"), (Row{"next", "3"}));
  EXPECT_EQ(place("v1"), (Row{"next", "4"}));

  Database copy({.extension = false});
  restore_into(copy);
  for (const std::string& query :
       {sql("branches"), sql("tags"), sql("ref_metadata"), sql("tag_history", "'v1'")})
    EXPECT_EQ(copy.rows(query), db.rows(query));
}

TEST_F(Lineage, IsInferredForPushedRefs) {
  edit("main", "a");
  check_out();
  edit("main", "b");
  git.git({"tag", "-am", "On main", "early"});
  git.commit("Aside", {{"c", "1"}});
  ASSERT_EQ(push({"HEAD:refs/heads/aside", "early", "HEAD:refs/tags/late"}), "");
  EXPECT_EQ(origin("aside"), (Row{"main", "2"}));
  EXPECT_EQ(place("early"), (Row{"main", "2"}));
  EXPECT_EQ(place("late"), (Row{kNull, "3"}));
  ASSERT_EQ(push({"+origin/main~1:refs/tags/late"}), "");
  EXPECT_EQ(place("late"), (Row{"main", "1"}));
}

TEST_F(Lineage, MetadataIsInLancesForm) {
  edit("main", "a");
  call("branch", "'feature-a'");
  edit("feature-a", "b");
  call("branch", "'bugfix/issue-123', 'feature-a'");
  call("tag", "'v1.0.0'");
  call("tag", "'production', 'feature-a'");
  check_out();
  const std::string first = git.git({"cat-file", "-s", "origin/main^{tree}"});
  const std::string second = git.git({"cat-file", "-s", "origin/feature-a^{tree}"});
  EXPECT_EQ(
      db.rows("SELECT path, metadata - 'create_at' FROM branchly_ref_metadata('acme/site')"),
      (Rows{{"_refs/branches/bugfix%2Fissue-123.json",
             concat(R"({"manifest_size": )", second,
                    R"(, "parent_branch": "feature-a", "parent_version": 3})")},
            {"_refs/branches/feature-a.json",
             concat(R"({"manifest_size": )", first, R"(, "parent_branch": null, "parent_version": 2})")},
            {"_refs/tags/production.json",
             concat(R"({"branch": "feature-a", "version": 3, "manifest_size": )", second, "}")},
            {"_refs/tags/v1.0.0.json",
             concat(R"({"branch": null, "version": 2, "manifest_size": )", first, "}")}}));
  EXPECT_EQ(db.column("SELECT metadata -> 'create_at' FROM branchly_ref_metadata('acme/site') WHERE metadata "
                      "? 'create_at'"),
            db.column("SELECT floor(extract(epoch FROM created_at)) FROM branchly_branches('acme/site') "
                      "WHERE NOT is_default"));
}

TEST_F(Lineage, EachLanceRuleHoldsForSqlAndPushes) {
  call("branch", "'older+name'");
  call("rename_branch", "'main', 'trunk'");
  call("alter_repo", "ref_names => 'lance'");
  for (const char* kind : {"branch", "tag"}) {
    for (const auto& [name, rule] : std::map<std::string, std::string>{{"", "empty"},
                                                                       {"/a", R"(starts with "/")"},
                                                                       {"a/", R"(ends with "/")"},
                                                                       {"a//b", R"("//")"},
                                                                       {"a..b", R"("..")"},
                                                                       {"a\\b", "\\"},
                                                                       {"a+b", "alphanumeric"},
                                                                       {"a@b", "alphanumeric"},
                                                                       {"a€", "alphanumeric"},
                                                                       {"a.lock", ".lock"},
                                                                       {".a", R"(starts with ".")"},
                                                                       {"a.", R"(ends with ".")"}})
      expect_refused(kind, name, rule);
    for (const char* name : {"'v1.0.0'", "'1-a_B'", "'été'"}) EXPECT_EQ(state(kind, name), "00000") << name;
  }
  expect_refused("branch", "main", "reserved");
  expect_refused("branch", "a/b,c", "alphanumeric");
  expect_refused("tag", "a/b", R"(cannot hold "/")");
  EXPECT_EQ(state("tag", "'main'"), "00000");
  EXPECT_EQ(state("rename_branch", "'1-a_B', 'a+b'"), "22023");
  EXPECT_EQ(state("versioned_tag", "'a/b'"), "22023");
  check_out("trunk");
  EXPECT_EQ(push({"HEAD:refs/heads/bugfix/issue-123"}), "");
  EXPECT_THAT(push({"HEAD:refs/heads/a+b"}), HasSubstr("lance rules"));

  // A name from before the rules still works, in a fork too.
  edit("older+name", "a");
  db.exec("SELECT branchly_fork('acme/site', 'acme/fork')");
  EXPECT_EQ(shown_refs(db, "acme/fork"), shown_refs(db, "acme/site"));
  EXPECT_EQ(db.sqlstate("SELECT branchly_branch('acme/fork', 'a+b')"), "22023");
}

TEST_F(Lineage, ABazaarTagStartsWithALetterAndHasNoWhitespace) {
  EXPECT_EQ(state("tag", "'0.9'"), "00000");
  call("alter_repo", "ref_names => 'bazaar'");
  for (const char* name : {"1.0", "_a"}) expect_refused("tag", name, "start with a letter");
  for (const char* name : {"a\u00a0b", "a\u3000b"}) expect_refused("tag", name, "whitespace");
  EXPECT_EQ(state("tag", "'a b'"), "22023");
  for (const char* name : {"'bzr-release-0.9'", "'版+1'"}) EXPECT_EQ(state("tag", name), "00000");
  EXPECT_EQ(state("branch", "'1.0'"), "00000");
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a", ", tags => '{1.0}'")), "22023");
  EXPECT_EQ(state("alter_repo", "ref_names => 'other'"), "22023");
}

TEST_F(Lineage, APlainTagsHistoryOutlastsTheReflog) {
  const std::string root = call("tag", "'v1'");
  const std::string next = edit("main", "a");
  EXPECT_EQ(state("tag", "'v1'"), "42710");
  const std::string mover = role("mover", "write");
  db.connect(mover).exec(sql("tag", "'v1', force => true"));
  ASSERT_EQ(push({":refs/tags/v1"}), "");
  db.exec("SET branchly.reflog_retention = 0");
  db.exec(sql("gc", "'0'"));
  EXPECT_EQ(db.rows(sql("reflog")), Rows{});
  EXPECT_EQ(db.rows("SELECT action, old_oid, new_oid, actor FROM branchly_tag_history('acme/site', 'v1')"
                    " WHERE at > now() - interval '1 hour'"),
            (Rows{{"deleted", next, kNull, kSuperuser},
                  {"moved", root, next, mover},
                  {"placed", kNull, root, kSuperuser}}));
}

}  // namespace branchly::test::lineage_test
