// A rule cannot be passed by giving a protected ref's name, or the default branch's place, to something else.
#include "support/pg/gateway.hpp"
#include "support/pg/hosts.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::protected_names_test {

using testing::ElementsAre;
using testing::HasSubstr;

struct ProtectedNames : Site {
  ProtectedNames() {
    call("commit", R"('Start', '{"page": "reviewed"}')");
    call("branch", "'draft'");
    call(
        "commit",
        R"('Edit', '{"page": "unreviewed", "1/page": "unreviewed", "heads/main/page": "unreviewed"}', branch => 'draft')");
  }

  std::string make(const std::string& ref) {
    return db.sqlstate(sql("update_ref", "$1, 'refs/heads/draft', NULL"), ref);
  }
  std::string read(const std::string& revision) {
    const std::string query = sql("read_text", "'page', $1");
    const std::string state = db.sqlstate(query, revision);
    return state == "00000" ? db.value(query, revision) : state;
  }

  const Row rivals = {"refs/main",
                      "refs/tags/main",
                      "refs/remotes/main",
                      "refs/tags/heads/main",
                      "refs/heads/heads/main",
                      "refs/refs/heads/main",
                      "refs/tags/refs/heads/main",
                      "refs/heads/refs/heads/main"};
  const Row names = {"main",     "heads/main", "refs/heads/main", "main^0",
                     "main@{0}", "main@{v2}",  "main@{tomorrow}"};
};

TEST_F(ProtectedNames, NoRefHidesAProtectedBranchThoughItIsOlderThanTheRule) {
  for (const std::string& ref : rivals) ASSERT_EQ(make(ref), "00000") << ref;
  call("versioned_tag", "'main', branch => 'draft'");
  EXPECT_EQ(read("main"), "unreviewed");
  for (const char* pattern : {"'ma*'", "'*'", "'refs/*'"}) {
    call("protect", pattern);
    for (const std::string& name : names) EXPECT_EQ(read(name), "reviewed") << name << " under " << pattern;
  }
  EXPECT_EQ(read("refs/tags/main"), "unreviewed");
  db.take_notices();
  EXPECT_EQ(db.rows(sql("reflog", "'main'")).at(0).at(0), "refs/heads/main");
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr(R"("refs/heads/main" hides)")));
  db.exec(
      "SELECT set_config(name, 'on', false) FROM pg_settings WHERE name IN ('force_parallel_mode', "
      "'debug_parallel_query')");
  EXPECT_EQ(read("main"), "reviewed");
}

TEST_F(ProtectedNames, NorDoesOneThatIsPushedOrImported) {
  call("protect", "'main'");
  check_out("draft");
  EXPECT_EQ(push({"HEAD:refs/tags/main"}), "");
  db.exec(sql("fast_import", "$1"), Bytea{"reset refs/main\nfrom refs/heads/draft\n"});
  for (const std::string& name : names) EXPECT_EQ(read(name), "reviewed") << name;
}

TEST_F(ProtectedNames, AreKeptWhileTheRefDoesNotExist) {
  for (const char* pattern : {"'live'", "'release/*'", "'refs/tags/v*'"}) call("protect", pattern);
  for (const char* ref : {"refs/tags/live", "refs/tags/release/1", "refs/tags/heads/release/1",
                          "refs/tags/refs/heads/release/1", "refs/heads/refs/tags/v1", "refs/heads/tags/v1"})
    ASSERT_EQ(make(ref), "00000") << ref;
  for (const char* name : {"live", "heads/release/1", "refs/heads/release/1", "refs/tags/v1", "tags/v1"})
    EXPECT_EQ(read(name), "42704") << name;
  EXPECT_EQ(read("release/1"), "unreviewed");
  for (const std::string name : {"live", "release/1"}) {
    call("branch", "'" + name + "'");
    EXPECT_EQ(read(name), "reviewed");
  }
}

TEST_F(ProtectedNames, OfATagAreKeptToo) {
  call("tag", "'v1'");
  call("protect", "'refs/tags/v*'");
  EXPECT_EQ(make("refs/v1"), "00000");
  EXPECT_EQ(state("versioned_tag", "'v1', 'draft', branch => 'draft'"), "VC003");
  call("protect", "'*'");
  for (const char* ref : {"refs/heads/v1", "refs/heads/tags/v1"}) EXPECT_EQ(make(ref), "VC003") << ref;
  for (const char* name : {"v1", "tags/v1", "tag:v1"}) EXPECT_EQ(read(name), "reviewed") << name;
}

TEST_F(ProtectedNames, GoToTheRefWithTheStricterRule) {
  call("tag", "'v1'");
  call("protect", "'refs/tags/v*', roles => ARRAY[current_user::text]");
  for (const char* ref : {"refs/heads/v1", "refs/heads/v2"}) ASSERT_EQ(make(ref), "00000");
  call("protect", "'*'");
  EXPECT_EQ(read("v1"), "reviewed");
  // The branch has the name by now, and is protected too.
  EXPECT_EQ(state("tag", "'v2'"), "VC003");
}

TEST_F(ProtectedNames, OfARemotesBranchAreKeptToo) {
  call("update_ref", "'refs/remotes/origin/main', branchly_resolve('acme/site'), NULL");
  call("protect", "'refs/remotes/origin/main'");
  EXPECT_EQ(make("refs/heads/origin/main"), "00000");
  EXPECT_EQ(read("origin/main"), "reviewed");
}

