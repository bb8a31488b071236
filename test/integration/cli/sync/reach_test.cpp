// Which hosts a tenant can make `branchly sync` reach, and with whose credentials.
#include "support/pg/hosts.hpp"

namespace branchly::test::sync_reach_test {

using testing::HasSubstr;
using testing::Not;

struct SyncReach : Mirrored {
  void add_neighbour() {
    db.exec("SELECT branchly_add_remote(branchly_create_repo('other/site'), 'origin', $1)", url);
  }
  void expect_no_secret(const RunResult& result) {
    EXPECT_THAT(
        result.out + result.err + db.value("SELECT string_agg(remotes::text, '') FROM branchly.remotes"),
        Not(HasSubstr("hunter2")));
  }

  TempDir credentials;
};

TEST_F(SyncReach, AUrlNamesAHostAndHoldsNoSecret) {
  for (const char* bad :
       {"/srv/site.git", "../site", "file:///srv/site", "ext::sh -c x", "git://127.0.0.1/site",
        "https://ann:hunter2@host/site", "https://hunter2@host/site", "https://host/site?token=hunter2",
        "ann:hunter2@host:site", "ssh://-oProxyCommand=x/site", "host:-x", ""}) {
    const SqlError error = db.error("SELECT branchly_add_remote('acme/site', 'origin', $1)", bad);
    EXPECT_EQ(error.sqlstate, "22023") << bad;
    EXPECT_THAT(error.message + error.detail + error.hint, Not(HasSubstr("hunter2")));
  }
  for (const char* bad :
       {"every => '0'", "every => '2 years'", "direction => 'up'", "refs => '{}'", "refs => '{a..b}'",
        "refs => '{refs/remotes/*}'", "direction => 'push', on_diverged => 'merge'"})
    EXPECT_EQ(
        db.sqlstate(concat("SELECT branchly_add_remote('acme/site', 'origin', 'git@host:site', ", bad, ")")),
        "22023")
        << bad;
  EXPECT_EQ(db.sqlstate("SELECT branchly_add_remote('acme/site', 'a..b', 'git@host:site')"), "22023");
  EXPECT_EQ(
      db.sqlstate("SELECT branchly_add_remote('acme/site', 'origin', 'https://host/' || repeat('x', 3000))"),
      "54000");
  EXPECT_EQ(db.sqlstate("SELECT branchly_add_remote('acme/site', 'r' || n, 'git@host:site') FROM "
                        "generate_series(1, 101) n"),
            "54000");
  EXPECT_EQ(
      db.sqlstate(
          "SELECT branchly_add_remote('acme/site', 'twice', 'git@host:site') FROM generate_series(1, 2)"),
      "42710");
  EXPECT_EQ(db.sqlstate("SELECT branchly_sync_remote('acme/site', 'absent')"), "42704");
}

TEST_F(SyncReach, OnlyAllowedHostsAreReachedEvenByARedirect) {
  const WebHost other;
  const std::string ours = std::exchange(url, other.serve(theirs, "site"));
  add_remote();
  sync({"--allow-host", "127.0.0.1"});
  EXPECT_THAT(shown("last_error"), HasSubstr(other.endpoint() + " is not allowed"));
  host.act("site", "redirect " + std::exchange(url, ours));
  add_remote();
  sync();
  EXPECT_THAT(shown("last_error"), HasSubstr(other.endpoint() + " is not allowed"));
  EXPECT_EQ(other.requests(), "");

  credentials.write("acme/" + host.endpoint() + ".login", "ann:hunter2\n");
  credentials.write("acme/" + other.endpoint() + ".login", "ann:hunter2\n");
  EXPECT_TRUE(sync({"--allow-host", other.endpoint(), "--credentials", credentials.path()}).ok());
  EXPECT_THAT(other.requests(), Not(HasSubstr("hunter2")));
  EXPECT_EQ(tip_here(), tip_there());
  EXPECT_THAT(sync({"--allow-host", "https://github.com"}).err, HasSubstr("not a URL"));
}

TEST_F(SyncReach, ATenantHasItsOwnCredentialsAndNoOthers) {
  add_remote();
  add_neighbour();
  host.act("site", "login x-access-token:hunter2");
  // The account that runs the process has them too.
  theirs.shell(
      "echo 'machine 127.0.0.1 login x-access-token password hunter2' >~/.netrc; git config --global "
      "credential.helper '!echo password=hunter2; :'");
  credentials.write("acme/" + host.endpoint() + ".login", "\xef\xbb\xbfhunter2\r\n");
  const std::string helper =
      credentials.write("helper",
                        "grep -q '^tenant=acme$' && [ $BRANCHLY_TENANT$1 = acmeget ] && printf "
                        "'username=x-access-token\\npassword=hunter2\\n'; true");
  for (const Arguments& source :
       {Arguments{"--credentials", credentials.path()}, {"--credential-helper", "sh " + helper}}) {
    commit_there("a.txt", source[0]);
    expect_no_secret(sync(source));
    EXPECT_EQ(tip_here(), tip_there());
    EXPECT_THAT(shown("last_error", "other/site"), HasSubstr("no credentials for " + host.endpoint()));
  }
  host.act("site", "status 403");
  expect_no_secret(sync({"--credentials", credentials.path()}));
  EXPECT_THAT(shown("last_error"), HasSubstr("403: Not now, [31mx-access-token:***"));
}

TEST_F(SyncReach, RefusedCredentialsAreNotTriedForEveryRemote) {
  db.exec("SELECT branchly_add_remote('acme/site', 'r' || n, $1) FROM generate_series(1, 5) n", url);
  host.act("site", "login ann:new");
  credentials.write("acme/" + host.endpoint() + ".login", "ann:old");
  sync({"--credentials", credentials.path(), "--jobs", "1"});
  EXPECT_EQ(split(host.requests()).size(), 1U);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_remotes('acme/site') WHERE last_error ~ '401'"), 5);
}

TEST_F(SyncReach, SshUsesTheTenantsKeyAndAKnownHost) {
  const SshHost ssh;
  url = ssh.url(theirs.path());
  add_remote();
  add_neighbour();
  const std::string folder = credentials / "with space";
  std::filesystem::create_directories(folder + "/acme");
  std::filesystem::copy(ssh.key(), concat(folder, "/acme/", ssh.endpoint(), ".key"));
  const Arguments options{"--allow-host", ssh.endpoint(), "--credentials", folder};
  sync(options);
  EXPECT_THAT(shown("last_error"), HasSubstr("Host key verification failed"));
  std::filesystem::copy(ssh.known_hosts(), folder + "/known_hosts");
  sync(options);
  const std::string ours = db.value(
      "SELECT branchly_commit('acme/site', 'Large', jsonb_build_object('f', string_agg(md5(n::text), ''))) "
      "FROM generate_series(1, 50000) n");
  sync(options);
  EXPECT_EQ(Row({shown("last_error"), tip_there()}), Row({kNull, ours}));
  EXPECT_THAT(shown("last_error", "other/site"), HasSubstr("no SSH key for this tenant"));
}

TEST_F(SyncReach, AnotherBranchlyServesAsTheHostWithItsTokenAndItsRules) {
  Database far;
  const Gateway gateway(far.conninfo());
  const std::string endpoint = "127.0.0.1:" + std::to_string(gateway.port());
  far.exec("SELECT branchly_protect(branchly_create_repo('far/site'), 'main', paths => '{docs}')");
  credentials.write("acme/" + endpoint + ".login", far.value("SELECT branchly_create_token('far', 'write')"));
  url = gateway.url("far/site");
  add_remote();
  const Arguments options{"--allow-host", endpoint, "--credentials", credentials.path()};
  sync(options);
  commit_here("docs/a.md", "a");
  EXPECT_TRUE(sync(options).ok());
  EXPECT_EQ(shown_refs(db, "acme/site"), shown_refs(far, "far/site"));
  commit_here("b.txt", "b");
  sync(options);
  EXPECT_THAT(shown("last_error"), HasSubstr("\"b.txt\" may not be changed"));
}

TEST_F(SyncReach, AProcessSyncsOnlyWhereItsRoleIsAnAdmin) {
  add_remote();
  add_neighbour();
  const std::string role = db.create_role("sync");
  db.exec("SELECT branchly_grant($1, 'acme', 'admin'), branchly_grant($1, 'other', 'write')", role);
  const std::string before = db.value(
      "SELECT remotes FROM branchly.remotes JOIN branchly.repos ON id = repo_id WHERE tenant = 'other'");
  EXPECT_TRUE(run(sync_command({"--once"}), {.env = program_env(db, theirs, role)}).ok());
  EXPECT_EQ(tip_here(), tip_there());
  EXPECT_EQ(
      db.value(
          "SELECT remotes FROM branchly.remotes JOIN branchly.repos ON id = repo_id WHERE tenant = 'other'"),
      before);
  db.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos()");
  EXPECT_EQ(
      db.number(
          "SELECT (SELECT count(*) FROM branchly.remotes) + (SELECT count(*) FROM branchly.remote_refs)"),
      0);
}

}  // namespace branchly::test::sync_reach_test
