// branchly import URL, against git clone.
#include "support/pg/hosts.hpp"

namespace branchly::test::import_url_test {

using testing::HasSubstr;
using testing::Not;

struct ImportUrl : Mirrored {
  RunResult import(const std::string& from, const std::string& repo = "acme/copy", Arguments options = {}) {
    options.insert(options.begin(), {"build/branchly", "import", from, repo});
    Environment env = settings;
    env.merge(program_env(db, theirs));
    return run(options, {.env = env});
  }
  void expect_copy(const std::string& from, const GitRepo& source, const std::string& repo = "acme/copy") {
    const RunResult result = import(from, repo);
    ASSERT_TRUE(result.ok()) << result.err;
    EXPECT_EQ(shown_refs(db, repo), split(source.git({"show-ref", "--heads", "--tags"})));
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", repo), Rows());
  }
  void expect_refusal(const std::string& from, const std::string& words, const Arguments& options = {}) {
    const RunResult result = import(from, "acme/refused", options);
    EXPECT_THAT(result.err, HasSubstr(words));
    EXPECT_THAT(result.err, testing::AllOf(Not(HasSubstr("hunter2")), Not(HasSubstr("\x1b"))));
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(db.sqlstate("SELECT branchly_refs('acme/refused')"), "42704");
  }

