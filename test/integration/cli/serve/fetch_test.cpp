// Clones and fetches. Each result is held against the same command run on git's own server.
#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_fetch_test {

using testing::HasSubstr;
using testing::Not;

class HttpFetch : public testing::TestWithParam<std::tuple<ObjectFormat, int>>, public Served {
 protected:
  HttpFetch() : Served(std::get<0>(GetParam())) {
    local.git({"config", "uploadpack.allowFilter", "true"});
    local.git({"config", "uploadpack.allowAnySHA1InWant", "true"});
  }

  void step(const std::string& name) {
    local.set_time(kTime + 100 * ++steps_);
    local.commit(name, {{"dir/" + name, name}, {"dir/deep/big", noise(3000) + name}});
  }

  // main: a b c d (merge of side) e, where side leaves at b; tag v1 is at b, and v2 at e.
  void make_history() {
    step("a");
    step("b");
    local.git({"tag", "-m", "One", "v1"});
    local.git({"checkout", "-qb", "side"});
    step("s");
    local.git({"checkout", "-q", "main"});
    step("c");
    step("d");
    local.git({"merge", "-q", "-s", "ours", "side"});
    step("e");
    local.git({"tag", "-m", "Two", "v2"});
    push_all();
  }

  GitRepo clone(const std::string& source, Arguments options) const {
    options.push_back("--config=protocol.version=" + std::to_string(std::get<1>(GetParam())));
    options.emplace_back("--config=transfer.fsckObjects=true");
    return GitRepo::clone(source, options);
  }

  static std::string state(const GitRepo& repo) {
    repo.git({"fsck", "--strict"});
    return concat(
        refs_of(repo), "\nobjects\n", objects_of(repo), "\n",
        repo.shell("git symbolic-ref -q HEAD || :; cd $(git rev-parse --git-dir); sort shallow || :"));
  }

  // Clones, and then runs each command.
  void expect_as_git(const Arguments& options, const std::vector<Arguments>& commands = {}) {
    SCOPED_TRACE(testing::PrintToString(options));
    const GitRepo ours = clone(url, options);
    const GitRepo theirs = clone("file://" + local.path(), options);
    EXPECT_EQ(state(ours), state(theirs));
    for (const Arguments& command : commands) {
      SCOPED_TRACE(testing::PrintToString(command));
      EXPECT_EQ(ours.git(command), theirs.git(command));
      EXPECT_EQ(state(ours), state(theirs));
    }
  }

 private:
  int steps_ = 0;
};

INSTANTIATE_TEST_SUITE_P(
    Versions, HttpFetch,
    testing::Values(std::tuple(ObjectFormat::sha1, 0), std::tuple(ObjectFormat::sha256, 1),
                    std::tuple(ObjectFormat::sha1, 2), std::tuple(ObjectFormat::sha256, 2)),
    [](const auto& info) {
      return concat(format_name(std::get<0>(info.param)), "_v", std::to_string(std::get<1>(info.param)));
    });

TEST_P(HttpFetch, ClonesWhatGitWouldSend) {
  EXPECT_EQ(refs_of(clone(url, {})), "");
  make_history();
  expect_as_git({});
  expect_as_git({"--mirror"});
  expect_as_git({"--single-branch", "--branch=side"}, {{"fetch", "origin", "main:refs/heads/other"}});
  expect_as_git({"--single-branch", "--no-tags"}, {{"fetch", "--tags"}});
}

TEST_P(HttpFetch, MakesAndDeepensShallowClones) {
  make_history();
  const auto since = [](int step) {
    return "--shallow-since=@" + std::to_string(kTime + 100 * step) + " +0000";
  };
  // Over HTTP in version 0, git makes no refs for the tags that arrive with a deepened history.
  expect_as_git(
      {"--depth=1", "--no-tags"},
      {{"fetch", "--deepen=1"}, {"fetch", "--depth=4"}, {"fetch", "--depth=2"}, {"fetch", "--unshallow"}});
  expect_as_git({"--depth=2", "--no-single-branch"}, {{"fetch", "--deepen=2"}});
  expect_as_git({"--depth=10"});
  expect_as_git({since(6)}, {{"fetch", since(3)}});
  expect_as_git({"--shallow-exclude=v1", "--no-tags"},
                {{"fetch", "--shallow-exclude=side"}, {"fetch", "--unshallow"}});
}

TEST_P(HttpFetch, MakesPartialClonesAndFillsThemLater) {
  make_history();
  expect_as_git({"--filter=blob:none", "--no-checkout"}, {{"checkout", "-q", "side"}, {"log", "-p", "main"}});
  expect_as_git({"--filter=blob:limit=1k", "--no-checkout"}, {{"cat-file", "-s", "v1:dir/deep/big"}});
  expect_as_git({"--filter=tree:0", "--no-checkout"}, {{"ls-tree", "-r", "v1"}, {"checkout", "-q", "main"}});
  expect_as_git({"--filter=blob:none", "--depth=1"}, {{"fetch", "--unshallow"}});
}

