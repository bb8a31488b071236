// Each recipe of docs/backup.md.
#include <atomic>
#include <future>

#include "support/git.hpp"
#include "support/pg/tenants.hpp"

namespace branchly::test::backup_test {

// Commits, with a row of the application's in the same transaction, and collects garbage, until destroyed.
class Load {
 public:
  explicit Load(Connection connection)
      : done_(std::async(std::launch::async, [this, db = std::move(connection)]() mutable {
          for (int n = 1; !stop_; ++n) {
            db.exec(
                "INSERT INTO saved SELECT branchly_commit('acme/other', 'Load', jsonb_build_object('n', "
                "$1::text))",
                n);
            if (n % 20 == 0) db.exec("SELECT branchly_gc('acme/other', '0')");
          }
        })) {}
  Load(const Load&) = delete;
  Load& operator=(const Load&) = delete;
  ~Load() {
    stop_ = true;
    EXPECT_NO_THROW(done_.get());
  }

 private:
  std::atomic<bool> stop_ = false;
  std::future<void> done_;
};

struct Backup : Tenants {
  Backup() {
    db.exec(
        R"(SELECT branchly_create_repo('acme/hidden'), branchly_create_policy('hide', $$name <> 'hidden'$$))");
  }

  static void psql(const Database& into, const std::string& script) {
    output_of({"psql", "-X", "--set=ON_ERROR_STOP=1", "--single-transaction", "--file=-"},
              {.input = script, .env = into.env()});
  }

  std::string dump_data(const std::string& tenant, const std::string& role = kSuperuser) const {
    Environment env = db.env(role);
    env["PGOPTIONS"] = "-c branchly.tenant=" + tenant;
    Arguments command = {"pg_dump", "--data-only", "--table=branchly.*"};
    if (role != kSuperuser) command.emplace_back("--enable-row-security");
    return output_of(command, {.env = env});
  }

  void copy_policies(const Database& into) {
    psql(into, db.value("SELECT string_agg(format('SELECT branchly_create_policy(%L, %L, %L);', name, "
                        "expression, restricts), '')"
                        " FROM branchly.policies"));
  }

  void expect_acme_in(Database& copy) {
    Connection original = db.connect(owner);
    Connection member = copy.connect(owner);
    for (const char* query :
         {"SELECT repo, created_at FROM branchly_repos()", "SELECT * FROM branchly_refs('acme/site')",
          "SELECT * FROM branchly_reflog('acme/site')", "SELECT md5(branchly_pack('acme/site'))",
          "SELECT * FROM branchly_usage('acme/site')", "SELECT * FROM branchly_tokens()",
          "SELECT * FROM branchly.grants ORDER BY 1, 2, 3", "SELECT * FROM branchly.quotas ORDER BY 1"}) {
      EXPECT_EQ(member.rows(query), original.rows(query)) << query;
      EXPECT_NE(member.rows(query), Rows{}) << query;
    }
    EXPECT_EQ(member.sqlstate("SELECT branchly_refs('acme/hidden')"), "42704");
    EXPECT_EQ(copy.sqlstate("SELECT branchly_refs('acme/hidden')"), "00000");
    EXPECT_EQ(copy.connect(neighbour).sqlstate("SELECT branchly_refs('acme/site')"), "42704");
    EXPECT_EQ(copy.connect(reader).sqlstate("SELECT branchly_branch('acme/site', 'x')"), "42501");

    Connection gateway = copy.connect(nobody);
    gateway.exec("BEGIN");
    gateway.exec("SELECT branchly_use_token($1)", secret);
    gateway.exec(R"(SELECT branchly_commit('acme/site', 'After', '{"b": "2"}'); COMMIT)");
    EXPECT_EQ(copy.rows("SELECT f.* FROM branchly_repos(), branchly_fsck(repo) f"), Rows{});
    const GitRepo clone = GitRepo::from_bundle(member.value("SELECT branchly_bundle('acme/site')"));
    clone.git({"fsck", "--strict"});
    EXPECT_EQ(clone.git_bytes({"show", "HEAD:secret.json"}), kSecretText);
    EXPECT_EQ(clone.git({"show", "HEAD:b"}), "2");
  }

