// The gateway as a Git LFS server.
#include "support/pg/lfs.hpp"

#include <gmock/gmock.h>

namespace branchly::test::http_lfs_test {

using testing::HasSubstr;
using testing::Not;

struct HttpLfs : testing::Test {
  HttpLfs() {
    db.exec("SELECT branchly_create_repo('acme/site'), branchly_create_repo('acme/other')");
    use_lfs(local);
  }

  std::string token(const char* permission, const char* name = "ann", const char* scope = "acme/site") {
    return db.value("SELECT branchly_create_token($1, $2, name => $3)", scope, permission, name);
  }
  HttpResponse post(const std::string& route, const std::string& json, const std::string& secret) const {
    return gateway.get("/acme/site.git/info/lfs/" + route,
                       {"--user", "git:" + secret, "--data-binary", json, "--header",
                        "Content-Type: application/vnd.git-lfs+json; charset=utf-8"});
  }
  HttpResponse batch(Bytes operation, Bytes objects, const std::string& secret) const {
    return post("objects/batch", concat(R"({"operation": ")", operation, R"(", "objects": [)", objects, "]}"),
                secret);
  }
  std::string field(const HttpResponse& response, const char* path) {
    return db.value("SELECT $1::jsonb #>> string_to_array($2, '.')", response.body, path);
  }
  void start_upload(const RawClient& client, size_t size) const {
    client.send(concat("PUT ", route,
                       " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nAuthorization: Bearer ", writer,
                       "\r\nContent-Length: ", std::to_string(size), "\r\n\r\n"));
  }

