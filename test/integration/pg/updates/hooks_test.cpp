// Hooks, and the manual's recipe for files as rows.
#include <future>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::hooks_test {

using testing::AllOf;
using testing::HasSubstr;

struct Hooks : Site {
  void define(const std::string& name, const std::string& body, const std::string& owner = kSuperuser) {
    db.exec(concat("CREATE OR REPLACE FUNCTION ", name,
                   "(repo text, ref text, old_oid text, new_oid text) RETURNS void"
                   " LANGUAGE plpgsql AS $$ BEGIN ",
                   body, "; END $$; ALTER FUNCTION ", name, " OWNER TO ", owner));
  }
  void hook(const char* event, const std::string& name, const std::string& body,
            const std::string& owner = kSuperuser) {
    define(name, body, owner);
    db.connect(owner).exec(sql("add_hook", "$1, $2"), event, name);
  }
};

TEST_F(Hooks, InvalidJsonIsRefusedAlikeFromSqlAndFromAPushAlsoAfterARestore) {
  hook("before_update", "check_json", R"(
      PERFORM text_content::jsonb FROM branchly_changed_files(repo, old_oid, new_oid) WHERE path LIKE '%.json';
    EXCEPTION WHEN invalid_text_representation THEN
      RAISE 'the config is not JSON' USING HINT = 'Mend it.', DETAIL = 'In app.json')");
  const SqlError error = db.error(edit_sql("main", "app.json"));
  EXPECT_EQ((Row{error.sqlstate, error.message, error.hint}),
            (Row{"VC003", "the config is not JSON", "Mend it."}));
  EXPECT_THAT(error.detail, AllOf(HasSubstr("public.check_json"), HasSubstr("In app.json")));

  check_out();
  const Gateway gateway(db.conninfo(), {"--no-auth"});
  Files files = {{"app.json", "{"}};
  // Enough to be stored as a pack, the second time.
  for (const std::string& url : Row{kSiteUrl, gateway.url("acme/site")}) {
    const std::string bad = git.commit("Broken", files);
    EXPECT_THAT(push({"main"}, url), AllOf(HasSubstr("the config is not JSON"), HasSubstr("Mend it.")));
    EXPECT_EQ(db.sqlstate(sql("object", "$1"), bad), "42704");
    for (int n = 0; n < 120; ++n) files["many/" + std::to_string(n)] = std::to_string(n);
  }
  git.commit("Mended", {{"app.json", "{}"}});
  EXPECT_EQ(push({"main"}), "");

  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_EQ(copy.error(edit_sql("main", "app.json")).message, error.message);
  call("remove_hook", "'before_update', 'check_json'");
  edit("main", "app.json");
}

TEST_F(Hooks, SeeEachUpdateInOrderAndRollBackWithIt) {
  db.exec("CREATE TABLE calls (n serial, line text)");
  for (const std::string event : {"before", "after"}) {
    define(event + "_it", concat("INSERT INTO calls (line) SELECT concat_ws(' ', '", event,
                                 R"(', repo, ref, old_oid, '>', new_oid,
        'now', (SELECT oid FROM branchly_refs(repo) WHERE name = ref), nullif(branchly_push_options(), '{}'));
      IF ref LIKE '%/bad' AND ')",
                                 event, "' = 'after' THEN RAISE 'too late'; END IF"));
    db.exec("SELECT branchly_add_hook('acme', $1, $2)", event + "_update", event + "_it");
  }
  const std::string root = id("main");
  check_out();
  db.exec("SELECT branchly_create_repo('acme2/site')");
  EXPECT_THAT(push({"-o", "why=yes", "main:a", "main:bad"}), HasSubstr("too late"));
  EXPECT_THAT(push({"--atomic", "main:b", "main:bad"}), HasSubstr("too late"));
  call("delete_branch", "'a'");
  EXPECT_EQ(db.column("SELECT replace(line, $1, 'ID') FROM calls ORDER BY n", root),
            (Row{"before acme/site refs/heads/a > ID now {why=yes}",
                 "after acme/site refs/heads/a > ID now ID {why=yes}",
                 "before acme/site refs/heads/a ID > now ID", "after acme/site refs/heads/a ID > now"}));
  EXPECT_EQ(db.column("SELECT ref FROM branchly_changes() WHERE repo = 'acme/site'"),
            (Row{"refs/heads/main", "refs/heads/a", "refs/heads/a"}));
}

