// A patch's refs and files, as Topbloke's format has them.
#include "integration/repo/topics/fixture.hpp"

namespace branchly::test::topics_test {

TEST_F(Topics, APatchIsTwoRefsAndFourFiles) {
  db.exec("SET timezone = 'Asia/Tokyo'");
  const std::string name =
      run("create('reorg/sponge', message => 'Soak', author => 'I <ijackson@chiark.greenend.org.uk>',"
          " at => '2012-01-20 22:51:27+00')");
  EXPECT_EQ(name, "ijackson@chiark.greenend.org.uk/2012-01-20T225127Z/reorg/sponge");
  const std::string upper = create("upper", {"reorg/sponge"});
  const GitRepo git = mirror();
  git.git({"fsck", "--strict"});
  git.git({"merge-base", "--is-ancestor", kBases + name, kTips + name});
  EXPECT_EQ(split(git.git({"ls-tree", "--name-only", kTips + name + ":.topbloke"})),
            (Row{"deps", "flags", "included", "msg"}));
  const auto shown = [&](const std::string& ref, const char* file) {
    return git.git_bytes({"show", concat(ref, ":.topbloke/", file)});
  };
  EXPECT_EQ(shown(kTips + name, "msg"), "Soak\n");
  EXPECT_EQ(shown(kTips + name, "deps"), "main\n");
  EXPECT_EQ(shown(kTips + upper, "deps"), name + "\n");
  EXPECT_EQ(shown(kTips + upper, "flags"), "");
  EXPECT_EQ(shown(kBases + upper, "included"), name + "\nmain\n");
  EXPECT_EQ(shown(kTips + upper, "included"), concat(name, "\nmain\n", upper, "\n"));
  EXPECT_EQ(db.row("SELECT nickname, email, created_at = '2012-01-20 22:51:27Z', message, deps, stale, tip"
                   " FROM branchly_topics('t/r') WHERE name = $1",
                   name),
            (Row{"reorg/sponge", "ijackson@chiark.greenend.org.uk", "t", "Soak\n", "{main}", "f",
                 git.id(kTips + name).hex()}));
}

TEST_F(Topics, NamesFollowTheFormat) {
  for (const char* nickname : {"2fast", "a~b", "a@b/c", "", "/a", "a:b", "a/../b", "a/", "a\nb"})
    EXPECT_EQ(state("create($1)", nickname), "22023") << nickname;
  EXPECT_EQ(create_as("a@b", "2012-01-20", "a/2@b"), "a@b/2012-01-20T000000Z/a/2@b");
  EXPECT_EQ(state("create('a/2@b', author => 'A <a@b>', at => '2012-01-20')"), "42710");
  EXPECT_EQ(run("create('x', author => 'No Mail', at => '2012-01-20')"),
            "No-Mail@localhost/2012-01-20T000000Z/x");
  EXPECT_EQ(state("create('x', author => 'A <a/b@c>')"), "22023");
  EXPECT_EQ(state("create('x', at => '10000-01-01')"), "22023");
  EXPECT_EQ(state("create('y', '{}')"), "22023");
  EXPECT_EQ(state("create('y', '{absent}')"), "42704");
  for (const char* date :
       {"2012-01-20T225127+0100", "2012-01-20T225127", "2012-02-30T000000Z", "20120120T225127Z"})
    db.exec("SELECT branchly_update_ref('t/r', $1, branchly_resolve('t/r'), NULL)",
            concat(kTips, "a@b/", date, "/odd"));
  EXPECT_EQ(state("resolve('odd')"), "42704");
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_topics('t/r')"), 2);
}

TEST_F(Topics, FunctionsThatTakeABranchTakeATip) {
  const std::string tip = kTips + patch("a");
  db.exec("SELECT branchly_branch('t/r', 'side')");
  put("side", "picked", "1");
  db.exec("SELECT branchly_cherry_pick('t/r', 'side', $1)", tip);
  EXPECT_EQ(read(tip, "picked"), "1");
  db.exec("SELECT branchly_revert('t/r', $1, $1)", tip);
  EXPECT_EQ(read(tip, "picked"), kNull);
  db.exec("SELECT branchly_merge('t/r', 'side', $1)", tip);
  db.exec("SELECT branchly_versioned_tag('t/r', 'v', branch => $1)", tip);
  EXPECT_EQ(db.column("SELECT name FROM branchly_versioned_tags('t/r', $1)", tip), Row{"v"});
  const char* commit = R"(SELECT branchly_commit('t/r', 'x', '{"x": "1"}', branch => $1))";
  EXPECT_EQ(db.sqlstate(commit, tip + "-not"), "42704");
  EXPECT_THAT(
      db.error("SELECT branchly_update_ref('t/r', $1, branchly_write_blob('t/r', 'x'), NULL)", tip + "-blob")
          .message,
      HasSubstr("must hold a commit"));
}

TEST_F(Topics, UnknownFlagsAreFatalUnlessLowercase) {
  const std::string name = patch("a");
  patch("b", {"a"});
  for (const char* flag : {"Frozen", "9", "_x", "é"}) {
    put(kTips + name, ".topbloke/flags", concat("fine\n", flag, "\n"));
    for (const char* call : {"update('a')", "update('b')", "diff('a')", "resolve('a')", "delete('a')",
                             "create('c', '{a}')", "export('b', 'out')"})
      EXPECT_EQ(state(call), "22023") << flag << call;
    EXPECT_THAT(db.column("SELECT problem FROM branchly_topics('t/r')"),
                testing::Each(HasSubstr("unknown flag")));
  }
  put(kTips + name, ".topbloke/flags", "fine\n");
  put("main", "shared", "2\n");
  EXPECT_EQ(read(run("update('b')"), ".topbloke/flags"), "");
  EXPECT_EQ(read(run("delete('a')"), ".topbloke/flags"), "fine\nDeleted\n");
}

TEST_F(Topics, ADeletedPatchIsHiddenButKept) {
  const std::string older = create_as("own@home.example", "2012-01-01", "a");
  const std::string name = patch("a");
  const std::string upper = patch("b", {"a"});
  const std::string tip = run("delete('a')");
  EXPECT_EQ(run("delete($1)", name), tip);
  EXPECT_EQ(resolve("a"), older);
  EXPECT_EQ(resolve(name), name);
  EXPECT_EQ(db.column("SELECT name FROM branchly_topics('t/r')"), (Row{older, upper}));
  EXPECT_EQ(db.column("SELECT name FROM branchly_topics('t/r', true) WHERE deleted"), Row{name});
  EXPECT_EQ(state("update($1)", name), "22023");
  EXPECT_EQ(state("create('c', $1)", Names{name}), "22023");
  EXPECT_EQ(read(run("add_dep('b', 'main')"), "a"), "a\n");
  EXPECT_EQ(read(run("remove_dep('b', 'a')"), "a"), kNull);
}

TEST_F(Topics, RulesGuardTheRefs) {
  patch("a");
  put("main", "shared", "2\n");
  db.exec("SELECT branchly_protect('t/r', 'refs/topbloke-bases/*', paths => '{elsewhere}')");
  EXPECT_EQ(state("update('a')"), "VC003");
}

TEST_F(Topics, APatchMadeWithPlainGitIsUpdated) {
  GitRepo git = GitRepo::from_bundle(db.value("SELECT branchly_bundle('t/r')"));
  connect_programs(git, db);
  const std::string name = "a@b/2012-01-20T225127Z/plain";
  git.commit("Base", {{".topbloke/deps", "refs/heads/main\n"}, {".topbloke/included", "refs/heads/main\n"}});
  git.commit("Tip", {{".topbloke/included", "refs/heads/main\n" + name}, {"plain", "1\n"}});
  git.git({"push", "branchly::t/r", concat("HEAD^:", kBases, name), concat("HEAD:", kTips, name)});
  put("main", "shared", "2\n");
  EXPECT_EQ(files(run("update('plain')")), (Files{{"plain", "1\n"}, {"shared", "2\n"}}));
  EXPECT_EQ(stale(), Row{});
  git.git({"fetch", "branchly::t/r", "refs/topbloke-*:refs/topbloke-*"});
  EXPECT_EQ(git.git({"show", kTips + name + ":shared"}), "2");
}

}  // namespace branchly::test::topics_test
