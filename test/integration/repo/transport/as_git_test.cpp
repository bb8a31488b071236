// What Git's own server takes and refuses in a push.
#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"
#include "support/pg/programs.hpp"

namespace branchly::test::as_git_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

struct AsGit : testing::Test, Served {
  AsGit() {
    connect_programs(local, db);
    tip = local.commit("One", {{"a", "a"}});
  }

  std::string store(const char* type, const std::string& content) const {
    return local.git({"hash-object", "-w", "--literally", "-t", type, "--stdin"}, content);
  }
  std::string commit_of(const std::string& name, const std::string& content,
                        const std::string& mode = "100644") const {
    const std::string entry =
        concat(mode, " ", name, Bytes("\0", 1), from_hex(store("blob", content)).value_or(""));
    return local.git({"commit-tree", "-m", "File", store("tree", entry)});
  }

  std::string tip;
  const GitRepo oracle{ObjectFormat::sha1, GitRepo::Layout::bare};
};

TEST_F(AsGit, AStrictRepositoryRefusesWhatFsckObjectsDoes) {
  Row objects;
  for (const char* rest : {R"("a"] url = ./a)",
                           R"("a"] url = -x)",
                           R"("../a"] url = ./a)",
                           R"("a\\..\\b"] path = a)",
                           R"(""] path = a)",
                           R"("a..b"] path = a)",
                           R"("a"] path = -a)",
                           R"("a"] PATH = "-a")",
                           R"("a"] update = !true)",
                           R"("a"] update = none # !x)",
                           "\"a\"]\r\n\turl = \\\r\n-x\r\n",
                           R"("a"] url = ./%0ahost)",
                           R"("a"] url = ../:x)",
                           R"("a"] url = ..//x)",
                           R"("a"] url = ../../x)",
                           R"("a"] url = https:///x)",
                           R"("a"] url = https://example.com/a%0ab)",
                           R"("a"] url = http::example.com)",
                           R"("a"] url = https://me@example.com/a)",
                           R"("a"] url = "git://a\nb")",
                           R"("a"] url = me@example.com:a)",
                           "\"a\"]\n!\nurl = -x",
                           "\"a\"]\nurl = -x\n!",
                           "\"a\"]\n[other]\nurl = -x"})
    objects.push_back(commit_of(".gitmodules", concat("[submodule ", rest, "\n")));
  for (const char* name : {".GitModules", "gitmod~1", ".gitmodules.", ".gitmodulesx"})
    objects.push_back(commit_of(name, concat("[submodule.a]\nurl=-", name)));
  for (const size_t length : {2047, 2048})
    objects.push_back(commit_of(".gitattributes", std::string(length, 'x')));
  objects.push_back(commit_of("padded", "x", "0100644"));
  objects.push_back(commit_of("shared", "x", "100664"));
  const std::string head = "tree " + local.id("main^{tree}").hex() + "\n";
  for (const char* person :
       {"A <a@b> 1 +0000", " <> 0 -0000", "<a@b> 1 +0000", "A<a@b> 1 +0000", "A 1 +0000", "A> <a@b> 1 +0000",
        "A <a<b> 1 +0000", "A <a@b>1 +0000", "A <a@b> 01 +0000", "A <a@b> 99999999999999999999 +0000",
        "A <a@b> x +0000", "A <a@b> 1 +000", "A <a@b> 1 0000", "A <a@b> 1"}) {
    objects.push_back(store("commit", concat(head, "author ", person, "\ncommitter A <a@b> 1 +0000\n\nM\n")));
    objects.push_back(
        store("tag", concat("object ", tip, "\ntype commit\ntag t\ntagger ", person, "\n\nM\n")));
  }
  const std::string who = " A <a@b> 1 +0000\n";
  for (const std::string& rest : {"committer" + who + "\nM\n", "author" + who + "\nM\n",
                                  concat("author", who, "author", who, "committer", who, "\n"),
                                  concat("author", who, "committer", who, Bytes("\nM\0\n", 4)),
                                  concat("author", who, "committer", who)})
    objects.push_back(store("commit", head + rest));

  oracle.git({"config", "receive.fsckObjects", "true"});
  db.exec("SELECT branchly_alter_repo('acme/site', fsck_objects => true)");
  EXPECT_EQ(db.column("SELECT name FROM branchly_options('acme/site') WHERE value::boolean"),
            Row({"fsck_objects"}));
  size_t refused = 0;
  for (const std::string& id : objects) {
    const std::string refspec = concat(id, ":refs/odd/", id.substr(0, 9));
    const RunResult ours = local.try_git({"push", url, refspec});
    const RunResult gits = local.try_git({"push", oracle.path(), refspec});
    EXPECT_EQ(ours.ok(), gits.ok()) << ours.err << gits.err << local.try_git({"show", id}).out;
    refused += ours.ok() ? 0 : 1;
  }
  EXPECT_GT(refused, 40U);
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
}

