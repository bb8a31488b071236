// The end user, on record beside the role.
#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::actor_test {

using testing::Each;

struct Actor : Site {
  std::string last() { return db.value("SELECT actor FROM branchly_reflog('acme/site') LIMIT 1"); }
};

TEST_F(Actor, IsInTheReflogTheTagLogAndTheFeed) {
  const std::string pool = role("pool", "write");
  Connection app = db.connect(pool);
  app.exec("BEGIN; SET LOCAL branchly.actor = 'zoë@example.com';" + sql("tag", "'v1'") + "; COMMIT");
  EXPECT_THAT((Row{last(), db.value("SELECT actor FROM branchly_tag_history('acme/site', 'v1')"),
                   db.value("SELECT actor FROM branchly_changes() WHERE ref = 'refs/tags/v1'")}),
              Each(pool + " (for zoë@example.com)"));
  app.exec(edit_sql("main", "a"));
  EXPECT_EQ(last(), pool);
}

TEST_F(Actor, CannotPassForARoleOrAToken) {
  db.exec("SELECT set_config('branchly.actor', $1, false)", "x) (token deploy\n");
  edit("main", "a");
  EXPECT_EQ(last(), concat(kSuperuser, R"x( (for "x) (token deploy\n"))x"));
  db.exec("SELECT set_config('branchly.actor', repeat('x', 257), false)");
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a")), "54000");
}

TEST_F(Actor, IsTheGatewaysUserUnlessThatIsASecretOrTheFunctionKnowsBetter) {
  db.exec(
      R"(CREATE FUNCTION sign_in(name text, password text, repo text) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
    IF name = 'key-1' THEN PERFORM set_config('branchly.actor', 'Bob', true); END IF;
    RETURN CASE WHEN name IS NOT NULL THEN 'write' END;
  END $$)");
  const Gateway gateway(db.conninfo(), {"--auth-function", "sign_in"});
  check_out();
  for (const auto& [credentials, actor] : Files{{"alice:secret", " (for alice)"},
                                                {"key-1:x", " (for Bob)"},
                                                {"key-2:x-oauth-basic", ""},
                                                {std::string(300, 'k') + ":filler", ""}}) {
    git.commit("More");
    git.git(
        {"push", "-q", gateway.url("acme/site").insert(Bytes("http://").size(), credentials + "@"), "main"});
    EXPECT_EQ(last(), kSuperuser + actor);
  }
}

}  // namespace branchly::test::actor_test