TEST_P(HttpFetch, NegotiatesOverSeveralRounds) {
  make_history();
  for (const Arguments& options : {Arguments{}, Arguments{"--depth=10"}}) {
    GitRepo copy = clone(url, options);
    std::string stream;
    for (int i = 0; i < 80; ++i) {
      stream += concat("commit refs/heads/mine\ncommitter ", kAuthor, " ", std::to_string(kTime + 9000 + i),
                       " +0000\ndata 0\n", i == 0 ? "from refs/heads/main\n" : "");
    }
    copy.git({"fast-import", "--quiet"}, stream);
    step("new" + std::to_string(options.size()));
    push_all();

    copy.set_env("GIT_TRACE_CURL", copy.path() + "/trace");
    copy.set_env("GIT_TRACE_PACKFILE", copy.path() + "/pack");
    Arguments fetch = options;
    fetch.insert(fetch.begin(), "fetch");
    copy.git(fetch);
    EXPECT_EQ(copy.id("origin/main"), local.id("main"));
    EXPECT_GE(std::stoi(copy.shell("grep -c 'Send header: POST' trace")), 3);
    // A commit, three trees and two files; the big one as a delta on what the client has.
    const std::string pack = copy.read("pack");
    EXPECT_EQ(load_u32(pack.data() + 8), 6);
    EXPECT_LT(pack.size(), 3000);
    copy.git({"fsck", "--strict"});
  }
}

TEST_P(HttpFetch, UpdatesAShallowClone) {
  make_history();
  const GitRepo ours = clone(url, {"--depth=1"});
  const GitRepo theirs = clone("file://" + local.path(), {"--depth=1"});
  step("f");
  local.git({"tag", "-m", "Three", "v3"});
  step("g");
  push_all();
  ours.git({"pull", "--ff-only"});
  theirs.git({"pull", "--ff-only"});
  EXPECT_EQ(state(ours), state(theirs));
}

TEST_P(HttpFetch, TakesTheGzippedRequestForHundredsOfRefs) {
  std::string stream;
  for (int i = 0; i < 300; ++i) {
    stream += concat("commit refs/heads/b", std::to_string(i), "\ncommitter ", kAuthor, " ",
                     std::to_string(kTime + i), " +0000\ndata 0\n");
  }
  local.git({"fast-import", "--quiet"}, stream);
  push_all();
  GitRepo copy(local.format(), GitRepo::Layout::bare);
  copy.set_env("GIT_TRACE_CURL", copy.path() + "/trace");
  copy.git(
      {"-c", "protocol.version=" + std::to_string(std::get<1>(GetParam())), "fetch", url, "refs/*:refs/*"});
  EXPECT_THAT(copy.read("trace"), HasSubstr("Content-Encoding: gzip"));
  EXPECT_EQ(refs_of(copy), refs_of(local));
}

TEST(HttpAdvertisement, SpeaksTheVersionThatIsAskedFor) {
  const Served site;
  const std::string path = "/acme/site.git/info/refs?service=git-upload-pack";
  const HttpResponse plain = site.gateway.get(path);
  EXPECT_THAT(plain.headers, HasSubstr("Content-Type: application/x-git-upload-pack-advertisement\r\n"));
  EXPECT_THAT(plain.headers, HasSubstr("Cache-Control: no-cache"));
  EXPECT_THAT(plain.body, testing::StartsWith("001e# service=git-upload-pack\n0000"));
  EXPECT_THAT(plain.body, Not(HasSubstr("version ")));
  for (const std::string version : {"1", "2"}) {
    EXPECT_THAT(site.gateway.get(path, {"-H", "Git-Protocol: version=" + version}).body,
                HasSubstr(concat("000eversion ", version, "\n")));
  }
}

TEST(HttpAdvertisement, ListsSymbolicRefsAndPeeledTagsAsGitDoes) {
  Served site;
  site.local.commit("One");
  site.local.git({"tag", "-m", "Tag", "v1"});
  site.local.git({"branch", "other"});
  site.push_all();
  for (const char* version : {"protocol.version=0", "protocol.version=2"}) {
    for (const char* option : {"--symref", "--tags", "--heads"}) {
      EXPECT_EQ(site.local.git({"-c", version, "ls-remote", option, site.url}),
                site.local.git({"-c", version, "ls-remote", option, "."}));
    }
  }
}

TEST(HttpAdvertisement, NamesAnUnbornDefaultBranch) {
  Served site;
  site.db.exec("SELECT branchly_create_repo('acme/new', default_branch => 'trunk', initial_commit => false)");
  EXPECT_EQ(GitRepo::clone(site.gateway.url("acme/new")).git({"symbolic-ref", "HEAD"}), "refs/heads/trunk");
}

TEST(HttpClone, CannotTakeAnotherRepositorysObject) {
  Served site;
  site.local.commit("One");
  site.push_all();
  site.db.exec("SELECT branchly_create_repo('other/site', object_format => 'sha1')");
  const std::string secret = site.db.value(R"(SELECT branchly_commit('other/site', 'Secret', '{"a": "b"}'))");
  EXPECT_THAT(site.local.try_git({"fetch", site.url, secret}).err, HasSubstr("remote error"));
  EXPECT_THAT(objects_of(site.local), Not(HasSubstr(secret)));
}

TEST(HttpClone, SharesCommitsWithSqlInBothDirections) {
  Served site;
  site.db.exec("SELECT branchly_create_repo('acme/both')");
  const GitRepo copy = GitRepo::clone(site.gateway.url("acme/both"));
  const std::string id =
      site.db.value(R"(SELECT branchly_commit('acme/both', 'From SQL', '{"a.txt": "sql"}'))");
  copy.git({"pull", "--ff-only"});
  EXPECT_EQ(copy.git({"rev-parse", "HEAD"}), id);
  EXPECT_EQ(copy.read("a.txt"), "sql");
  copy.commit("From Git", {{"b.txt", "git"}});
  copy.git({"push"});
  EXPECT_EQ(site.db.value("SELECT branchly_read_text('acme/both', 'b.txt')"), "git");
}

}  // namespace branchly::test::http_fetch_test
