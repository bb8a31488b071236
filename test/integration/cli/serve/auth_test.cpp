#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_auth_test {

using testing::HasSubstr;
using testing::Not;

class HttpAuth : public testing::Test {
 protected:
  HttpAuth() {
    db.exec("SELECT branchly_create_repo(r) FROM unnest(ARRAY['acme/site', 'acme/docs', 'acme2/site']) r");
  }

  std::string token(const char* scope, const char* permission) {
    return db.value("SELECT branchly_create_token($1, $2)", scope, permission);
  }

  // The statuses of a fetch's and a push's advertisement, each of which must agree with that of its POST.
  static std::string access(const Gateway& gateway, const std::string& repo, const Arguments& options) {
    std::string statuses;
    for (const char* service : {"git-upload-pack", "git-receive-pack"}) {
      const int status = gateway.get(concat("/", repo, ".git/info/refs?service=", service), options).status;
      EXPECT_EQ(gateway.post(repo, service, "0000", options).status, status) << service;
      statuses += (statuses.empty() ? "" : " ") + std::to_string(status);
    }
    return statuses;
  }
  static Arguments basic(const std::string& password) { return {"--user", "git:" + password}; }
  static Arguments bearer(const std::string& secret) { return {"-H", "Authorization: Bearer " + secret}; }

  Database db;
};

TEST_F(HttpAuth, NoOrBadCredentialsGet401) {
  Gateway gateway(db.conninfo());
  const std::string good = token("acme", "write");
  for (const Arguments& options :
       {Arguments{}, basic(""), basic(good + "x"), basic("' OR true --"), basic("\xff"), bearer("wrong"),
        Arguments{"-H", "Authorization: Basic !!!"}, Arguments{"-H", "Authorization: Basic Z2l0OmEAYg=="},
        Arguments{"-H", "Authorization: Digest " + good}}) {
    EXPECT_EQ(access(gateway, "acme/site", options), "401 401");
  }
  EXPECT_EQ(access(gateway, "acme/missing", {}), "401 401");
  EXPECT_THAT(gateway.get("/acme/site.git/info/refs?service=git-upload-pack").headers,
              HasSubstr("WWW-Authenticate: Basic realm="));
  EXPECT_THAT(gateway.process().err(), Not(HasSubstr(good)));

  // A long body is not waited for.
  const RawClient client(gateway);
  client.start_post("acme/site", "git-receive-pack", 100 << 20, "Authorization: Bearer wrong\r\n");
  EXPECT_THAT(client.read_until(), HasSubstr("HTTP/1.1 401"));
}

TEST_F(HttpAuth, ATokenGivesItsScopeWhateverTheGatewaysRole) {
  const std::string site_reader = token("acme/site", "read");
  const std::string writer = token("acme", "write");
  for (const std::string& role : {std::string(kSuperuser), db.create_role("gateway")}) {
    const Gateway gateway(db.conninfo(role), {"--pool-size", "1"});
    EXPECT_EQ(access(gateway, "acme/docs", bearer(writer)), "200 200");
    EXPECT_EQ(access(gateway, "acme/site", basic(site_reader)), "200 403");
    EXPECT_EQ(access(gateway, "acme/docs", basic(site_reader)), "404 404");
    EXPECT_EQ(access(gateway, "acme2/site", basic(writer)), "404 404");
    EXPECT_EQ(access(gateway, "acme/missing", basic(writer)), "404 404");

    const GitRepo copy = GitRepo::clone(gateway.url("acme/site", site_reader));
    const std::string id = copy.commit("Large", {{"large", noise(2 << 20) + role}});
    EXPECT_THAT(copy.try_git({"push"}).err, HasSubstr("403"));
    copy.git({"push", gateway.url("acme/site", writer), "main"});
    EXPECT_EQ(db.value("SELECT branchly_resolve('acme/site', 'main')"), id);
  }
}

TEST_F(HttpAuth, ATokenEndsWithItsTimeItsRevocationOrItsMakersRights) {
  const Gateway gateway(db.conninfo());
  const std::string maker = db.create_role("maker");
  db.exec("SELECT branchly_grant($1, 'acme', 'admin')", maker);
  const std::string made = db.connect(maker).value("SELECT branchly_create_token('acme', 'write')");
  EXPECT_EQ(access(gateway, "acme/site", basic(made)), "200 200");
  db.exec("SELECT branchly_grant($1, 'acme', 'read')", maker);
  EXPECT_EQ(access(gateway, "acme/site", basic(made)), "200 403");
  db.exec("SELECT branchly_revoke_token(id) FROM branchly_tokens('acme')");
  EXPECT_EQ(access(gateway, "acme/site", basic(made)), "401 401");

  const std::string brief =
      db.value("SELECT branchly_create_token('acme', 'read', clock_timestamp() + '200 ms')");
  db.exec("SELECT pg_sleep(0.2)");
  EXPECT_EQ(access(gateway, "acme/site", basic(brief)), "401 401");
}

TEST_F(HttpAuth, APooledRolesTokenOpensTheTenantThatItWasMadeFor) {
  const Gateway gateway(db.conninfo(db.create_role("gateway")));
  const std::string role = db.create_role("app");
  db.exec("SELECT branchly_grant($1, '*', 'write')", role);
  Connection app = db.connect(role);
  app.exec("SET branchly.tenant = 'acme'");
  const std::string made = app.value("SELECT branchly_create_token('acme', 'write')");
  EXPECT_EQ(access(gateway, "acme/site", basic(made)), "200 200");
  EXPECT_EQ(access(gateway, "acme2/site", basic(made)), "404 404");
}

