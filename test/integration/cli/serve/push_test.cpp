#include <gmock/gmock.h>

#include <list>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_push_test {

using testing::ContainsRegex;
using testing::HasSubstr;

TEST(HttpPush, CreatesMovesAndDeletesRefsInEveryVersion) {
  for (const ObjectFormat format : kBothFormats) {
    Served site(format);
    for (const std::string version : {"0", "1", "2"}) {
      site.local.git({"config", "protocol.version", version});
      site.local.commit("Next", {{"file", version}});
      site.push_all();
      // An empty pack, a ref name that holds a pack's signature, and then no pack at all.
      site.local.git({"branch", "JDK-PACK"});
      site.push_all();
      EXPECT_EQ(site.refs(), refs_of(site.local));
      site.local.git({"branch", "-D", "JDK-PACK"});
      site.local.git({"push", site.url, ":JDK-PACK"});
      EXPECT_EQ(site.refs(), refs_of(site.local));
    }
    site.local.git({"commit", "--amend", "-m", "Rewritten"});
    site.local.git({"push", "--force", "--push-option=ci.skip", "--push-option=a=b c", site.url, "main",
                    "main:JDK-PACK"});
    EXPECT_EQ(site.db.value("SELECT branchly_resolve('acme/site', 'main')"),
              site.local.git({"rev-parse", "main"}));
  }
}

TEST(HttpPush, TakesAChunkedBodyAfterAProbe) {
  Served site;
  site.local.commit("Large", {{"large", noise(2 << 20)}});
  site.local.set_env("GIT_TRACE_CURL", site.local.path() + "/trace");
  site.local.set_env("GIT_TRACE_CURL_NO_DATA", "1");
  site.push_all();
  EXPECT_THAT(site.local.read("trace"), HasSubstr("Send header: Transfer-Encoding: chunked"));
  EXPECT_TRUE(GitRepo::clone(site.url).read("large") == noise(2 << 20));
  for (const char* service : {"git-upload-pack", "git-receive-pack"}) {
    EXPECT_EQ(site.gateway.post("acme/site", service, "0000").status, 200);
    EXPECT_EQ(site.gateway.post("acme/site", service, "0000", {"-H", "Git-Protocol: version=2"}).status, 200);
  }
}

TEST(HttpPush, TakesAGzippedBodyAfterContinue) {
  Served site;
  const std::string id = site.local.commit("Large", {{"large", noise(2 << 20)}});
  const std::string body =
      output_of({"gzip", "-1"}, {create_command("refs/heads/main", id) + site.local.pack()});
  const Arguments headers = {"-H", "Content-Encoding: gzip", "-H", "Expect: 100-continue"};
  EXPECT_EQ(
      site.gateway.post("acme/site", "git-receive-pack", body.substr(0, body.size() - 4), headers).status,
      400);
  EXPECT_EQ(site.stored_rows(), 0);
  const HttpResponse response = site.gateway.post("acme/site", "git-receive-pack", body, headers);
  EXPECT_THAT(response.headers, HasSubstr("100 Continue"));
  EXPECT_THAT(response.headers, HasSubstr("Content-Type: application/x-git-receive-pack-result\r\n"));
  EXPECT_THAT(response.body, HasSubstr("ok refs/heads/main"));
  EXPECT_EQ(site.refs(), refs_of(site.local));
}

TEST(HttpPush, FromAShallowCloneNeedsItsHistoryToConnect) {
  Served site;
  for (const char* name : {"a", "b", "c"}) site.local.commit(name, {{name, name}});
  const GitRepo shallow = GitRepo::clone("file://" + site.local.path(), {"--depth=1"});
  const std::string id = shallow.commit("d", {{"d", "d"}});
  EXPECT_THAT(shallow.try_git({"push", site.url, "main"}).err, HasSubstr("[remote rejected]"));
  EXPECT_EQ(site.stored_rows(), 0);
  site.push_all();
  shallow.git({"push", site.url, "main"});
  EXPECT_EQ(site.refs(), id + " refs/heads/main");
  EXPECT_EQ(GitRepo::clone(site.url).git({"rev-list", "--count", "main"}), "4");
}

TEST(HttpPush, GivesAnUndecidedRepositoryItsFormatAndHead) {
  for (const ObjectFormat format : kBothFormats) {
    Served site(format);
    site.db.exec("SELECT branchly_create_repo('acme/new', initial_commit => false)");
    site.local.commit("One", {{"file", "one"}});
    site.local.git({"push", site.gateway.url("acme/new"), "main:master"});
    const GitRepo copy = GitRepo::clone(site.gateway.url("acme/new"));
    EXPECT_EQ(copy.format(), format);
    EXPECT_EQ(copy.git({"symbolic-ref", "HEAD"}), "refs/heads/master");
    EXPECT_EQ(copy.read("file"), "one");
  }
}

TEST(HttpPush, RefusesARefInsideAnotherAndKeepsAtomicPushesWhole) {
  Served site;
  site.local.commit("One");
  site.local.git({"push", site.url, "main", "main:child", "main:parent/child"});
  const std::string refs = site.refs();
  const int64_t rows = site.stored_rows();
  const std::string second = site.local.commit("Two", {{"file", "two"}});
  for (const std::string name : {"child/grandchild", "parent"}) {
    EXPECT_THAT(site.local.try_git({"push", site.url, "main:refs/heads/" + name}).err,
                HasSubstr("[remote rejected] main -> " + name));
    EXPECT_THAT(site.local.try_git({"push", "--atomic", site.url, "main", "main:refs/heads/" + name}).err,
                HasSubstr("[remote rejected] main -> main"));
  }
  const HttpResponse response = site.gateway.post(
      "acme/site", "git-receive-pack", create_command("refs/heads/parent", second) + site.local.pack());
  EXPECT_EQ(response.status, 200);
  EXPECT_THAT(response.body, ContainsRegex("\1....unpack ok.*ng refs/heads/parent [a-z]"));
  EXPECT_EQ(site.refs(), refs);
  EXPECT_EQ(site.stored_rows(), rows);

  EXPECT_FALSE(site.local.try_git({"push", site.url, "main", "main:refs/heads/parent"}).ok());
  EXPECT_THAT(site.refs(), HasSubstr(second + " refs/heads/main"));
  site.local.git({"push", "--atomic", site.url, "main:one", "main:two", ":child"});
  EXPECT_EQ(split(site.refs()).size(), 4);
}

