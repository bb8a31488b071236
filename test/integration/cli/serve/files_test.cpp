// Raw files, archives and CORS; and who may see the pages, which test/browser/ looks at.
#include <gmock/gmock.h>

#include "support/pg/lfs.hpp"

namespace branchly::test::http_files_test {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::string header(const HttpResponse& response, const std::string& name) {
  const size_t at = response.headers.find("\n" + name + ": ");
  if (at == std::string::npos) return kNull;
  const size_t start = at + name.size() + 3;
  return response.headers.substr(start, response.headers.find('\r', start) - start);
}

struct HttpFiles : Served, testing::Test {
  HttpFiles() : Served(ObjectFormat::sha1, {"--cors-origin", "https://app.example.com"}) {
    id = local.commit("Add", {{"large", large},
                              {"digits", "0123456789"},
                              {"empty", ""},
                              {"a b/ü?#%\r\n.bin", std::string("\0x", 2)},
                              {"bad\xff", "latin"},
                              {"page.html", "<script>alert(1)</script>"},
                              {"logo.svg", "<svg/>"},
                              {"logo.PNG", "<html>"}});
    local.shell("git branch feature/x/y; git tag -m Release v1.0");
    push_all();
  }

  HttpResponse get(const std::string& route, const Arguments& options = {}) const {
    return gateway.get("/acme/site/" + route, options);
  }