TEST_F(HttpAuth, ATokenRevokedDuringAnUploadDoesNotPush) {
  const Gateway gateway(db.conninfo());
  const GitRepo local;
  const std::string command =
      create_command("refs/heads/new", local.commit("One", {{"file", noise(100'000)}}));
  const std::string body = command + local.pack();
  const RawClient client(gateway);
  client.start_post("acme/site", "git-receive-pack", body.size(),
                    concat("Expect: 100-continue\r\nAuthorization: Bearer ", token("acme", "write"), "\r\n"));
  ASSERT_THAT(client.read_until("\r\n\r\n"), HasSubstr("100 Continue"));
  db.exec("SELECT branchly_revoke_token(id) FROM branchly_tokens('acme')");
  client.send(body);
  EXPECT_THAT(client.read_until(), HasSubstr("HTTP/1.1 401"));
}

TEST_F(HttpAuth, AFunctionDecides) {
  const std::string role = db.create_role("app");
  db.exec("SELECT branchly_grant($1, '*', 'write')", role);
  db.exec(R"sql(
    CREATE SCHEMA "My App";
    GRANT USAGE ON SCHEMA "My App" TO PUBLIC;
    CREATE FUNCTION "My App".auth(username text, password text, repo text) RETURNS text LANGUAGE sql AS $$
      SELECT CASE WHEN username IS NULL AND password IS NULL AND repo = 'acme/docs' THEN 'read'
                  WHEN username IS NULL AND password = 'jwt' THEN 'admin'
                  WHEN username = 'git' AND password = 'it''s:é' AND repo LIKE 'acme/%' THEN 'write'
                  WHEN password IN ('read', 'nonsense') THEN password
                  WHEN password = 'raise' THEN password::int::text END $$)sql");
  const Gateway gateway(db.conninfo(role), {"--auth-function", "\"My App\".auth"});
  EXPECT_EQ(access(gateway, "acme/docs", {}), "200 401");
  EXPECT_EQ(access(gateway, "acme/site", {}), "401 401");
  EXPECT_EQ(access(gateway, "acme2/site", bearer("jwt")), "200 200");
  EXPECT_EQ(access(gateway, "acme/site", basic("it's:é")), "200 200");
  EXPECT_EQ(access(gateway, "acme2/site", basic("it's:é")), "401 401");
  EXPECT_EQ(access(gateway, "acme/site", basic("read")), "200 403");
  for (const std::string& password :
       {std::string("nonsense"), std::string("raise"), token("acme", "write")}) {
    EXPECT_EQ(access(gateway, "acme/site", basic(password)), "401 401");
  }
  const GitRepo copy = GitRepo::clone(gateway.url("acme/docs"));
  const std::string id = copy.commit("One");
  copy.git({"-c", "http.extraHeader=Authorization: Bearer jwt", "push"});
  EXPECT_EQ(db.value("SELECT branchly_resolve('acme/docs', 'main')"), id);
}

TEST_F(HttpAuth, AFunctionsRoleAndSettingsLastOneRequest) {
  const std::string reader = db.create_role("reader");
  db.exec("SELECT branchly_grant($1, 'acme', 'read', 'site')", reader);
  db.exec(R"(
    CREATE FUNCTION careless(username text, password text, repo text) RETURNS text LANGUAGE plpgsql AS $$
    BEGIN
      IF current_user <> session_user OR current_setting('app.user', true) <> '' THEN RETURN NULL; END IF;
      CREATE TEMP TABLE leftover ();
      PERFORM set_config('app.user', 'someone', false), set_config('search_path', '', false);
      IF password IS NOT NULL THEN EXECUTE format('SET ROLE %I', password); END IF;
      RETURN 'write';
    END $$)");
  const Gateway gateway(db.conninfo(), {"--auth-function", "public.careless", "--pool-size", "1"});
  EXPECT_EQ(access(gateway, "acme/site", basic(reader)), "200 403");
  EXPECT_EQ(access(gateway, "acme/docs", basic(reader)), "404 404");
  EXPECT_EQ(access(gateway, "acme2/site", {}), "200 200");
}

TEST_F(HttpAuth, NoAuthIsForLoopbackAlone) {
  // The address is refused before anything is bound, and the database that is named does not exist.
  for (const char* address : {"0.0.0.0:0", "[::]:0"}) {
    const RunResult result = run({"build/branchly", "serve", "--no-auth", "--listen", address, "--db",
                                  Server::shared().conninfo("absent")});
    EXPECT_EQ(result.status, 1);
    EXPECT_THAT(result.err, HasSubstr("loopback"));
  }
  const std::string role = db.create_role("app");
  db.exec("SELECT branchly_grant($1, '*', 'read')", role);
  const Gateway gateway(db.conninfo(role), {"--no-auth"});
  EXPECT_EQ(access(gateway, "acme/site", {}), "200 403");
  EXPECT_EQ(access(gateway, "acme/site", {"-H", "Host: 127.0.0.1.example.com"}), "403 403");
}

}  // namespace branchly::test::http_auth_test