  const std::string secret = token("acme/site", "write", owner);
  const TempDir scratch;
};

TEST_F(Backup, EveryFormTakenUnderLoadRestoresEverything) {
  db.exec("CREATE TABLE saved (oid text)");
  {
    const Load load(db.connect());
    while (db.number("SELECT count(*) FROM saved") == 0) {
    }
    output_of({"pg_dump", "--file", scratch / "plain"}, {.env = db.env()});
    output_of({"pg_dump", "--format=custom", "--file", scratch / "custom"}, {.env = db.env()});
    output_of({"pg_dump", "--format=directory", "--jobs=2", "--file", scratch / "directory"},
              {.env = db.env()});
  }
  const std::pair<std::string, std::string> restores[] = {{"plain", ""},
                                                          {"custom", "--single-transaction"},
                                                          {"custom", "--jobs=4"},
                                                          {"directory", "--single-transaction"},
                                                          {"directory", "--jobs=4"}};
  for (const auto& [form, option] : restores) {
    SCOPED_TRACE(concat(form, " ", option));
    Database copy({.extension = false});
    if (form == "plain") {
      psql(copy, read_file(scratch / form));
    } else {
      output_of({"pg_restore", "--exit-on-error", option, "--dbname", copy.name(), scratch / form},
                {.env = copy.env()});
    }
    expect_acme_in(copy);
    EXPECT_EQ(copy.connect(administrator).number("SELECT count(*) FROM branchly_repos()"), 4);
    // The dump caught the load part-way, and at one instant for both kinds of data.
    EXPECT_LT(copy.number("SELECT count(*) FROM saved"), db.number("SELECT count(*) FROM saved"));
    EXPECT_EQ(copy.column("SELECT oid FROM saved ORDER BY 1"),
              copy.column("SELECT oid FROM branchly_log('acme/other') WHERE message ^@ 'Load' ORDER BY 1"));
  }
}

TEST_F(Backup, OneTenantIsRestoredBesideOthers) {
  const std::string dump = dump_data("acme");
  EXPECT_THAT(dump, testing::Not(testing::HasSubstr("acme2")));
  Database copy;
  copy.exec(R"(SELECT branchly_commit(branchly_create_repo('acme2/site'), 'Theirs', '{"a": "1"}'))");
  copy.exec("SELECT branchly_grant($1, 'acme2', 'admin')", neighbour);
  const Rows theirs = copy.rows("SELECT branchly_bundle('acme2/site'), branchly_usage('acme2')");
  copy_policies(copy);
  psql(copy, dump);
  // No row came that belongs to anyone else.
  EXPECT_EQ(copy.number(
                "SELECT count(*) FROM branchly.objects WHERE repo_id NOT IN (SELECT id FROM branchly.repos)"),
            0);
  EXPECT_EQ(copy.number("SELECT count(DISTINCT pack_id) FROM branchly.pages"), 1);
  EXPECT_EQ(copy.number("SELECT count(*) FROM branchly.grants WHERE tenant IN ('', '*')"), 0);
  expect_acme_in(copy);
  EXPECT_EQ(copy.rows("SELECT branchly_bundle('acme2/site'), branchly_usage('acme2')"), theirs);
  EXPECT_THROW(psql(copy, dump), std::runtime_error);
}

TEST_F(Backup, OneTenantIsPutBackInPlace) {
  const std::string function = "CREATE FUNCTION on_update(text, text, text, text) RETURNS int RETURN 1";
  db.exec(function + "; SELECT branchly_add_hook('acme', 'after_update', 'on_update')");
  const std::string dump = dump_data("acme");
  Database copy;
  psql(copy, function + ";\n" + dump_data(""));
  copy.exec("SELECT branchly_delete_branch('acme/site', 'draft'), branchly_create_repo('acme/later')");
  psql(copy, R"(SELECT branchly_delete_repo(repo, true) FROM branchly_repos('acme');
                DELETE FROM branchly.grants WHERE tenant = 'acme';
                DELETE FROM branchly.tokens WHERE tenant = 'acme';
                DELETE FROM branchly.hooks WHERE tenant = 'acme';
                DELETE FROM branchly.quotas WHERE tenant = 'acme';)"
             "\n" +
                 dump);
  expect_acme_in(copy);
}

TEST_F(Backup, AnAdministratorWhoIsNoSuperuserDumpsEverything) {
  db.exec("GRANT SELECT ON ALL TABLES IN SCHEMA branchly TO " + administrator);
  for (const std::string tenant : {"", "acme"}) {
    const auto rows_of = [&](const std::string& role) {
      Row lines = split(dump_data(tenant, role));
      std::erase_if(lines, [](const std::string& line) { return line.find('\t') == std::string::npos; });
      std::sort(lines.begin(), lines.end());
      return lines;
    };
    EXPECT_EQ(rows_of(administrator), rows_of(kSuperuser));
  }
  Database copy;
  psql(copy, dump_data("", administrator));
  expect_acme_in(copy);
}

TEST_F(Backup, ADroppedRolesRightsAreLeftOut) {
  const std::string gone = db.create_role("gone");
  db.exec("SELECT branchly_grant($1, 'acme', 'admin')", gone);
  token("acme", "admin", gone);
  const std::string number = db.value("SELECT $1::regrole::oid", gone);
  db.exec("DROP ROLE " + gone);
  Database copy;
  psql(copy, dump_data(""));
  EXPECT_EQ(copy.number("SELECT count(*) FROM branchly.grants WHERE role::oid = $1", number), 0);
  EXPECT_EQ(copy.number("SELECT count(*) FROM branchly.tokens WHERE maker::oid = $1", number), 0);
}

TEST_F(Backup, MigrateCarriesQuotasTokensAndPolicies) {
  Database whole;
  output_of({"build/branchly", "migrate", "--from", db.conninfo(), "--to", whole.conninfo()});
  expect_acme_in(whole);
  Database part;
  output_of(
      {"build/branchly", "migrate", "--from", db.conninfo(), "--to", part.conninfo(), "--tenant", "acme"});
  expect_acme_in(part);
  Database lax;
  lax.exec("SELECT branchly_create_policy('hide', 'true')");
  EXPECT_FALSE(run({"build/branchly", "migrate", "--from", db.conninfo(), "--to", lax.conninfo()}).ok());
  EXPECT_EQ(lax.number("SELECT count(*) FROM branchly.repos"), 0);
}

}  // namespace branchly::test::backup_test
