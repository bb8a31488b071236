// An erased text in the rows that are not objects.
#include "support/pg/site.hpp"
#include "support/pg/text_scan.hpp"

namespace branchly::test::erasure_rows_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct ErasureOfRows : Site {
  Rows erase(const std::string& more = "") {
    return db.rows("SELECT kind, name FROM branchly_erase('acme/site', texts => '{customer17}'" + more +
                   ") WHERE old_oid IS NULL");
  }
  std::set<std::string> owners() { return TextScan(db, "customer17").owners(); }
};

TEST_F(ErasureOfRows, LogsLocksAndDescriptionsLoseTheText) {
  call("alter_repo", "name => 'customer17', description => 'For customer17'");
  db.exec("SELECT branchly_alter_repo('acme/customer17', name => 'site'); SET branchly.actor = 'customer17'");
  call("tag", "'for-customer17'");
  call("tag", "'v1'");
  call("branch", "'fix-customer17'");
  call("branch", "'child', 'fix-customer17'");
  call("branch", "'old-customer17'");
  call("rename_branch", "'old-customer17', 'renamed'");
  call("delete_tag", "'for-customer17'");
  call("delete_branch", "'fix-customer17'");
  db.exec(sql("lock_file", "'customer17.psd'") + ";" + sql("lock_file", "'logo.psd'"));
  call("create_token", "'read', name => 'customer17'");
  call("commit", R"('Add', '{"a": "about customer17"}')");
  const std::string cursor =
      db.value("SELECT cursor FROM branchly_changes() WITH ORDINALITY ORDER BY ordinality DESC LIMIT 1");

  EXPECT_THAT(erase(", reason => 'Asked by customer17'"), IsEmpty());
  EXPECT_THAT(owners(), IsEmpty());
  EXPECT_EQ(db.row("SELECT actor, reason FROM branchly_erasures('acme/site')"),
            (Row{"postgres (for ***REMOVED***)", "Asked by ***REMOVED***"}));
  EXPECT_EQ(db.value("SELECT description FROM branchly_repos()"), "For ***REMOVED***");
  EXPECT_THAT(db.column("SELECT path FROM branchly_file_locks('acme/site')"), ElementsAre("logo.psd"));
  EXPECT_EQ(db.value("SELECT parent_branch FROM branchly_branches('acme/site') WHERE name = 'child'"), kNull);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_tag_history('acme/site', 'v1')"), 1);
  EXPECT_THAT(db.column("SELECT ref FROM branchly_changes($1)", cursor),
              testing::UnorderedElementsAre("refs/heads/main", "refs/branchly/erasure"));
}

TEST_F(ErasureOfRows, AnActorThatIsStoredInQuotesLosesTheText) {
  db.exec(R"(SET branchly.actor = 'Ann "Nan" Lee')");
  edit("main", "a");
  db.exec(R"(RESET branchly.actor; SELECT branchly_erase('acme/site', texts => ARRAY['Ann "Nan"']))");
  EXPECT_THAT(TextScan(db, "Nan").owners(), IsEmpty());
}

TEST_F(ErasureOfRows, TheCommitThatMovesNotesDoesNotBringTheCallersNameBack) {
  const std::string name = role("customer17", "admin");
  Connection caller = db.connect(name);
  caller.exec(edit_sql("main", "a") + "; " + sql("note", "'main', 'Seen'"));
  caller.exec(sql("erase", "texts => '{customer17}'"));
  // The role's name is in the grant, but only as a number.
  db.exec("SELECT branchly_revoke($1, 'acme')", name);
  EXPECT_THAT(owners(), IsEmpty());
  EXPECT_EQ(db.value("SELECT oid FROM branchly_notes('acme/site')"), id("main"));
}

TEST_F(ErasureOfRows, SettingsBlockItAndWhatIsNotTheRepositorysIsReported) {
  call("protect", "'customer17/*'");
  EXPECT_THAT(erase(", dry_run => true"),
              ElementsAre(ElementsAre("blocker", HasSubstr("branchly_unprotect"))));
  const SqlError error = db.error(sql("erase", "texts => '{customer17}'"));
  EXPECT_EQ(error.sqlstate, "VC003");
  EXPECT_THAT(error.message + error.detail, testing::Not(HasSubstr("customer17")));
  call("unprotect", "'customer17/*'");

  db.exec(
      "SELECT branchly_create_token('acme', 'read', name => 'customer17'), "
      "branchly_create_policy('bar', $$name <> 'customer17'$$), "
      "branchly_delete_repo(branchly_create_repo('acme/gone', 'For customer17'), true)");
  EXPECT_EQ(
      erase(),
      (Rows{{"setting", "tokens.name"}, {"setting", "policies.expression"}, {"deleted_repo", "acme/gone"}}));
  const std::string admin = db.create_role("admin");
  db.exec("SELECT branchly_grant($1, 'acme', 'admin', 'site')", admin);
  EXPECT_THAT(db.connect(admin).rows(sql("erase", "texts => '{customer17}'")), IsEmpty());
}

