// Git LFS content through branchly import and branchly sync. git-lfs is on the other side of the host.
#include "support/pg/lfs.hpp"

#include "support/pg/hosts.hpp"

namespace branchly::test::host_lfs_test {

using testing::HasSubstr;
using testing::Not;

struct HostLfs : Mirrored {
  HostLfs() {
    use_lfs(theirs);
    theirs.commit("Old", {{"a.bin", "old"}});
    theirs.commit("New", {{"a.bin", content}});
    // The usual address of an LFS server has this ending.
    host.serve(theirs, "site.git");
  }

  RunResult import(const std::string& from, const std::string& repo, Arguments more = {},
                   Environment env = {}) {
    more.insert(more.begin(), {"build/branchly", "import", from, repo});
    env.merge(program_env(db, theirs));
    return run(more, {.env = env});
  }
  void expect_whole(const std::string& repo) {
    EXPECT_TRUE(read_lfs(db, repo, "a.bin") == content);
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", repo), Rows());
  }
  std::string file_of(const std::string& bytes) const {
    const std::string oid = lfs_oid(bytes);
    return concat(".git/lfs/objects/", oid.substr(0, 2), "/", oid.substr(2, 2), "/", oid);
  }

  const std::string content = noise(600'000);
};

TEST_F(HostLfs, AnImportBringsEveryVersionFromAUrlOrAFolder) {
  EXPECT_TRUE(clone_with_lfs(url).read("a.bin") == content);
  EXPECT_THAT(import(url, "acme/web").out, HasSubstr("1 ref and 2 LFS files"));
  EXPECT_THAT(import(theirs.path(), "acme/folder").out, HasSubstr("2 LFS files"));

  const TempDir bin;
  std::filesystem::permissions(
      bin.write("git-lfs-authenticate",
                concat("#!/bin/sh\necho '{\"href\": \"", url,
                       ".git/info/lfs\", \"header\": {\"Authorization\": \"Basic dTpw\"}}'\n")),
      std::filesystem::perms::owner_all);
  host.act("site.git", "login u:p\nstorage " + url);
  const RunResult by_ssh = import("git@example.com:" + theirs.path(), "acme/ssh", {},
                                  {{"GIT_SSH_COMMAND", "f() { for last; do :; done; PATH=" + bin.path() +
                                                           ":$PATH sh -c \"$last\"; }; f"}});
  EXPECT_TRUE(by_ssh.ok()) << by_ssh.err;
  for (const char* repo : {"acme/web", "acme/folder", "acme/ssh"}) expect_whole(repo);
}

TEST_F(HostLfs, AnImportSaysWhatItLacksAndTakesNothingThatIsWrong) {
  EXPECT_EQ(import(url, "acme/copy", {"--no-lfs"}).err, "");
  const std::string bundle = theirs.path() + "/.git/all.bundle";
  theirs.git({"bundle", "create", bundle, "--all"});
  EXPECT_THAT(import(bundle, "acme/bundle").err, HasSubstr("lacks the content of 2 LFS files"));
  theirs.remove(file_of("old"));
  EXPECT_THAT(import(url, "acme/copy").err, HasSubstr("lacks the content of 1 LFS file;"));
  EXPECT_TRUE(read_lfs(db, "acme/copy", "a.bin") == content);

  for (const auto& [wrong, words] : {std::pair{"OLD", "does not have the hash"}, {"older", "wrong size"}}) {
    theirs.write(file_of("old"), wrong);
    EXPECT_THAT(import(url, "acme/refused").err, HasSubstr(words));
  }
  host.act("site.git", "storage file:///etc/passwd");
  EXPECT_THAT(import(url, "acme/refused").err,
              testing::AllOf(HasSubstr("no plain HTTP"), HasSubstr("--no-lfs")));
  EXPECT_EQ(db.sqlstate("SELECT branchly_refs('acme/refused')"), "42704");
}

TEST_F(HostLfs, ASyncCarriesContentBothWaysAheadOfTheRefs) {
  add_remote();
  expect_level();
  expect_whole("acme/site");

  commit_lfs(db, "acme/site", "ours.bin", noise(500'000, 2));
  const std::string before = tip_there();
  for (const auto& [act, words] :
       {std::pair{"status 404", "has no LFS server"}, {"status 500", "answered 500"}}) {
    host.act("site.git", act);
    sync();
    EXPECT_THAT(shown("last_error"), HasSubstr(words));
    EXPECT_EQ(tip_there(), before);
  }
  host.act("site.git", "");
  expect_level();
  EXPECT_THAT(host.requests(), HasSubstr("/verify"));
  EXPECT_TRUE(clone_with_lfs(url).read("ours.bin") == noise(500'000, 2));

  commit_there("theirs.bin", "theirs");
  host.act("site.git", "status 500");
  EXPECT_FALSE(sync().ok());
  EXPECT_NE(tip_here(), tip_there());
  host.act("site.git", "");
  expect_level();
  EXPECT_EQ(read_lfs(db, "acme/site", "theirs.bin"), "theirs");
}

TEST_F(HostLfs, ASyncFollowsContentOnlyToAllowedHostsAndWithoutItsLogin) {
  const WebHost storage;
  host.act("site.git", "login ann:hunter2\nstorage " + storage.serve(theirs, "bucket"));
  const TempDir credentials;
  credentials.write("acme/" + host.endpoint() + ".login", "ann:hunter2");
  add_remote();
  sync({"--credentials", credentials.path()});
  EXPECT_THAT(shown("last_error"), HasSubstr(storage.endpoint() + " is not allowed"));
  EXPECT_EQ(storage.requests(), "");
  EXPECT_TRUE(sync({"--credentials", credentials.path(), "--allow-host", storage.endpoint()}).ok());
  expect_whole("acme/site");
  EXPECT_THAT(storage.requests(), testing::AllOf(HasSubstr("GET"), Not(HasSubstr("hunter2"))));
}

}  // namespace branchly::test::host_lfs_test
