// Protected refs and archived repositories.
#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::rules_test {

using testing::HasSubstr;

using Calls = std::map<std::string, std::string>;

struct Rules : Site {};

TEST_F(Rules, ForbidRewritingAndDeletionByDefault) {
  edit("main", "a");
  call("branch", "'release/1/x'");
  call("branch", "'free'");
  call("tag", "'v1', 'main~1'");
  for (const char* pattern : {"'release/*'", "'refs/tags/v?'"}) call("protect", pattern);
  edit("release/1/x", "b");
  edit("main", "c");
  for (const auto& [name, arguments] :
       Calls{{"delete_branch", "'release/1/x'"},
             {"rename_branch", "'release/1/x', 'y'"},
             {"rebase", "'release/1/x', 'main'"},
             {"update_ref", "'refs/heads/release/1/x', 'main', 'release/1/x'"},
             {"tag", "'v1', force => true"},
             {"delete_tag", "'v1'"}})
    EXPECT_EQ(state(name, arguments), "VC003") << name;
  check_out("release/1/x");
  git.commit("Forward");
  EXPECT_EQ(push({"HEAD"}), "");
  EXPECT_THAT(push({"+origin/main:release/1/x", "+HEAD~3:free"}), HasSubstr("cannot be force-pushed"));
  EXPECT_EQ(id("free"), git.id("HEAD~3").hex());
  EXPECT_THAT(push({":release/1/x"}), HasSubstr("cannot be deleted"));
  EXPECT_THAT(push({"+HEAD:refs/tags/v1"}), HasSubstr("cannot be moved"));

  call("protect", "'release/*', allow_force => true");
  EXPECT_EQ(push({"+origin/main:release/1/x"}), "");
  call("protect", "'release/*', allow_delete => true");
  call("protect", "'*/x'");
  EXPECT_EQ(state("delete_branch", "'release/1/x'"), "VC003");
  call("unprotect", "'refs/heads/*/x'");
  EXPECT_EQ(push({":release/1/x"}), "");
  EXPECT_EQ(state("unprotect", "'*/x'"), "42704");
  for (const char* bad : {"'a..b'", "''", "'main', tokens => '{bly_1}'", "'main', paths => '{../a}'"})
    EXPECT_EQ(state("protect", bad), "22023") << bad;
}

TEST_F(Rules, AdmitOnlyNamedRolesAndTokensAlsoAfterARestore) {
  const std::string team = db.create_role("team");
  const std::string member = role("member", "write");
  const std::string other = role("other", "write");
  db.exec(concat("GRANT ", team, " TO ", member));
  const auto token = [&](const std::string& maker, const char* name) {
    return db.connect(maker).value(sql("create_token", "'write', name => $1"), name);
  };
  const Row secrets = {token(other, "named"), token(member, "of a member"), token(other, "unnamed")};
  db.exec(sql("protect",
              "'main', roles => ARRAY[$1], tokens => ARRAY(SELECT id::text FROM branchly_tokens() WHERE name "
              "= 'named')"),
          team);
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_EQ(copy.rows(sql("rules")), db.rows(sql("rules")));
  for (const Database* each : {&db, &copy}) {
    EXPECT_EQ(each->connect(member).sqlstate(edit_sql("main", "a")), "00000");
    for (const std::string& name : Row{other, kSuperuser})
      EXPECT_EQ(each->connect(name).sqlstate(edit_sql("main", "a")), "VC003");
  }
  check_out();
  git.commit("Pushed");
  connect_programs(git, db, other);
  EXPECT_THAT(push({"main"}), HasSubstr("only named roles"));
  connect_programs(git, db, member);
  EXPECT_EQ(push({"main"}), "");

  // The gateway's own role is admitted, which must not help a token.
  const Gateway gateway(db.conninfo(member));
  for (const std::string& secret : secrets) {
    git.commit("By token");
    EXPECT_EQ(push({"main"}, gateway.url("acme/site", secret)).find("only named roles") != std::string::npos,
              secret == secrets.back());
  }
  EXPECT_EQ(id("main"), git.id("HEAD~1").hex());

  db.exec("DROP ROLE " + team);
  Database later({.extension = false});
  restore_into(later);
  EXPECT_EQ(later.connect(member).sqlstate(edit_sql("main", "a")), "VC003");
}

TEST_F(Rules, LimitThePathsThatChange) {
  edit("main", "src/a.c");
  call("protect", "'*', paths => '{docs,*.md}'");
  for (const char* path : {"docs/deep/a.txt", "src/README.md"})
    EXPECT_EQ(db.sqlstate(edit_sql("main", path)), "00000");
  for (const char* path : {"docs2/a", "src/a.c", "x.md/run.sh"})
    EXPECT_EQ(db.sqlstate(edit_sql("main", path)), "VC003");
  for (const char* change : {"delete => '{src}'", R"('[{"path": "docs/a.c", "move_from": "src/a.c"}]')",
                             R"('[{"path": "src/a.c", "executable": true}]')"})
    EXPECT_EQ(state("commit", concat("'Change', ", change)), "VC003") << change;
  check_out();
  git.commit("Allowed", {{"docs/b", "1"}});
  EXPECT_EQ(push({"main", "main:new"}), "");
  const std::string bad = git.commit("Not allowed", {{"src/b.c", "1"}});
  for (const char* refspec : {"main", "main:newer"})
    EXPECT_THAT(push({refspec}), HasSubstr(R"("src/b.c" may not be changed)"));
  EXPECT_EQ(db.sqlstate(sql("object", "$1"), bad), "42704");
}

TEST_F(Rules, BindATransactionThatIsOlderThanThey) {
  call("branch", "'draft'");
  Connection old = db.connect();
  old.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  call("protect", "'draft'");
  EXPECT_EQ(old.sqlstate(sql("delete_branch", "'draft'")), "VC003");
}

TEST_F(Rules, AnArchivedRepositoryTakesNoWrite) {
  call("branch", "'draft'");
  call("alter_repo", "archived => true");
  check_out();
  git.commit("Pushed", {{"a", "1"}});
  for (const auto& [name, arguments] : Calls{{"commit", R"('Edit', '{"a": "1"}')"},
                                             {"branch", "'new'"},
                                             {"delete_branch", "'draft'"},
                                             {"rename_branch", "'main', 'trunk'"},
                                             {"tag", "'v1'"},
                                             {"versioned_tag", "'v1'"},
                                             {"write_blob", "'x'"}})
    EXPECT_EQ(state(name, arguments), "VC003") << name;
  EXPECT_EQ(db.sqlstate(sql("unpack", "$1"), Bytea{git.pack()}), "VC003");
  EXPECT_EQ(db.sqlstate(sql("unbundle", "$1"), Bytea{git.bundle()}), "VC003");
  EXPECT_EQ(db.sqlstate(sql("fast_import", "$1"), Bytea{"blob\ndata 1\nx\n"}), "VC003");
  for (const char* refspec : {"main", ":draft"}) EXPECT_THAT(push({refspec}), HasSubstr("archived"));
  db.exec(sql("gc"));
  db.exec("SELECT branchly_branch(branchly_fork('acme/site', 'acme/fork'), 'open')");
  call("alter_repo", "archived => false");
  EXPECT_EQ(push({"main"}), "");
}

}  // namespace branchly::test::rules_test