TEST_F(Hooks, OneTransactionChangesARowAndTwoRepositoriesOrNothing) {
  db.exec("CREATE TABLE app AS SELECT 1 AS version; SELECT branchly_create_repo('acme/other')");
  const std::string everything =
      "SELECT version, branchly_bundle('acme/site'), branchly_bundle('acme/other'),"
      " (SELECT count(*) FROM branchly_changes()), (SELECT count(*) FROM branchly.objects) FROM app";
  const Row before = db.row(everything);
  const std::string work =
      R"(UPDATE app SET version = 2; SELECT branchly_commit('acme/other', 'Edit', '{"a": "1"}');)" +
      edit_sql("main", "a");
  hook("after_update", "refuse", "RAISE 'no'");
  EXPECT_EQ(db.sqlstate(work), "VC003");
  call("remove_hook", "'after_update', 'refuse'");
  db.exec("BEGIN; " + work + "; ROLLBACK");
  EXPECT_EQ(db.row(everything), before);
  db.exec(work);
  const Row after = db.row(everything);
  for (size_t i = 0; i < after.size(); ++i) EXPECT_NE(after[i], before[i]);
}

TEST_F(Hooks, RunAsTheirOwnerWhoeverCommits) {
  const std::string admin = role("admin", "admin");
  db.exec("CREATE TABLE private (secret text); SELECT branchly_create_repo('other/site')");
  hook("before_update", "probe", "RAISE '%', current_user", admin);
  EXPECT_EQ(db.error(edit_sql("main", "a")).message, admin);
  EXPECT_EQ(db.connect(role("writer", "write")).error(edit_sql("main", "a")).message, admin);
  for (const auto& [body, refusal] : std::map<std::string, std::string>{
           {"PERFORM FROM private", "permission denied"},
           {"RESET ROLE", "cannot set parameter"},
           {"SET SESSION AUTHORIZATION DEFAULT", "cannot set parameter"},
           {"CREATE TEMP TABLE trap ()", "security-restricted"},
           {"SET branchly.tenant = ''; PERFORM branchly_resolve('other/site')", "does not exist"},
           {"PERFORM branchly_gc(repo)", "cannot maintain"},
           {"PERFORM branchly_delete_repo(repo, true)", "cannot maintain"}}) {
    define("probe", body, admin);
    EXPECT_THAT(db.error(edit_sql("main", "a")).message, HasSubstr(refusal)) << body;
  }
}

