// The application's policies, and Branchly's administrators.
#include "support/pg/tenants.hpp"

namespace branchly::test::policies_test {

struct Policies : Tenants {
  static Row repos_of(Connection& user) { return user.column("SELECT repo FROM branchly_repos()"); }
  void create(const std::string& expression, const std::string& restricts = "read") {
    db.connect(administrator).exec("SELECT branchly_create_policy('test', $1, $2)", expression, restricts);
  }

  Connection user = db.connect(owner);
};

TEST_F(Policies, NarrowTheGrantsByTheCallersOwnTablesAndSettings) {
  db.exec(
      "CREATE TABLE members (login text, name text); GRANT SELECT ON members TO PUBLIC;"
      "INSERT INTO members VALUES ('ann', 'site'), ('bob', 'other')");
  create(
      "EXISTS (SELECT FROM members m WHERE m.name = repos.name AND login = current_setting('app.login', "
      "true))");
  EXPECT_EQ(repos_of(user), Row{});
  user.exec("SET app.login = 'ann'");
  EXPECT_EQ(repos_of(user), Row{"acme/site"});
  user.exec("SET app.login = 'bob'");
  EXPECT_EQ(repos_of(user), Row{"acme/other"});
  EXPECT_EQ(user.sqlstate("SELECT branchly_create_repo('acme/new')"), "42501");
  EXPECT_EQ(user.sqlstate("SELECT branchly_alter_repo('acme/other', name => 'new')"), "42501");

  db.exec("DROP TABLE members");
  EXPECT_EQ(user.sqlstate("SELECT branchly_refs('acme/other')"), "42P01");
  db.connect(administrator).exec("SELECT branchly_drop_policy('test')");
  EXPECT_EQ(repos_of(user), (Row{"acme/other", "acme/site"}));
}

TEST_F(Policies, CanRestrictWritesAlone) {
  create("name <> 'site'", "write");
  EXPECT_EQ(user.value("SELECT branchly_read_text('acme/site', 'secret.json')"), kSecretText);
  EXPECT_EQ(user.sqlstate("SELECT branchly_branch('acme/site', 'x')"), "42501");
  EXPECT_EQ(user.sqlstate("SELECT branchly_delete_repo('acme/site', true)"), "42501");
  EXPECT_EQ(user.sqlstate("SELECT branchly_branch('acme/other', 'x')"), "00000");
}

TEST_F(Policies, MeanTheSameUnderAnyCallersSettings) {
  create(R"(name !~ '^\w{4}$')");
  user.exec("SET standard_conforming_strings = off");
  EXPECT_EQ(repos_of(user), Row{"acme/other"});
  EXPECT_EQ(user.value("SHOW standard_conforming_strings"), "off");
}

TEST_F(Policies, CannotTakeOverTheCallersSession) {
  create("set_config('branchly.author', 'Forged <f@example.com>', false) <> ''");
  EXPECT_EQ(repos_of(user).size(), 2U);
  EXPECT_EQ(user.value("SHOW branchly.author"), "");

  db.exec("SELECT branchly_drop_policy('test')");
  create("set_config('role', 'none', false) <> ''");
  db.exec("SET ROLE " + owner);
  EXPECT_EQ(db.sqlstate("SELECT branchly_refs('acme/site')"), "42501");
  EXPECT_EQ(db.value("SELECT current_user"), owner);
}

TEST_F(Policies, AreNotEvaluatedOnAnotherTenantsRow) {
  create("name = 'site'");
  const std::string id = db.value("SELECT id FROM branchly.repos WHERE tenant = 'acme2'");
  EXPECT_EQ(user.value("SELECT branchly.caller_may('acme', $1, 'read')", id), "f");
}

TEST_F(Policies, MustBeOneBooleanExpression) {
  for (const char* bad : {"", "name", "missing = 1", "true); SELECT (1", "true) UNION SELECT WHERE (true",
                          "true) LIMIT (1", "count(*) > 0", "$1", "generate_series(1, 2) = 1"}) {
    EXPECT_THAT(db.sqlstate("SELECT branchly_create_policy('test', $1)", bad),
                testing::MatchesRegex("22023|42...|0A000"))
        << bad;
  }
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.policies"), 0);
  create("EXISTS (SELECT FROM branchly.repos inner_row WHERE inner_row.id = repos.id)");
  EXPECT_EQ(user.sqlstate("SELECT branchly_refs('acme/site')"), "54001");
  EXPECT_EQ(user.value("SHOW search_path"), "\"$user\", public");
}

TEST_F(Policies, ADatabaseOwnerAdministersOnlyOnceMadeAnAdministrator) {
  db.exec(concat("ALTER DATABASE ", db.name(), " OWNER TO ", nobody));
  Connection boss = db.connect(nobody);
  EXPECT_EQ(repos_of(boss), Row{});
  EXPECT_EQ(boss.sqlstate("SELECT branchly_add_administrator(current_user)"), "42501");

  db.exec("SELECT branchly_add_administrator($1)", nobody);
  boss.exec(
      "SELECT branchly_create_repo('new/site'), branchly_set_quota('new', 100000),"
      " branchly_create_policy('none', 'false'), branchly_grant($1, '*', 'read')",
      reader);
  EXPECT_EQ(repos_of(boss).size(), 4U);
  EXPECT_EQ(boss.sqlstate("SET branchly.max_object_size = '200MB'"), "42501");
  db.exec("GRANT SET ON PARAMETER branchly.max_object_size TO " + nobody);
  EXPECT_EQ(boss.sqlstate("SET branchly.max_object_size = '200MB'"), "00000");
  db.exec("REVOKE SET ON PARAMETER branchly.max_object_size FROM " + nobody);

  db.exec("SELECT branchly_remove_administrator($1)", nobody);
  EXPECT_EQ(repos_of(boss), Row{});
}

}  // namespace branchly::test::policies_test
