// The gateway as a server: its limits, its failures and its end.
#include <gmock/gmock.h>

#include <list>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_server_test {

using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

const std::string kRefs = "/acme/site.git/info/refs?service=git-upload-pack";
constexpr const char* kLastChunk = "\r\n0\r\n\r\n";

void post(const RawClient& client, const std::string& service, const std::string& body) {
  client.start_post("acme/site", service, body.size());
  client.send(body);
}

// More than the kernel's buffers hold.
std::string push_large_file(Served& site) {
  site.local.git({"config", "core.compression", "0"});
  std::string id = site.local.commit("Large", {{"large", noise(12 << 20)}});
  site.push_all();
  return id;
}

TEST(HttpServer, RefusesWhatIsNotGitsSmartProtocol) {
  Served site(ObjectFormat::sha1, {"--spool-size", "1"});
  Gateway& gateway = site.gateway;
  EXPECT_EQ(gateway.get("/healthz").body, "ok\n");
  EXPECT_EQ(gateway.get("/acme/site/info/refs?service=git-upload-pack").status, 200);
  for (const char* path : {"/acme/site.git/HEAD", "/acme/../site.git/info/refs", "/a%0Ab/c'.git/info/refs",
                           "/acme/missing.git/info/refs?service=git-upload-pack"}) {
    EXPECT_EQ(gateway.get(path).status, 404) << path;
  }
  EXPECT_EQ(gateway.get("/acme/site.git/info/refs").status, 403);
  EXPECT_EQ(gateway.get("/acme/site.git/git-upload-pack").status, 405);
  EXPECT_EQ(gateway.get("/acme/site.git/git-receive-pack", {"--data", "0000"}).status, 415);
  EXPECT_EQ(gateway.post("acme/site", "git-upload-pack", "0000", {"-H", "Content-Encoding: br"}).status, 415);
  EXPECT_EQ(gateway.post("acme/site", "git-upload-pack", "0000", {"-H", "Content-Encoding: gzip"}).status,
            400);
  EXPECT_EQ(gateway.post("acme/site", "git-upload-pack", "junk").status, 400);
  const std::string swollen = output_of({"gzip", "-1"}, {std::string(17 << 20, '0')});
  EXPECT_EQ(gateway.post("acme/site", "git-upload-pack", swollen, {"-H", "Content-Encoding: gzip"}).status,
            413);
  for (const char* header : {"Expect: 100-continue", "Transfer-Encoding: chunked"}) {
    EXPECT_EQ(gateway.post("acme/site", "git-receive-pack", noise(2 << 20), {"-H", header}).status, 413);
  }
  EXPECT_THAT(gateway.process().err(), HasSubstr(R"(GET "/a%0Ab/c'.git/info/refs" 404)"));
}

TEST(HttpServer, SaysWhyItCannotStart) {
  Served site;
  const Database empty({.extension = false});
  const auto complaint = [&](const std::string& conninfo, const std::string& listen,
                             const std::string& option) {
    const RunResult result = run({"build/branchly", "serve", "--db", conninfo, "--listen", listen, option});
    EXPECT_NE(result.status, 0);
    return result.err;
  };
  const std::string good = site.db.conninfo();
  EXPECT_THAT(complaint(empty.conninfo(), "127.0.0.1:0", "--quiet"), HasSubstr("CREATE EXTENSION"));
  EXPECT_THAT(complaint(good, "127.0.0.1:70000", "--quiet"), HasSubstr("is not HOST:PORT"));
  EXPECT_THAT(complaint(good, "127.0.0.1:" + std::to_string(site.gateway.port()), "--quiet"),
              HasSubstr("already in use"));
  EXPECT_THAT(complaint(good, "127.0.0.1:0", "--auth-function=absent"),
              HasSubstr("no authentication function"));
  EXPECT_THAT(complaint(good, "127.0.0.1:0", "--pool-size=0"), HasSubstr("--pool-size"));
}

TEST(HttpServer, ServesTls) {
  const TempDir files;
  output_of({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
             "-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", files / "key",
             "-out", files / "cert"});
  Served site(ObjectFormat::sha256, {"--tls-cert", files / "cert", "--tls-key", files / "key"});
  ASSERT_THAT(site.url, testing::StartsWith("https://"));
  site.local.git({"config", "http.sslCAInfo", files / "cert"});
  site.local.commit("Large", {{"large", noise(2 << 20)}});
  site.push_all();
  EXPECT_EQ(refs_of(GitRepo::clone(site.url, {"--mirror", "--config=http.sslCAInfo=" + files / "cert"})),
            refs_of(site.local));
  EXPECT_THROW(Gateway(site.db.conninfo(), {"--tls-cert", files / "key", "--tls-key", files / "key"}),
               std::runtime_error);
}

TEST(HttpServer, CancelsTheQueryOfAClientThatLeaves) {
  Served site(ObjectFormat::sha1, {"--pool-size", "1"});
  const std::string first = site.local.commit("One");
  site.push_all();
  const int64_t rows = site.stored_rows();
  const std::string command = create_command("refs/heads/new", site.local.commit("Two"));
  site.db.exec("BEGIN; LOCK branchly.repos");
  for (const auto& [service, body] :
       Files{{"git-upload-pack", fetch_request(first)}, {"git-receive-pack", command + site.local.pack()}}) {
    {
      const RawClient client(site.gateway);
      post(client, service, body);
      ASSERT_TRUE(eventually([&] { return site.blocked_queries() == 1; }));
    }
    EXPECT_TRUE(eventually([&] { return site.blocked_queries() == 0; }));
  }
  site.db.exec("COMMIT");
  EXPECT_EQ(site.gateway.get(kRefs).status, 200);
  EXPECT_EQ(site.stored_rows(), rows);
}

TEST(HttpServer, SlowClientsHoldNoDatabaseConnection) {
  Served site(ObjectFormat::sha1, {"--pool-size", "1", "--timeout", "20"});
  const std::string id = push_large_file(site);
  const RawClient writer(site.gateway);
  writer.start_post("acme/site", "git-receive-pack", 100 << 20);
  writer.send(noise(2 << 20));
  const RawClient reader(site.gateway);
  post(reader, "git-upload-pack", fetch_request(id));
  reader.read_until("PACK");

  EXPECT_EQ(refs_of(GitRepo::clone(site.url, {"--mirror"})), refs_of(site.local));
  EXPECT_TRUE(reader.read_until().ends_with(kLastChunk));
}

TEST(HttpServer, WithAFullSpoolAStalledReaderGivesWay) {
  Served site;
  const std::string id = push_large_file(site);
  const Gateway tight(site.db.conninfo(),
                      {"--no-auth", "--pool-size", "1", "--spool-size", "1", "--timeout", "2"});
  EXPECT_EQ(refs_of(GitRepo::clone(tight.url("acme/site"), {"--mirror"})), refs_of(site.local));
  const RawClient reader(tight);
  post(reader, "git-upload-pack", fetch_request(id));
  reader.read_until("PACK");
  EXPECT_TRUE(eventually([&] { return tight.get(kRefs).status == 200; }));
  // It is told why in band, unless its own time-out closes the connection first.
  EXPECT_LT(reader.read_until().size(), 10U << 20);
}

TEST(HttpServer, TimesOutClientsAndWaitersButNotSlowQueries) {
  Served site(ObjectFormat::sha1, {"--pool-size", "1", "--timeout", "1"});
  const std::string id = site.local.commit("One");
  site.push_all();
  site.db.exec("BEGIN; LOCK branchly.repos");
  const RawClient patient(site.gateway);
  post(patient, "git-upload-pack", fetch_request(id));
  ASSERT_TRUE(eventually([&] { return site.blocked_queries() == 1; }));

  const RawClient silent(site.gateway);
  const RawClient dripping(site.gateway);
  dripping.send("GET /healthz HTTP/1.1\r\nX-Slow: ");
  EXPECT_TRUE(eventually([&] { return !dripping.send("x"); }));
  EXPECT_EQ(silent.read_until(), "");
  EXPECT_EQ(site.gateway.get(kRefs).status, 503);
  EXPECT_EQ(site.gateway.get("/healthz").status, 200);
  site.db.exec("COMMIT");
  EXPECT_THAT(patient.read_until(), EndsWith(kLastChunk));
}

TEST(HttpServer, CapsItsConnections) {
  for (const char* option : {"--max-connections", "--max-connections-per-address"}) {
    const Served site(ObjectFormat::sha1, {option, "2"});
    std::list<RawClient> clients;
    for (int i = 0; i < 2; ++i) {
      clients.emplace_back(site.gateway).send("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n");
      EXPECT_THAT(clients.back().read_until("ok\n"), HasSubstr("200 OK"));
    }
    EXPECT_EQ(site.gateway.get("/healthz", {"--max-time", "0.5"}).status, 0);
    clients.clear();
    EXPECT_TRUE(eventually([&] { return site.gateway.get("/healthz").status == 200; }));
  }
}

TEST(HttpServer, FinishesItsRequestsBeforeItStops) {
  Served site;
  const std::string command = create_command("refs/heads/main", site.local.commit("One"));
  site.db.exec("BEGIN; LOCK branchly.repos");
  const RawClient client(site.gateway);
  post(client, "git-receive-pack", command + site.local.pack());
  ASSERT_TRUE(eventually([&] { return site.blocked_queries() == 1; }));
  site.gateway.process().kill();
  EXPECT_TRUE(eventually([&] { return site.gateway.get("/healthz").status == 0; }));
  site.db.exec("COMMIT");
  EXPECT_THAT(client.read_until(), HasSubstr("ok refs/heads/main"));
  EXPECT_EQ(site.gateway.process().wait().status, 0);
  EXPECT_EQ(site.refs(), refs_of(site.local));
}

TEST(HttpServer, CancelsWhatOutlastsItsShutdown) {
  Served site(ObjectFormat::sha1, {"--shutdown-timeout", "0"});
  const std::string command = create_command("refs/heads/main", site.local.commit("One"));
  site.db.exec("BEGIN; LOCK branchly.repos");
  const RawClient client(site.gateway);
  post(client, "git-receive-pack", command + site.local.pack());
  ASSERT_TRUE(eventually([&] { return site.blocked_queries() == 1; }));
  site.gateway.process().kill();
  EXPECT_EQ(site.gateway.process().wait().status, 0);
  EXPECT_THAT(client.read_until(), Not(HasSubstr("ok refs")));
  EXPECT_TRUE(eventually([&] { return site.blocked_queries() == 0; }));
  site.db.exec("COMMIT");
  EXPECT_EQ(site.stored_rows(), 0);
}

TEST(HttpServer, OutlivesADatabaseRestart) {
  Cluster cluster;
  Connection(cluster.server().conninfo())
      .exec("CREATE EXTENSION branchly; SELECT branchly_create_repo('acme/site')");
  const Gateway gateway(cluster.server().conninfo(), {"--no-auth"});
  const GitRepo copy = GitRepo::clone(gateway.url("acme/site"));
  EXPECT_EQ(gateway.get("/healthz").status, 200);

  // The pool's connections are dead now, and no request may suffer for it.
  cluster.crash();
  cluster.start();
  copy.commit("One");
  copy.git({"push"});
  EXPECT_EQ(gateway.get("/healthz").status, 200);

  cluster.stop();
  EXPECT_EQ(gateway.get("/healthz").status, 503);
  EXPECT_EQ(gateway.get(kRefs).body, "the database is not available\n");
  cluster.start();
  EXPECT_EQ(GitRepo::clone(gateway.url("acme/site")).id("main"), copy.id("main"));
}

}  // namespace branchly::test::http_server_test