// A new column of text must be added to the erasure's list, or to this one.
TEST_F(ErasureOfRows, EveryColumnOfTheCatalogIsCleanedOrNamed) {
  const std::set<std::string> not_a_users_words = {
      "action",    "permission",  "event",   "direction", "stop",      "object_format", "ref_names",
      "restricts", "fingerprint", "handles", "hash",      "token_ids", "oid",           "old_oid",
      "new_oid",   "peeled",      "agreed",  "ours",      "theirs",    "tenant"};
  // These hold content or fixed words, repeat another column, or have tests of their own.
  const std::set<std::string> elsewhere = {"objects",    "pages",         "refs",       "options",
                                           "rule_roles", "deleted_repos", "repos.name", "remote_refs.remote"};
  db.exec(R"(CREATE FUNCTION hook(text, text, text, text) RETURNS int RETURN 1;
    CREATE TABLE deploys (commit text);
    CREATE TRIGGER keep AFTER INSERT ON deploys FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit('acme/site', commit);
    INSERT INTO deploys SELECT branchly_resolve('acme/site');
    SELECT branchly_tag('acme/site', 'v1'), branchly_branch('acme/site', 'side'), branchly_protect('acme/site', 'main'),
      branchly_lock_file('acme/site', 'a'), branchly_create_token('acme/site', 'read'), branchly_create_policy('all', 'true'),
      branchly_add_hook('acme/site', 'after_update', 'hook'), branchly_add_remote('acme/site', 'origin', 'https://example.com/a'),
      branchly_add_signer('acme/site', 'a@example.com',
                          'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAB');
    SELECT branchly_erase('acme/site', '{nothing}');
    INSERT INTO branchly.remote_refs (repo_id, remote, ref) SELECT id, 'origin', 'refs/heads/main' FROM branchly.repos)");
  const Rows columns = db.rows(
      "SELECT relname, attname, atttypid::regtype FROM pg_attribute JOIN pg_class c ON c.oid = attrelid "
      "WHERE relkind = 'r'"
      " AND relnamespace = 'branchly'::regnamespace AND atttypid = ANY "
      "('{text,bytea,jsonb,text[]}'::regtype[])");
  ASSERT_GT(columns.size(), 60U);
  for (const Row& column : columns) {
    const std::string name = concat(column[0], ".", column[1]);
    if (not_a_users_words.contains(column[1]) || elsewhere.contains(column[0]) || elsewhere.contains(name))
      continue;
    SCOPED_TRACE(name);
    const std::string table = "branchly." + column[0];
    db.exec("BEGIN");
    db.exec(concat("UPDATE ", table, " SET ", column[1],
                   " = $$'customer17' <> ''$$ WHERE ctid = (SELECT max(ctid) FROM ", table, ")"));
    const std::string count =
        concat("SELECT count(*) FROM ", table, " WHERE position('customer17' IN ", column[1], ") > 0");
    ASSERT_EQ(db.number(count), 1);
    const Rows planned = erase(", dry_run => true");
    const auto is_named = [&](const Row& row) { return row[0] == "blocker" || row == Row{"setting", name}; };
    if (std::none_of(planned.begin(), planned.end(), is_named)) {
      erase();
      EXPECT_EQ(db.number(count), 0);
    }
    db.exec("ROLLBACK");
  }
}

TEST_F(ErasureOfRows, AConsumerThatIsLateIsStillTold) {
  const std::string cursor = db.value("SELECT cursor FROM branchly_changes()");
  call("branch", "'customer17'");
  call("delete_branch", "'customer17'");
  db.exec("SET branchly.change_retention = 0; " + sql("gc") + "; RESET branchly.change_retention");
  erase();
  EXPECT_THAT(owners(), IsEmpty());
  EXPECT_EQ(db.sqlstate("SELECT branchly_changes($1)", cursor), "42704");
}

}  // namespace branchly::test::erasure_rows_test