TEST_F(AsGit, AnUnsafeGitmodulesIsReportedOrRefusedHoweverItComes) {
  const char* write =
      R"(SELECT branchly_commit($1, 'Add', '{"d/.gitmodules": "[submodule \"a\"]\nurl = -x\n"}'))";
  db.exec(write, "acme/site");
  for (int packed = 0; packed < 2; db.exec("SELECT branchly_gc('acme/site')"), ++packed)
    EXPECT_THAT(db.column("SELECT problem FROM branchly_fsck('acme/site')"),
                ElementsAre(StartsWith("gitmodulesUrl")));
  db.exec("SELECT branchly_fork(branchly_create_repo('acme/strict', fsck_objects => true), 'acme/fork')");
  for (const char* repo : {"acme/strict", "acme/fork"}) {
    EXPECT_EQ(db.sqlstate(write, repo), "22023");
    EXPECT_EQ(db.sqlstate("SELECT branchly_unpack($1, branchly_pack('acme/site'))", repo), "22023");
  }
}

TEST_F(AsGit, ACutHistoryFailsOnlyItsOwnRefs) {
  local.commit("Two");
  const GitRepo shallow = GitRepo::clone("file://" + local.path(), {"--depth=1"});
  shallow.shell(R"(git commit -q --allow-empty -m Three && git tag -m Cut cut && git checkout -q --orphan solo
                   for n in 1 2 3; do seq 1000 $((2000 + n)) >long && git add . && git commit -qm "Solo $n"; done; git tag -m Whole whole)");
  EXPECT_FALSE(shallow.try_git({"push", "--atomic", url, "main", "solo"}).ok());
  EXPECT_EQ(stored_rows(), 0);
  EXPECT_FALSE(shallow.try_git({"push", "--tags", oracle.path(), "main", "solo"}).ok());
  EXPECT_THAT(shallow.try_git({"push", "--tags", url, "main", "solo"}).err, HasSubstr("--unshallow"));
  EXPECT_EQ(refs(), refs_of(oracle));
  EXPECT_THAT(refs(), HasSubstr("refs/tags/whole"));
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
  GitRepo::clone(url).git({"fsck", "--strict"});
}

TEST_F(AsGit, BytesAfterThePackAreIgnoredAndAOneLevelRefIsRefused) {
  for (const auto& [ref, after] : {std::pair{"refs/heads/a", "0000"},
                                   {"refs/heads/b", "anything else at all, and longer than a checksum"},
                                   {"refs/foo", ""}}) {
    const std::string request = create_command(ref, tip) + local.pack() + after;
    const std::string accepted = concat("ok ", ref);
    EXPECT_EQ(gateway.post("acme/site", "git-receive-pack", request).body.find(accepted) == std::string::npos,
              oracle.git_bytes({"receive-pack", "--stateless-rpc", "."}, request).find(accepted) ==
                  std::string::npos)
        << ref;
  }
  EXPECT_EQ(refs(), refs_of(oracle));
}

TEST_F(AsGit, TheHelperDoesNotWaitForAHooksChild) {
  const TempDir scratch;
  // The child lives for as long as the folder does.
  local.write(".git/hooks/pre-push", "#!/bin/sh\n(while [ -d " + scratch.path() +
                                         " ]; do sleep 0.1; done) </dev/null >/dev/null 2>&1 &\n");
  local.shell("chmod +x .git/hooks/pre-push");
  local.commit("Large", {{"large", noise(3'000'000)}});
  local.shell("timeout 60 git push -q branchly::acme/site main");
  EXPECT_EQ(refs(), refs_of(local));
}

TEST_F(AsGit, TheProgramsFindAnExtensionInItsOwnSchema) {
  Database own({.extension = false});
  own.exec(R"(CREATE SCHEMA "Own one"; CREATE EXTENSION branchly SCHEMA "Own one")");
  connect_programs(local, own);
  local.shell(
      "branchly import . acme/site && git push -q branchly::acme/site main:more && branchly export acme/site "
      "out.bundle");
  EXPECT_EQ(local.git({"ls-remote", "--heads", "out.bundle"}),
            local.git({"ls-remote", "--heads", "branchly::acme/site"}));
  EXPECT_THAT(local.git({"ls-remote", "out.bundle"}), HasSubstr(tip + "\trefs/heads/more"));
}

}  // namespace branchly::test::as_git_test