TEST_F(Hooks, RunOnlyWhileWhoeverAddedThemHasTheOwnersRights) {
  const std::string admin = role("admin", "admin");
  const std::string owner = db.create_role("owner");
  Connection adder = db.connect(admin);
  const std::string add = sql("add_hook", "'before_update', 'probe'");
  for (const std::string& other : Row{kSuperuser, owner}) {
    define("probe", "NULL", other);
    EXPECT_EQ(adder.sqlstate(add), "42501");
  }
  const std::string grant = concat("GRANT ", owner, " TO ", admin);
  db.exec(grant);
  adder.exec(add);
  EXPECT_EQ(adder.sqlstate(add), "42710");
  EXPECT_EQ(db.rows(sql("hooks")), (Rows{{"before_update", "public.probe", admin}}));
  for (const std::string& change :
       Row{concat("REVOKE ", owner, " FROM ", admin), "ALTER FUNCTION probe OWNER TO postgres",
           "ALTER ROLE " + owner + " SUPERUSER", "DROP FUNCTION probe", "DROP ROLE " + admin}) {
    edit("main", "a");
    db.exec("BEGIN; " + change);
    EXPECT_THAT(db.error(edit_sql("main", "a")).message, HasSubstr("cannot run")) << change;
    db.exec("ROLLBACK");
  }
  db.exec("DROP FUNCTION probe");
  call("remove_hook", "'before_update', 'public.probe'");

  define("probe", "NULL");
  EXPECT_EQ(db.sqlstate("SELECT branchly_use_token(branchly_create_token('acme', 'admin')); " + add),
            "42501");
  db.exec("ALTER FUNCTION probe STRICT");
  EXPECT_EQ(db.sqlstate(add), "22023");
  EXPECT_EQ(state("add_hook", "'sometime', 'probe'"), "22023");
  for (const char* name : {"now", "probe(); SELECT 1", "pg_temp.probe", "a.b.c", ""})
    EXPECT_THAT(db.sqlstate(sql("add_hook", "'after_update', $1"), name), testing::AnyOf("42704", "22023"))
        << name;
}

TEST_F(Hooks, NeitherTakeNorLeaveSessionState) {
  const std::string admin = role("admin", "admin");
  db.exec("CREATE TABLE seen (line text); GRANT INSERT ON seen TO " + admin);
  hook("after_update", "probe", R"(
      INSERT INTO seen SELECT concat_ws('|', current_setting('branchly.token'), current_setting('branchly.tenant'),
                                        current_setting('branchly.author'));
      SET search_path = trap; SET branchly.tenant = 'other'; SET branchly.token = 'x'; SET LOCAL work_mem = '77MB')",
       admin);
  db.exec(R"(CREATE TEMP TABLE seen (line text); SET branchly.author = 'Me <me@example.com>'; BEGIN;
             SELECT branchly_use_token(branchly_create_token('acme/site', 'write')))");
  const std::string session =
      "SELECT current_user, array_agg(current_setting(name))"
      " FROM unnest('{search_path,branchly.tenant,branchly.token,branchly.author,work_mem}'::text[]) name";
  const Row before = db.row(session);
  edit("main", "a");
  EXPECT_EQ(db.row(session), before);
  db.exec("COMMIT");
  EXPECT_EQ(db.row("SELECT line, current_setting('branchly.token'), current_setting('branchly.tenant') FROM "
                   "public.seen"),
            (Row{"|acme|", "", ""}));
}

TEST_F(Hooks, MayWriteAndEndlessRecursionIsAnError) {
  hook("after_update", "stamp", R"(IF branchly_read(repo, 'stamp', new_oid, true) IS NULL THEN
      PERFORM branchly_commit(repo, 'Stamp', '{"stamp": "1"}'); END IF)");
  const std::string own = edit("main", "a");
  EXPECT_EQ(id("main~1"), own);
  check_out();
  git.commit("Pushed");
  define("stamp", "PERFORM branchly_commit(repo, 'Again', allow_empty => true)");
  const SqlError error = db.error(edit_sql("main", "a"));
  EXPECT_EQ(error.sqlstate, "VC003");
  EXPECT_THAT(error.message, HasSubstr("16 deep"));
  EXPECT_LT(error.detail.size(), 500U);
  EXPECT_THAT(push({"main"}), HasSubstr("16 deep"));
  call("remove_hook", "'after_update', 'stamp'");

  hook("before_update", "meddle", R"(IF (branchly_get_commit(repo, new_oid)).message <> E'Mine\n' THEN
      PERFORM branchly_commit(repo, 'Mine', allow_empty => true); END IF)");
  EXPECT_THAT(db.error(edit_sql("main", "a")).message, HasSubstr("itself moved"));
  define("meddle", "PERFORM pg_sleep(60)");
  EXPECT_EQ(db.sqlstate("SET statement_timeout = 100; " + edit_sql("main", "a")), "57014");
  EXPECT_EQ(id("main~1"), own);
  EXPECT_EQ(db.rows(sql("fsck")), Rows{});
}