  const std::string large = noise(2 << 20);
  std::string id;
};

TEST_F(HttpFiles, AFileIsServedAtAnyRevisionAndUnderAnyName) {
  for (const std::string& revision : Row{"main", "HEAD", "feature/x/y", "feature%2Fx%2Fy",
                                         "refs/heads/feature/x/y", "v1.0", "main%5E0", id})
    EXPECT_EQ(get("raw/" + revision + "/digits").body, "0123456789") << revision;
  EXPECT_TRUE(get("raw/main/large").body == large);
  EXPECT_EQ(get("raw/main/empty").status, 200);
  EXPECT_EQ(get("raw/main/bad%FF").body, "latin");
  EXPECT_EQ(header(get("raw/main/a%20b/%C3%BC%3F%23%25%0D%0A.bin"), "Content-Disposition"),
            "attachment; filename*=UTF-8''%C3%BC%3F%23%25%0D%0A.bin");
  for (const char* route : {"raw", "raw/main", "raw/main/a%20b", "raw/main/absent", "raw/absent/digits",
                            "archive/main.rar", "archive/absent.zip"})
    EXPECT_EQ(get(route).status, 404) << route;
  for (const char* route : {"raw/main/../digits", "raw/main/digits%00"})
    EXPECT_EQ(get(route).status, 400) << route;

  commit_lfs(db, "acme/site", "a.bin", large);
  EXPECT_TRUE(get("raw/main/a.bin").body == large);
  EXPECT_EQ(get("raw/main/a.bin", {"--range", "-5"}).body, large.substr(large.size() - 5));
  db.exec("DELETE FROM branchly.lfs_objects");
  EXPECT_THAT(get("raw/main/a.bin").body, HasSubstr("lacks the LFS content"));
}

TEST_F(HttpFiles, NoFileIsServedAsAPage) {
  for (const auto& [name, type] : {std::pair{"page.html", "text/plain; charset=utf-8"},
                                   {"logo.svg", "image/svg+xml"},
                                   {"logo.PNG", "image/png"},
                                   {"large", "application/octet-stream"}}) {
    const HttpResponse response = get(concat("raw/main/", name));
    EXPECT_EQ(header(response, "Content-Type"), type);
    EXPECT_EQ(header(response, "X-Content-Type-Options"), "nosniff");
    EXPECT_THAT(header(response, "Content-Security-Policy"),
                AllOf(HasSubstr("default-src 'none'"), HasSubstr("sandbox")));
  }
}

TEST_F(HttpFiles, RangesValidatorsAndCachingFollowTheStandard) {
  const std::string etag = concat("\"", local.id("main:digits").hex(), "\"");
  const auto with = [&](const std::string& line, const std::string& more = "Accept: */*") {
    const HttpResponse response = get("raw/main/digits", {"-H", line, "-H", more});
    return concat(std::to_string(response.status), " ", header(response, "Content-Range"), " ",
                  response.status < 400 ? response.body : "");
  };
  EXPECT_EQ(with("Range: bytes=2-4"), "206 bytes 2-4/10 234");
  EXPECT_EQ(with("Range: bytes=8-"), "206 bytes 8-9/10 89");
  EXPECT_EQ(with("Range: bytes=-3"), "206 bytes 7-9/10 789");
  EXPECT_EQ(with("Range: bytes=-30"), "206 bytes 0-9/10 0123456789");
  EXPECT_EQ(with("Range: bytes=9-99999999999999999999999"), "206 bytes 9-9/10 9");
  for (const char* range : {"10-", "-0"}) EXPECT_EQ(with(concat("Range: bytes=", range)), "416 bytes */10 ");
  for (const char* range : {"bytes=4-2", "bytes=0-1,3-4", "lines=1-2", "bytes=-", "bytes=x"})
    EXPECT_EQ(with(concat("Range: ", range)), "200 <null> 0123456789") << range;
  EXPECT_EQ(with("Range: bytes=8-", "If-Range: " + etag), "206 bytes 8-9/10 89");
  EXPECT_EQ(with("Range: bytes=8-", "If-Range: \"other\""), "200 <null> 0123456789");
  EXPECT_EQ(with("If-None-Match: \"a\", W/" + etag), "304 <null> ");

  const HttpResponse head = get("raw/main/digits", {"--head"});
  EXPECT_EQ(header(head, "ETag"), etag);
  EXPECT_EQ(header(head, "Content-Length"), "10");
  EXPECT_EQ(header(head, "Cache-Control"), "private, no-cache");
  EXPECT_EQ(header(get("raw/" + id.substr(0, 10) + "/digits"), "Cache-Control"), "private, no-cache");
  for (const std::string& route : {"raw/" + id + "/digits", "archive/" + id + ".zip"})
    EXPECT_EQ(header(get(route), "Cache-Control"), "private, max-age=31536000, immutable");
  db.exec(R"(SELECT branchly_commit('acme/site', 'Edit', '{"digits": "new"}'))");
  EXPECT_EQ(with("If-None-Match: " + etag), "200 <null> new");
}

TEST_F(HttpFiles, AnArchiveHoldsWhatGitsDoesAndCanBeResumed) {
  const std::string listing = local.shell("git archive --prefix=site-feature-x-y/ main | tar -tv");
  for (const std::string ending : {"tar", "tar.gz", "zip"}) {
    const std::string route = "archive/feature/x/y." + ending;
    const HttpResponse whole = get(route);
    EXPECT_EQ(header(whole, "Transfer-Encoding"), "chunked");
    local.write(".git/got", whole.body);
    if (ending == "zip") {
      EXPECT_EQ(local.shell("unzip -tq .git/got >/dev/null && unzip -p .git/got '*/large' | cmp - large"),
                "");
    } else {
      EXPECT_EQ(local.shell("tar -tvf .git/got && tar -xOf .git/got site-feature-x-y/large | cmp - large"),
                listing);
    }
    const HttpResponse rest = get(route, {"--range", "1000000-", "-H", "If-Range: " + header(whole, "ETag")});
    EXPECT_TRUE(rest.body == whole.body.substr(1'000'000)) << ending;
    EXPECT_THAT(header(rest, "Content-Range"), testing::EndsWith("/" + std::to_string(whole.body.size())));
    EXPECT_EQ(get(route, {"-H", "If-None-Match: " + header(whole, "ETag")}).status, 304);
    EXPECT_EQ(get(route, {"--head"}).status, 200);
  }
}

TEST_F(HttpFiles, OnlyNamedOriginsMayCallAndNeverReadThePages) {
  const auto from = [&](const std::string& origin, const std::string& route, Arguments options = {}) {
    options.insert(options.end(), {"-H", "Origin: " + origin});
    return get(route, options);
  };
  const Arguments preflight = {"-X", "OPTIONS", "-H", "Access-Control-Request-Method: POST"};
  const std::string named = "https://app.example.com";
  EXPECT_EQ(from(named, "git-upload-pack", preflight).status, 204);
  EXPECT_EQ(from(named + ".evil.example", "git-upload-pack", preflight).status, 403);
  for (const char* route :
       {"raw/main/digits", "raw/main/absent", "info/refs?service=git-upload-pack", "info/lfs/locks"}) {
    EXPECT_EQ(header(from(named, route), "Access-Control-Allow-Origin"), named);
    EXPECT_THAT(from(named, route).headers,
                AllOf(HasSubstr("Vary: Origin"), Not(HasSubstr("Allow-Credentials"))));
    EXPECT_THAT(from("null", route).headers, Not(HasSubstr("Access-Control")));
  }
  EXPECT_THAT(from(named, "log").headers, Not(HasSubstr("Access-Control")));
  for (const char* origin :
       {"*", "app.example.com", "https://app.example.com/", "https://App.example.com", "https://a:443"})
    EXPECT_THAT(run({"build/branchly", "serve", "--cors-origin", origin}).err, HasSubstr("takes an origin"));
}

TEST_F(HttpFiles, EveryRouteIsBehindTheCredentialsAndThePagesCanBeSwitchedOff) {
  const Gateway guarded(db.conninfo());
  const Gateway plain(db.conninfo(), {"--no-auth", "--no-pages"});
  const std::string reader = db.value("SELECT branchly_create_token('acme/site', 'read')");
  const std::string stranger =
      db.value("SELECT branchly_create_token(branchly_create_repo('acme/other'), 'admin')");
  for (const std::string route : {"", ".git", "/tree/main/digits", "/blame/main/digits", "/log", "/log/main",
                                  "/refs", "/commit/main", "/compare", "/compare?head=v1.0", "/search",
                                  "/search?q=0", "/raw/main/digits", "/archive/main.zip"}) {
    const std::string path = "/acme/site" + route;
    EXPECT_EQ(guarded.get(path).status, 401) << path;
    EXPECT_EQ(guarded.get(path, {"--user", "x:" + stranger}).status, 404) << path;
    EXPECT_EQ(guarded.get(path, {"--user", "x:" + reader}).status, 200) << path;
    EXPECT_EQ(guarded.get(path, {"--user", "x:" + reader, "-X", "POST"}).status, 405) << path;
    EXPECT_EQ(plain.get(path).status, route.starts_with("/raw") || route.starts_with("/archive") ? 200 : 404)
        << path;
  }
  EXPECT_EQ(guarded.get("/").status, 401);
  EXPECT_EQ(plain.get("/").status, 404);
  EXPECT_THAT(guarded.get("/", {"--user", "x:" + stranger}).body,
              AllOf(HasSubstr("acme/other"), Not(HasSubstr("acme/site"))));

  db.exec(
      "CREATE FUNCTION auth(u text, p text, r text) RETURNS text RETURN CASE WHEN r LIKE p || '/%' AND r <> "
      "'acme/site' THEN 'read' END");
  const Gateway own(db.conninfo(), {"--auth-function", "auth"});
  EXPECT_THAT(own.get("/", {"--user", "x:acme"}).body, AllOf(HasSubstr("Tenant"), Not(HasSubstr("acme"))));
  EXPECT_THAT(own.get("/?tenant=acme", {"--user", "x:acme", "--location"}).body,
              AllOf(HasSubstr("acme/other"), Not(HasSubstr("acme/site"))));
  EXPECT_EQ(own.get("/acme", {"--user", "x:globex"}).status, 401);
}

}  // namespace branchly::test::http_files_test