TEST_F(ProtectedNames, AreNotHiddenInAUrlByAShorterName) {
  call("branch", "'release/1'");
  for (const char* pattern : {"'release/*'", "'main'"}) call("protect", pattern);
  for (const char* ref : {"refs/tags/release", "refs/tags/refs", "refs/tags/heads"})
    ASSERT_EQ(make(ref), "00000");
  const Gateway gateway(db.conninfo(), {"--no-auth"});
  for (const std::string name : {"release/1", "refs/heads/main", "heads/release/1", "refs/heads/release/1"})
    EXPECT_EQ(gateway.get("/acme/site/raw/" + name + "/page").body, "reviewed") << name;
  EXPECT_EQ(gateway.get("/acme/site/raw/release/page").body, "unreviewed");
}

struct DefaultBranch : Site {
  std::string default_of(const std::string& repo = "acme/site") {
    return db.value("SELECT default_branch FROM branchly_repos() WHERE repo = $1", repo);
  }
};

TEST_F(DefaultBranch, IsNotRenamedOutOfItsRules) {
  call("protect", "'ma*', allow_delete => true");
  EXPECT_EQ(state("rename_branch", "'main', 'open'"), "VC003");
  EXPECT_EQ(state("rename_branch", "'main', 'master'"), "00000");
  EXPECT_EQ(db.connect(role("writer", "write")).sqlstate(sql("alter_repo", "default_branch => 'master'")),
            "42501");
}

TEST_F(DefaultBranch, StaysProtectedWhateverArrivesFirst) {
  int count = 0;
  for (const ObjectFormat format : kBothFormats) {
    GitRepo local(format);
    connect_programs(local, db);
    local.commit("Unsigned");
    local.git({"branch", "master"});
    for (const Arguments& refs : {Arguments{"master"}, {"main"}, {"main", "master"}}) {
      const auto with_refs = [&](Arguments command) {
        command.insert(command.end(), refs.begin(), refs.end());
        return command;
      };
      const std::vector<std::function<void(const std::string&)>> ways = {
          [&](const std::string& repo) { local.try_git(with_refs({"push", "branchly::" + repo})); },
          [&](const std::string& repo) {
            db.sqlstate("SELECT branchly_unpack($1, $2)", repo, Bytea{local.pack()});
          },
          [&](const std::string& repo) {
            db.sqlstate("SELECT branchly_unbundle($1, $2, force => true)", repo,
                        Bytea{local.git_bytes(with_refs({"bundle", "create", "-"}))});
          },
          [&](const std::string& repo) {
            db.sqlstate("SELECT branchly_fast_import($1, $2, force => true, object_format => $3)", repo,
                        Bytea{local.git_bytes(with_refs({"fast-export"}))}, format_name(format));
          }};
      for (const auto& send : ways) {
        for (const std::string initial_commit : {"true", "false"}) {
          const std::string repo = "acme/r" + std::to_string(++count);
          db.exec(
              "SELECT branchly_protect(branchly_create_repo($1, initial_commit => $2), 'main', "
              "require_signed => true)",
              repo, initial_commit);
          const std::string query = "SELECT name, oid FROM branchly_branches($1) WHERE is_default";
          const Rows before = db.rows(query, repo);
          send(repo);
          EXPECT_EQ(db.rows(query, repo), before) << repo;
          EXPECT_EQ(default_of(repo), "main") << repo;
        }
      }
    }
  }
  // Each way did bring master, where that could stand beside main.
  EXPECT_GE(db.number("SELECT count(*) FROM branchly_repos(), branchly_branches(repo) WHERE name = 'master'"),
            9);
}

TEST_F(DefaultBranch, IsNotChosenByAWritersFirstCommit) {
  db.exec("SELECT branchly_protect(branchly_create_repo('acme/empty', initial_commit => false), 'main')");
  db.exec(R"(SELECT branchly_commit('acme/empty', 'First', '{"a": "1"}', branch => 'other'))");
  EXPECT_EQ(default_of("acme/empty"), "main");
}

TEST_F(DefaultBranch, MayPassToABranchUnderTheSameRules) {
  call("protect", "'*'");
  git.commit("First");
  EXPECT_EQ(push({"main:master"}), "");
  EXPECT_EQ(default_of(), "master");
}

struct ProtectedFromSync : Mirrored {};

TEST_F(ProtectedFromSync, TheDefaultBranchIsNotReplacedByTheHostsMainLine) {
  const std::string first = tip_here();
  db.exec("SELECT branchly_protect('acme/site', 'main')");
  theirs.git({"branch", "-m", "main", "trunk"});
  add_remote();
  EXPECT_FALSE(sync().ok());
  EXPECT_THAT(shown("last_error"), HasSubstr(R"(branch "main" is protected)"));
  EXPECT_EQ(tip_here("HEAD"), first);

  theirs.git({"branch", "-m", "trunk", "main"});
  theirs.git({"tag", "main", theirs.git({"commit-tree", "-m", "Other", "HEAD^{tree}"})});
  expect_level();
  EXPECT_EQ(tip_here("main"), tip_there("refs/heads/main"));
}

}  // namespace branchly::test::protected_names_test