  Database db;
  Gateway gateway{db.conninfo(db.create_role("gateway"))};
  GitRepo local{ObjectFormat::sha1};
  const std::string content = noise(3 << 20);
  const std::string oid = lfs_oid(content);
  const std::string route = "/acme/site.git/info/lfs/objects/" + oid;
  const std::string object = concat(R"({"oid": ")", oid, R"(", "size": 3145728})");
  const std::string writer = db.value("SELECT branchly_create_token('acme', 'write', name => 'ann')");
};

TEST_F(HttpLfs, GitLfsPushesAndPullsWhatSqlReadsAndWrites) {
  Files files = {{"large.bin", content}, {"empty.bin", ""}};
  for (int n = 0; n < 105; ++n) files[concat("many/", std::to_string(n), ".bin")] = noise(100, n);
  local.commit("Add", files);
  local.git({"push", gateway.url("acme/site", writer), "main"});
  EXPECT_EQ(read_lfs(db, "acme/site", "large.bin"), content);
  EXPECT_EQ(db.value("SELECT branchly_read('acme/site', 'large.bin')"),
            local.git_bytes({"show", "main:large.bin"}));
  commit_lfs(db, "acme/site", "sql.bin", files["sql.bin"] = "From SQL");

  const GitRepo copy = clone_with_lfs(gateway.url("acme/site", token("read")));
  for (const auto& [path, bytes] : files) EXPECT_TRUE(copy.read(path) == bytes) << path;
  copy.git({"lfs", "fsck"});
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
  EXPECT_EQ(field(batch("upload", object, writer), "objects.0.actions"), kNull);

  // git-lfs resumes from what it has under this name.
  const GitRepo resumed = GitRepo::clone(gateway.url("acme/site", writer));
  resumed.write(".git/lfs/incomplete/" + oid + ".part", content.substr(0, 1000));
  resumed.git({"lfs", "fetch", "--include=large.bin"});
  EXPECT_TRUE(eventually(
      [&] { return gateway.process().err().find(" 206 in=0 out=3144728 ") != std::string::npos; }));
}

TEST_F(HttpLfs, CredentialsDecideAndAHashIsOfNoUseElsewhere) {
  commit_lfs(db, "acme/other", "a.bin", content);
  EXPECT_EQ(field(batch("download", object, writer), "objects.0.error.code"), "404");
  EXPECT_EQ(gateway.get(route, {"--user", "git:" + writer}).status, 404);
  EXPECT_THAT(field(batch("upload", object, writer), "objects.0.actions.upload.href"), HasSubstr(route));
  EXPECT_EQ(post("objects/verify", object, writer).status, 404);

  commit_lfs(db, "acme/site", "a.bin", content);
  const std::string reader = token("read");
  const std::string stranger = token("write", "eve", "acme/other");
  EXPECT_EQ(gateway.get(route, {"--user", "git:" + reader}).body, content);
  EXPECT_EQ(gateway.get(route, {"--user", "git:" + stranger}).status, 404);
  EXPECT_EQ(batch("download", "", stranger).status, 404);
  EXPECT_EQ(batch("upload", object, reader).status, 403);
  EXPECT_EQ(gateway.get(route, {"--user", "git:" + reader, "-X", "PUT", "--data", "x"}).status, 403);
  const HttpResponse refused = batch("download", object, "wrong");
  EXPECT_EQ(refused.status, 401);
  EXPECT_THAT(refused.headers, HasSubstr("LFS-Authenticate: Basic"));
  EXPECT_THAT(field(refused, "message"), HasSubstr("credentials"));
}

TEST_F(HttpLfs, AnAuthFunctionAppliesAndNamesWhoHoldsALock) {
  db.exec(
      "CREATE FUNCTION auth(u text, p text, r text) RETURNS text RETURN CASE WHEN p IN ('read', 'write') "
      "THEN p END");
  const Gateway own(db.conninfo(), {"--auth-function", "auth"});
  local.commit("Add", {{"a.bin", "content"}});
  EXPECT_FALSE(local.try_git({"lfs", "push", "--all", own.url("acme/site", "read")}).ok());
  EXPECT_EQ(lfs_pages(db), 0);
  local.git({"remote", "add", "origin", own.url("acme/site", "write")});
  local.git({"push", "origin", "main"});
  local.git({"lfs", "lock", "a.bin"});
  EXPECT_EQ(db.value("SELECT owner FROM branchly_file_locks('acme/site')"), "postgres (for git)");
  EXPECT_EQ(clone_with_lfs(own.url("acme/site", "read")).read("a.bin"), "content");
}

TEST_F(HttpLfs, BadRequestsGetTheStatusesOfTheSpecification) {
  EXPECT_EQ(batch("delete", object, writer).status, 422);
  EXPECT_EQ(post("objects/batch", R"({"operation": "download", "hash_algo": "sha512"})", writer).status, 409);
  EXPECT_EQ(post("objects/batch", R"({"operation": "download", "transfers": ["tus"]})", writer).status, 422);
  for (const std::string& json :
       {std::string("[]"), std::string("{\"a\": \"\xff\"}"), "{\"a\":" + std::string(100'000, '[')})
    EXPECT_EQ(post("objects/batch", json, writer).status, 400);
  std::string many = "1";
  for (int n = 0; n < 1000; ++n) many += ",1";
  EXPECT_EQ(batch("upload", many, writer).status, 413);
  const HttpResponse mixed =
      batch("upload", R"({"oid": "../\u0000'", "size": 1}, {"oid": ")" + oid + R"(", "size": -1}, )" + object,
            writer);
  EXPECT_EQ(field(mixed, "objects.0.error.code"), "422");
  EXPECT_EQ(field(mixed, "objects.1.error.code"), "422");
  EXPECT_NE(field(mixed, "objects.2.actions.verify"), kNull);
  EXPECT_EQ(gateway.get("/acme/site.git/info/lfs/objects/batch", {"--user", "git:" + writer, "--data", "{}"})
                .status,
            415);
  EXPECT_EQ(gateway.get(route, {"-X", "DELETE"}).status, 405);
  EXPECT_EQ(gateway.get("/acme/site.git/info/lfs/objects/123").status, 404);
}

TEST_F(HttpLfs, AnUploadThatIsWrongOrCutShortLeavesNothingAndOneTooLargeIsNeverRead) {
  {
    const RawClient client(gateway);
    start_upload(client, content.size());
    client.send(content.substr(0, 2 << 20));
  }
  const RawClient altered(gateway);
  start_upload(altered, content.size());
  altered.send("x" + content.substr(1));
  EXPECT_THAT(altered.read_until(), HasSubstr("does not have the hash"));

  const RawClient huge(gateway);
  start_upload(huge, 5'000'000'000);
  EXPECT_THAT(huge.read_until("}"), testing::AllOf(HasSubstr(" 413 "), HasSubstr("branchly.max_lfs_size")));
  db.exec("SELECT branchly_set_quota('acme', 1000000)");
  const RawClient over_quota(gateway);
  start_upload(over_quota, content.size());
  EXPECT_THAT(over_quota.read_until("}"), HasSubstr(" 413 "));
  local.commit("Add", {{"large.bin", content}});
  const RunResult pushed = local.try_git({"push", gateway.url("acme/site", writer), "main"});
  EXPECT_THAT(pushed.out + pushed.err, HasSubstr("past its quota"));
  EXPECT_EQ(
      db.value("SELECT (SELECT count(*) FROM branchly.pages) + (SELECT count(*) FROM branchly.lfs_objects)"),
      "0");
}

TEST_F(HttpLfs, ALockKeepsOthersFromPushingUntilItIsRemoved) {
  const std::string path = "art/<b>ü x.bin";
  local.commit("Add", {{path, "one"}, {"b.bin", "two"}, {"c.bin", "three"}});
  local.git({"remote", "add", "origin", gateway.url("acme/site", writer)});
  local.git({"push", "origin", "main"});
  local.git({"lfs", "lock", path, "b.bin", "c.bin"});
  const std::string bob = token("write", "bob");
  const GitRepo theirs = clone_with_lfs(gateway.url("acme/site", bob));
  theirs.git({"config", "lfs.locksverify", "true"});
  EXPECT_THAT(theirs.git({"lfs", "locks", "--path", path}),
              testing::AllOf(HasSubstr("token ann"), Not(HasSubstr("b.bin"))));
  EXPECT_THAT(theirs.try_git({"lfs", "lock", "b.bin"}).err, HasSubstr("is locked by postgres (token ann)"));
  theirs.commit("Edit", {{"b.bin", "changed"}});
  EXPECT_FALSE(theirs.try_git({"push"}).ok());
  EXPECT_FALSE(theirs.try_git({"lfs", "unlock", "b.bin"}).ok());

  const HttpResponse first = post("locks/verify", R"({"limit": 2})", bob);
  const HttpResponse second =
      post("locks/verify", R"({"cursor": ")" + field(first, "next_cursor") + "\"}", writer);
  EXPECT_NE(field(first, "theirs.1.path"), kNull);
  EXPECT_EQ(field(first, "ours"), "[]");
  EXPECT_EQ(field(second, "ours.0.id"), field(first, "next_cursor"));
  EXPECT_EQ(field(second, "next_cursor"), kNull);
  EXPECT_EQ(post("locks/verify", "{}", token("read")).status, 403);
  EXPECT_EQ(post("locks", R"({"path": "../a"})", bob).status, 400);
  EXPECT_EQ(post("locks/none/unlock", "{}", bob).status, 404);

  theirs.git({"lfs", "unlock", "--force", "b.bin"});
  theirs.git({"push"});
  local.git({"lfs", "unlock", path});
  EXPECT_EQ(db.value("SELECT path FROM branchly_file_locks('acme/site')"), "c.bin");
}

}  // namespace branchly::test::http_lfs_test