  Environment settings;
};

TEST_F(ImportUrl, TakesEitherFormatInEitherVersionAndThenOnlyWhatIsNew) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo source(format);
    source.commit("Start", {{"large", noise(300'000)}});
    source.shell(
        "git branch -m trunk; git branch side; git tag -m Release v1; git tag light; git update-ref "
        "refs/pull/1/head HEAD");
    for (const std::string version : {"old", "new"}) {
      const std::string name = version + format_name(format);
      const std::string from = host.serve(source, name);
      host.act(name, version);
      expect_copy(from, source, "acme/" + name);
      EXPECT_EQ(db.value("SELECT default_branch FROM branchly_repos() WHERE repo = $1", "acme/" + name),
                "trunk");
      source.commit("More", {{"small", name}});
      expect_copy(from, source, "acme/" + name);
      EXPECT_LT(host.last_pack_size(), 2000);
      source.git({"branch", name, "v1"});
      expect_copy(from, source, "acme/" + name);
    }
  }
}

TEST_F(ImportUrl, KeepsLocalWorkUnlessItIsForced) {
  expect_copy(url, theirs, "acme/site");
  const std::string ours = commit_here("b.txt", "b");
  EXPECT_TRUE(import(url, "acme/site").ok());
  commit_there("c.txt", "c");
  EXPECT_THAT(import(url, "acme/site").err, HasSubstr("--force"));
  EXPECT_EQ(tip_here(), ours);
  EXPECT_TRUE(import(url, "acme/site", {"--force"}).ok());
  EXPECT_EQ(tip_here(), tip_there());
}

TEST_F(ImportUrl, TakesChosenBranchesWithTheTagsThatGitWould) {
  theirs.shell(
      R"(git tag -m Early early; git checkout -qb release/1; git commit -qm One --allow-empty; git tag one
                  git checkout -q main; git commit -qm Two --allow-empty; git tag -m Two two)");
  const GitRepo clone =
      GitRepo::clone(url, {"--bare", "--single-branch", "--branch=release/1", "--config=http.proxy="});
  for (const char* version : {"old", "new"}) {
    host.act("site", version);
    EXPECT_TRUE(import(url, concat("acme/", version), {"--branch", "release/*"}).ok());
    EXPECT_EQ(shown_refs(db, concat("acme/", version)), split(clone.git({"show-ref"})));
  }
  expect_refusal(url, "no branch \"absent\"", {"--branch", "absent"});
}

TEST_F(ImportUrl, AsksGitsCredentialHelperAndTellsItTheOutcome) {
  host.act("site", "login ann:hunter2");
  expect_refusal(url, "401");
  expect_copy(concat("http://ann:hunter%32@", host.endpoint(), "/site/"), theirs, "acme/inline");

  const TempDir folder;
  const std::string store = folder.write("store", concat("http://ann:hunter2@", host.endpoint(), "\n"));
  theirs.git({"config", "--global", "credential.helper", "store --file " + store});
  expect_copy(url, theirs);
  host.act("site", "login ann:hunter2\nstatus 403");
  expect_refusal(url, "403: Not now, [31mann:***");
  host.act("site", "login ann:changed");
  expect_refusal(url, "refused the credentials");
  EXPECT_EQ(read_file(store), "");
}

TEST_F(ImportUrl, FollowsRedirectsWithoutTakingCredentialsToAnotherHost) {
  const WebHost other;
  const std::string with_login = concat("http://ann:hunter2@", host.endpoint(), "/former");
  host.act("former", "redirect /site");
  host.act("site", "login ann:hunter2");
  expect_copy(with_login, theirs);
  host.act("former", "redirect " + other.serve(theirs, "moved"));
  expect_copy(with_login, theirs, "acme/moved");
  other.act("moved", "login ann:hunter2");
  expect_refusal(with_login, "The new URL is " + other.url("moved"));
  EXPECT_THAT(other.requests(), Not(HasSubstr("hunter2")));
  host.act("former", "redirect /former");
  expect_refusal(with_login, "more than 5 times");
  host.act("former", "redirect file://" + theirs.path());
  expect_refusal(with_login, "no Git repository");
}

TEST_F(ImportUrl, UsesAProxyAndChecksCertificates) {
  settings = {{"http_proxy", "http://" + host.endpoint()}};
  expect_copy("http://git.invalid/site", theirs);
  settings = {};
  theirs.git({"config", "--global", "http.http://git.invalid.proxy", "http://" + host.endpoint()});
  expect_copy("http://git.invalid/site", theirs, "acme/configured");

  const WebHost secure(true);
  expect_refusal(secure.serve(theirs, "site"), "certificate");
  settings = {{"GIT_SSL_CAINFO", secure.certificate()}};
  expect_copy(secure.url("site"), theirs, "acme/secure");
  secure.act("site", "redirect " + url);
  expect_refusal(secure.url("site"), "from HTTPS to plain HTTP");
}

TEST_F(ImportUrl, SaysWhatWentWrongAndLeavesNothing) {
  for (const auto& [act, words] : {std::pair("cut", "connection to the host failed"),
                                   {"stall", "silent for too long"},
                                   {"status 429 30", "Try again in 30 seconds"},
                                   {"page", "smart HTTP"}}) {
    host.act("site", act);
    expect_refusal(url, words, {"--timeout", Bytes(act) == "stall" ? "1" : "60"});
  }
  host.act("site", "");
  expect_refusal(host.url("absent"), "404");
  expect_refusal("git://127.0.0.1/site", "scheme");
  expect_refusal(url, "branchly_fork", {"--object-format", "sha256"});
  commit_there("large", noise(100'000));
  const GitRepo shallow = GitRepo::clone("file://" + theirs.path(), {"--depth=1"});
  expect_refusal(host.serve(shallow, "shallow"), "shallow");
  db.exec("ALTER DATABASE " + db.name() + " SET branchly.max_push_size = '64kB'");
  expect_refusal(url, "pack size");

  const GitRepo empty;
  EXPECT_EQ(import(host.serve(empty, "empty")).out, "Imported 0 refs into acme/copy\n");
}

TEST_F(ImportUrl, ReadsOurOwnGateway) {
  Served served(ObjectFormat::sha256);
  served.local.commit("Start", {{"a", "a"}});
  served.push_all();
  expect_copy(served.url, served.local);
}

TEST_F(ImportUrl, GoesThroughTheUsersSshInEitherVersion) {
  const TempDir folder;
  std::filesystem::create_directory_symlink(theirs.path(), folder / "it's $(here)!");
  theirs.git({"tag", "-m", "Release", "v1"});
  for (const bool is_new : {true, false}) {
    const SshHost ssh(is_new);
    settings = {{"GIT_SSH_COMMAND", concat("ssh -F /dev/null -o BatchMode=yes -i ", ssh.key(),
                                           " -o UserKnownHostsFile=", ssh.known_hosts())}};
    const std::string repo = is_new ? "acme/new" : "acme/old";
    EXPECT_EQ(import(ssh.url(folder / "it's $(here)!"), repo, {"--branch", "main"}).err, "");
    EXPECT_EQ(shown_refs(db, repo), split(theirs.git({"show-ref"})));
    if (is_new) expect_refusal(ssh.url(folder / "absent"), "does not appear to be a git repository");
  }
}

}  // namespace branchly::test::import_url_test