TEST(HttpPush, OfSixteenRacersOneWinsAndTheRestAreToldWhy) {
  constexpr int kRacers = 16;
  Served site(ObjectFormat::sha1, {"--pool-size", std::to_string(kRacers)});
  site.local.commit("Base");
  site.push_all();
  // Every racer reads the same tip, and none writes until all have sent their packs.
  site.db.exec("BEGIN; LOCK branchly.refs IN EXCLUSIVE MODE");
  std::vector<std::string> ids;
  std::list<Process> racers;
  for (int i = 0; i < kRacers; ++i) {
    ids.push_back(site.local.git({"commit-tree", "-p", "main", "-m", std::to_string(i), "main^{tree}"}));
    racers.emplace_back(Arguments{"git", "push", site.url, ids.back() + ":refs/heads/main"},
                        RunOptions{"", site.local.env(), site.local.path()});
  }
  ASSERT_TRUE(eventually([&] { return site.blocked_queries() == kRacers; }));
  site.db.exec("COMMIT");

  std::vector<RunResult> results;
  for (Process& racer : racers) results.push_back(racer.wait());
  const std::string tip = site.db.value("SELECT branchly_resolve('acme/site', 'main')");
  EXPECT_THAT(ids, testing::Contains(tip));
  for (int i = 0; i < kRacers; ++i) {
    EXPECT_EQ(results[i].ok(), ids[i] == tip);
    if (ids[i] == tip) continue;
    EXPECT_THAT(results[i].err, ContainsRegex("remote rejected.*is at " + tip.substr(0, 7)));
    EXPECT_EQ(site.db.sqlstate("SELECT branchly_object('acme/site', $1)", ids[i]), "42704");
  }
}

TEST(HttpPush, ThatIsMalformedLeavesNothing) {
  Served site;
  const std::string id = site.local.commit("One", {{"file", noise(5000)}});
  const std::string command = create_command("refs/heads/main", id);
  const std::string pack = site.local.pack();
  std::string flipped = pack;
  flipped[pack.size() / 2] ^= 1;
  const std::string commit_alone = site.local.git_bytes({"pack-objects", "--stdout"}, id + "\n");
  for (const std::string& body :
       {std::string("zzzz"), command.substr(0, 50), pkt_line("no command") + "0000" + pack}) {
    EXPECT_EQ(site.gateway.post("acme/site", "git-receive-pack", body).status, 400);
  }
  for (const std::string& body : {command, command + pack.substr(0, pack.size() - 1), command + flipped,
                                  command + commit_alone, create_command("refs/heads/a..b", id) + pack}) {
    const HttpResponse response = site.gateway.post("acme/site", "git-receive-pack", body);
    EXPECT_EQ(response.status, 200);
    EXPECT_THAT(response.body, HasSubstr("ng refs/heads/"));
  }
  EXPECT_EQ(site.stored_rows(), 0);
}

TEST(HttpPush, ThatIsCutShortLeavesNothing) {
  Served site;
  const std::string id = site.local.commit("One", {{"file", noise(3 << 20)}});
  const std::string body = create_command("refs/heads/main", id) + site.local.pack();
  // The second time, all of the pack arrives, but not all that was promised.
  for (const size_t sent : {body.size() / 2, body.size()}) {
    const RawClient client(site.gateway);
    client.start_post("acme/site", "git-receive-pack", body.size() + 1);
    client.send(body.substr(0, sent));
  }
  EXPECT_TRUE(eventually(
      [&] { return testing::Value(site.gateway.process().err(), ContainsRegex(" 499 .* 499 ")); }));
  EXPECT_EQ(site.stored_rows(), 0);
}

TEST(HttpPush, IsNotReportedUnlessItsCommitSucceeds) {
  Database db;
  db.exec(R"(
    SELECT branchly_create_repo('acme/site', initial_commit => false);
    CREATE TABLE once (n int UNIQUE DEFERRABLE INITIALLY DEFERRED);
    CREATE FUNCTION doom(text, text, text) RETURNS text LANGUAGE sql
      AS $$ INSERT INTO once VALUES (1), (1) RETURNING 'write' $$)");
  const Gateway gateway(db.conninfo(), {"--auth-function", "doom"});
  const GitRepo local;
  const std::string id = local.commit("One");
  const HttpResponse response =
      gateway.post("acme/site", "git-receive-pack", create_command("refs/heads/main", id) + local.pack());
  EXPECT_EQ(response.status, 500);
  EXPECT_THAT(response.body, testing::Not(HasSubstr("once")));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.refs"), 0);
}

TEST(HttpPush, PastALimitIsToldTheLimit) {
  Served site;
  site.db.exec("ALTER DATABASE " + site.db.name() + " SET branchly.max_push_size = '1MB'");
  site.local.commit("Large", {{"large", noise(3 << 20)}});
  EXPECT_THAT(site.local.try_git({"push", site.url, "main"}).err, HasSubstr("max_push_size"));
  EXPECT_EQ(site.stored_rows(), 0);
}

}  // namespace branchly::test::http_push_test
