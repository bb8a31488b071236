// Other implementations of Git. Each clones with a token, commits pushed.txt and pushes;
// and then pushes that history to new repositories.
#include <gtest/gtest.h>

#include <filesystem>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_clients_test {

class HttpClient : public testing::Test, public Served {
 protected:
  HttpClient() {
    local.commit("One", {{"dir/file", noise(5000)}});
    local.git({"tag", "-m", "Tag", "v1"});
    local.commit("Two", {{"dir/file", noise(5000) + "more"}});
    push_all();
  }

  // `command` takes a URL, a token and a directory, and prints the id that it pushed.
  void expect_round_trip(Arguments command, Environment env = {}) {
    const Gateway guarded(db.conninfo());
    command.insert(command.end(),
                   {guarded.url("acme/site"), db.value("SELECT branchly_create_token('acme', 'write')"),
                    scratch / "copy"});
    env.insert(local.env().begin(), local.env().end());
    const std::string pushed = without_final_newlines(output_of(command, {"", env}));

    EXPECT_EQ(read_file(scratch / "copy/dir/file"), local.read("dir/file"));
    local.git({"-C", scratch / "copy", "fsck", "--strict"});
    EXPECT_EQ(local.git({"-C", scratch / "copy", "rev-parse", "v1", "HEAD~"}),
              local.git({"rev-parse", "v1", "HEAD"}));
    EXPECT_EQ(db.value("SELECT branchly_resolve('acme/site', 'main')"), pushed);
    EXPECT_EQ(db.value("SELECT branchly_read_text('acme/site', 'pushed.txt')"), "pushed\n");

    for (const std::string initial_commit : {"true", "false"}) {
      const std::string repo = db.value("SELECT branchly_create_repo($1, initial_commit => $2)",
                                        "acme/new." + initial_commit, initial_commit);
      local.git(
          {"-C", scratch / "copy", "remote", "set-url", "origin", command.end()[-3] = guarded.url(repo)});
      local.git({"-C", scratch / "copy", "reset", "--hard", "HEAD~"});
      const std::string first = without_final_newlines(output_of(command, {"", env}));
      EXPECT_EQ(db.value("SELECT branchly_resolve($1)", repo), first) << repo;
    }
  }

  TempDir scratch;
};

// Debian's modules are for Debian's interpreter, which need not be the first on PATH.
TEST_F(HttpClient, Libgit2) { expect_round_trip({"/usr/bin/python3", "test/clients/with_libgit2.py"}); }

TEST_F(HttpClient, Dulwich) { expect_round_trip({"/usr/bin/python3", "test/clients/with_dulwich.py"}); }

TEST_F(HttpClient, GoGit) {
  // From Debian's sources alone, with nothing fetched. The go.mod lets "/v5" in an import find them.
  scratch.write("src/client/main.go", read_file("test/clients/with_go_git.go"));
  scratch.write("src/client/go.mod", "module client\n");
  output_of({"go", "build", "-o", scratch / "with_go_git", "client"},
            {.env = {{"GO111MODULE", "off"},
                     {"GOPATH", scratch.path() + ":/usr/share/gocode"},
                     {"CGO_ENABLED", "0"},
                     {"GOCACHE", std::filesystem::absolute("build/go-cache")}}});
  expect_round_trip({scratch / "with_go_git"});
}

TEST_F(HttpClient, JGit) {
  const char* jars =
      "/usr/share/java/org.eclipse.jgit.jar:/usr/share/java/slf4j-api.jar:/usr/share/java/jsch.jar:/usr/"
      "share/java/javaewah.jar";
  // Java finds the user's configuration without looking at HOME.
  expect_round_trip({"java", "-XX:TieredStopAtLevel=1", "-Duser.home=" + scratch.path(), "-cp", jars,
                     "test/clients/WithJGit.java"});
}

TEST_F(HttpClient, IsomorphicGit) {
  for (const std::string file : {"package.json", "package-lock.json"})
    scratch.write(file, read_file("test/clients/" + file));
  output_of({"npm", "ci", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"},
            {.directory = scratch.path()});
  expect_round_trip({"node", "test/clients/isomorphic-git.cjs"}, {{"NODE_PATH", scratch / "node_modules"}});
}

}  // namespace branchly::test::http_clients_test