struct FilesAsRows : Site {
  void expect_in_step() {
    EXPECT_EQ(db.rows("SELECT repo, ref, path, oid FROM files ORDER BY 1, 2, 3"),
              db.rows("SELECT repo, name, path, f.oid FROM branchly_repos('acme'), branchly_refs(repo),"
                      " branchly_files(repo, rev => name, recursive => true) f"
                      " WHERE name ~ '^refs/heads/(main$|release/)' ORDER BY 1, 2, 3"));
  }

  const Row blocks = blocks_of("files-as-rows");
};

TEST_F(FilesAsRows, TheRecipeFillsFollowsAndEmpties) {
  edit("main", "before/the/hook.txt");
  edit("main", "kept.txt");
  for (const char* name : {"'release/1'", "'draft'"}) call("branch", name);
  for (const std::string& block : blocks) psql(db, block);
  expect_in_step();
  const std::string versions = "SELECT xmin, ctid FROM files WHERE path = 'kept.txt' AND ref LIKE '%/main'";
  const Row untouched = db.row(versions);

  check_out();
  git.shell("git rm -qr before; ln -s kept.txt link");
  std::string words;
  for (int n = 0; n < 200'000; ++n) words += concat("w", std::to_string(n), " ");
  git.commit("Pushed", {{"before", "a file now"},
                        {"app.json", R"({"flag": "on"})"},
                        {"broken.json", "{"},
                        {"nul.json", R"("\u0000")"},
                        {"blob", std::string("\0\xff\1", 3)},
                        {"nul.txt", std::string("text\0more", 9)},
                        {"caf\xe9", "Herons wading"},
                        {"huge.txt", words}});
  connect_programs(git, db, role("writer", "write"));
  ASSERT_EQ(push({"main", "main:draft"}), "");
  expect_in_step();
  EXPECT_EQ(db.row(versions), untouched);
  db.exec("SET enable_seqscan = off");
  for (const auto& [condition, path] :
       std::map<std::string, std::string>{{R"(doc @> '{"flag": "on"}')", "app.json"},
                                          {"words @@ to_tsquery('english', 'heron')", R"("caf\351")"}}) {
    const std::string query = "SELECT path FROM files WHERE " + condition;
    EXPECT_EQ(db.column(query), Row{path});
    EXPECT_THAT(db.column("EXPLAIN " + query), testing::Contains(HasSubstr("Bitmap Index Scan")));
  }

  ASSERT_EQ(push({"+main~2:main", ":release/1", "main:release/2"}), "");
  expect_in_step();
  call("rename_branch", "'release/2', 'release/3'");
  db.exec("SELECT branchly_fork('acme/site', 'acme/fork')");
  expect_in_step();
  call("delete_branch", "'release/3'");
  expect_in_step();
}

TEST_F(FilesAsRows, TheFirstFillMissesNoWriterThatIsUnderWay) {
  Connection open = db.connect();
  open.exec("BEGIN; " + edit_sql("main", "uncommitted"));
  psql(db, blocks.at(0));
  psql(db, blocks.at(1));
  Connection filler = db.connect();
  auto fill = std::async(std::launch::async, [&] { filler.exec(blocks.at(2)); });
  db.wait_until_blocked(filler);
  open.exec("COMMIT");
  fill.get();
  expect_in_step();
}

TEST(FeaturePages, RunInOrder) {
  for (const char* page :
       {"lineage", "versioned-tags", "rules-and-hooks", "change-feed", "files-as-rows", "forks"}) {
    const Database db;
    ASSERT_NE(Site::blocks_of(page), Row{});
    for (const std::string& block : Site::blocks_of(page)) EXPECT_NO_THROW(Site::psql(db, block)) << page;
  }
}

}  // namespace branchly::test::hooks_test
