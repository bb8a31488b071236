// Erasure, against git filter-repo.
#include <future>

#include "support/keys.hpp"
#include "support/pg/hosts.hpp"
#include "support/pg/lfs.hpp"
#include "support/pg/site.hpp"
#include "support/random_history.hpp"

namespace branchly::test::erasure_test {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr const char* kMarker = "MARKER-7f3a9c";

// Every object that the repository stores, reached or not, as git reads them from the rows themselves.
std::string all_content(Database& db, const std::string& repo) {
  const std::string own = "repo_id = (SELECT id FROM branchly.repos WHERE tenant || '/' || name = $1)";
  std::string content;
  for (const std::string& bytes :
       db.column(concat("SELECT content FROM branchly.objects WHERE ", own,
                        " UNION ALL SELECT string_agg(data, '' ORDER BY number) FROM"
                        " branchly.lfs_objects JOIN branchly.pages USING (pack_id) WHERE ",
                        own, " GROUP BY pack_id"),
                 repo))
    content += bytes;
  const GitRepo reader(ObjectFormat::sha256, GitRepo::Layout::bare);
  for (const std::string& pack :
       db.column(concat("SELECT entries || sha256(entries) FROM (SELECT overlay(string_agg(data, '' ORDER BY "
                        "number) PLACING int4send(objects::int) FROM 9)"
                        " FROM branchly.packs JOIN branchly.pages USING (pack_id) WHERE part = 0 AND ",
                        own, " GROUP BY pack_id, objects) packs (entries)"),
                 repo))
    reader.git({"index-pack", "--stdin"}, pack);
  return content + reader.git_bytes({"cat-file", "--batch-all-objects", "--batch"});
}

struct Erasure : Site {
  Rows erase(const std::string& arguments) { return db.rows(sql("erase", arguments)); }
  Row names_of(const char* kind, const std::string& arguments) {
    return db.column(
        "SELECT name FROM branchly_erase('acme/site', " + arguments + ", dry_run => true) WHERE kind = $1",
        kind);
  }
  std::string write(const std::string& path, const std::string& content, const std::string& more = "") {
    return db.value(sql("commit", "'Edit', jsonb_build_object($1::text, $2::text)" + more), path, content);
  }
  void expect_gone() {
    EXPECT_EQ(all_content(db, "acme/site").find(kMarker), std::string::npos);
    EXPECT_THAT(db.rows(sql("fsck")), IsEmpty());
  }
};

TEST_F(Erasure, LeavesTheMarkerInNoObjectAfterADumpAndRestore) {
  const std::string lines =
      db.value("SELECT string_agg(md5(n::text), E'\\n') FROM generate_series(1, 200) n");
  for (int n = 0; n < 12; ++n) {
    write("config", concat(lines, n >= 2 && n % 4 != 3 ? kMarker : "", std::to_string(n)));
    write("private/notes", concat(kMarker, std::to_string(n)));
    if (n == 5) db.exec(sql("gc"));
  }
  commit_lfs(db, "acme/site", "private/a.bin", noise(20'000) + kMarker);
  commit_lfs(db, "acme/site", "b.bin", "stays");
  call("commit",
       concat("'Mention ", kMarker, "', allow_empty => true, author => 'A <", kMarker, "@example.com>'"));
  call("tag", concat("'v1', message => '", kMarker, "'"));
  call("note", concat("'main', '", kMarker, "'"));
  call("branch", "'deleted'");
  write("unreached", kMarker, ", branch => 'deleted'");
  call("delete_branch", "'deleted'");
  const std::string blob = id("main:private/notes");
  db.exec(
      "SELECT branchly_fork('acme/site', 'acme/fork'), branchly_fork('acme/site', 'acme/sha1', 'sha1'), "
      "branchly_create_repo('acme/clean'),"
      " branchly_fork('acme/site', 'globex/fork')");
  ASSERT_GT(db.number("SELECT count(*) FROM branchly.objects WHERE type > 16"), 0);
  ASSERT_THAT(all_content(db, "acme/site"), HasSubstr(kMarker));
  Connection warm = db.connect();
  warm.exec(sql("object", "$1"), blob);

  const std::string arguments = concat("'{private}', texts => '{", kMarker, "}', reason => 'Request 17'");
  EXPECT_THAT(names_of("fork", arguments), ElementsAre("acme/fork", "acme/sha1"));
  const Rows report = erase(arguments);
  EXPECT_THAT(report, Contains(Row{"lfs", kNull, lfs_oid(noise(20'000) + kMarker), kNull}));
  EXPECT_EQ(warm.sqlstate(sql("object", "$1"), blob), "42704");
  EXPECT_EQ(warm.sqlstate(
                sql("commit", "'Again', jsonb_build_array(jsonb_build_object('path', 'a', 'oid', $1::text))"),
                blob),
            "42704");
  EXPECT_EQ(call("read_text", "'config', 'main~7'"), lines + "***REMOVED***9");
  EXPECT_EQ(read_lfs(db, "acme/site", "b.bin"), "stays");
  expect_gone();

  Database restored({.extension = false});
  restore_into(restored);
  EXPECT_EQ(all_content(restored, "acme/site").find(kMarker), std::string::npos);
  EXPECT_THAT(all_content(restored, "acme/fork"), HasSubstr(kMarker));
  const Gateway gateway(restored.conninfo(), {"--no-auth"});
  GitRepo::clone(gateway.url("acme/site"), {"--mirror"}).git({"fsck", "--strict"});
  EXPECT_EQ(restored.row("SELECT actor, reason FROM branchly_erasures('acme/site')"),
            (Row{"postgres", "Request 17"}));
  restored.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos() WHERE repo <> 'acme/site'");
  EXPECT_THAT(output_of({"pg_dump"}, {.env = restored.env()}),
              testing::AllOf(Not(HasSubstr(kMarker)), Not(HasSubstr(to_hex(kMarker)))));
}

TEST_F(Erasure, GivesTheTreesAndCommitsOfFilterRepo) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const GitRepo source(ObjectFormat::sha1);
    make_history(source, {.seed = seed, .commits = 50});
    Files many;
    for (int n = 0; n < 60; ++n)
      many[concat("wide/", std::to_string(n), n % 7 == 0 ? ".key" : ".txt")] =
          concat("line ", std::to_string(n % 20), "\n");
    // filter-repo mangles or drops these.
    source.shell("git tag -d of-tree of-blob nested; git reset -q --hard");
    source.commit("Wide", many);
    for (const std::string name : {"wide/14.key", "wide/3.txt", "wide/0.key"}) {
      source.remove(name);
      source.commit("Vary", {{name + ".new", "line 1\n"}, {"wide/49.key", name}});
    }
    const Row paths = split(source.git({"ls-tree", "-r", "--name-only", "HEAD"}));
    const std::string& path = paths.at(seed % paths.size());
    const std::string folder = paths.front().substr(0, paths.front().find('/'));
    const std::string blob = source.id("HEAD:wide/59.txt").hex();
    const TempDir files;
    const auto [ours, theirs] = std::array<std::pair<std::string, Arguments>, 4>{
        {
            {concat("ARRAY['", path, "', '*.key']"),
             {"--invert-paths", "--path", path, "--path-glob", "*.key"}},
            {concat("ARRAY['", folder, "', 'wide']"), {"--invert-paths", "--path", folder, "--path", "wide"}},
            {concat("blobs => '{", blob, "}'"), {"--strip-blobs-with-ids", files.write("ids", blob + "\n")}},
            {"texts => '{line 1,e 2}'",
             {"--replace-text", files.write("texts", "line 1\ne 2\n"), "--replace-message", files / "texts"}},
        }}.at(seed - 1);

    const std::string repo = "acme/r" + std::to_string(seed);
    db.exec("SELECT branchly_unbundle(branchly_create_repo($1), $2)", repo, Bytea{source.bundle()});
    const std::string call = concat("SELECT * FROM branchly_erase($1, ", ours);
    const Rows planned = db.rows(call + ", dry_run => true)", repo);
    EXPECT_EQ(shown_refs(db, repo), split(source.git({"show-ref"})));
    EXPECT_EQ(db.rows(call + ")", repo), planned);

    Arguments filter = {"filter-repo",
                        "--quiet",
                        "--force",
                        "--prune-empty=never",
                        "--prune-degenerate=never",
                        "--replace-refs=delete-no-add",
                        "--preserve-commit-hashes"};
    filter.insert(filter.end(), theirs.begin(), theirs.end());
    source.git(filter);
    EXPECT_EQ(shown_refs(db, repo), split(source.git({"show-ref"}))) << ours;
    Row expected = split(source.shell("awk 'NR > 1 && $1 != $2' .git/filter-repo/commit-map"));
    Row mapped;
    for (const Row& row : planned) {
      if (row[0] == "commit") mapped.push_back(row[2] + " " + row[3]);
    }
    EXPECT_THAT(mapped, testing::AllOf(Not(IsEmpty()), testing::UnorderedElementsAreArray(expected))) << ours;
    EXPECT_THAT(db.rows("SELECT * FROM branchly_fsck($1)", repo), IsEmpty());
  }
}

TEST_F(Erasure, EarlierCommitsKeepTheirSignaturesAndAllElseFollows) {
  const SshKey key;
  key.use_in(git);
  db.exec("SELECT branchly_add_signer('acme', $1, $2)", kAuthorEmail, key.public_key());
  git.shell(concat("git commit -qS --allow-empty -m Early; git tag -s -m Early early; echo ", kMarker,
                   " >secret; git add .;"
                   "git commit -qS -m Leak; git tag -s -m Late late; git tag -m Outer outer late; git tag "
                   "tree HEAD^{tree}"));
  load();
  const std::string early = id("early");
  write("a", "1");
  call("versioned_tag", "'reviewed', 'main~'");
  call("tag", "'light'");
  call("branch", "'side', 'main~'");
  call("note", "'main~', 'Seen'");
  call("topic_create", "'lower'");
  call("topic_create", "'upper', '{lower}'");
  const auto shape = [&] {
    return db.rows(
        "SELECT name, version, parent_branch, parent_version FROM branchly_branches('acme/site')"
        " UNION ALL SELECT name, version, branch, 0 FROM branchly_tags('acme/site')"
        " UNION ALL SELECT md5(t::text), 0, '', 0 FROM (SELECT to_jsonb(t) - "
        "'{tip,base,oid,tip_oid,base_oid}'::text[] FROM branchly_topics('acme/site') t) t");
  };
  const Rows before = shape();
  erase("'{secret}'");

  EXPECT_EQ(shape(), before);
  EXPECT_EQ(id("early"), early);
  EXPECT_EQ(db.column("SELECT status FROM unnest('{early,early^0,late,late^0}'::text[]) rev, "
                      "branchly_verify('acme/site', rev)"),
            (Row{"good", "good", "unsigned", "unsigned"}));
  EXPECT_EQ(id("tag:reviewed"), id("late^0"));
  EXPECT_EQ(id("outer^0"), id("late^0"));
  EXPECT_EQ(id("tree"), id("late^{tree}"));
  EXPECT_EQ(db.row("SELECT oid, message FROM branchly_notes('acme/site')"), (Row{id("main~"), "Seen\n"}));
  write("b", "2");
  db.exec(sql("topic_update", "'upper'"));
  call("topic_export", "'upper', 'exported'");
  EXPECT_EQ(call("read_text", "'b', 'exported'"), "2");
  expect_gone();
}

TEST_F(Erasure, NamesWhatBlocksItAndThenChangesNothing) {
  write("secret", kMarker);
  db.exec(
      "CREATE TABLE deployments (commit text NOT NULL); CREATE TRIGGER keep AFTER INSERT OR UPDATE ON "
      "deployments FOR EACH ROW"
      " EXECUTE FUNCTION branchly_keep_commit('acme/site', 'commit')");
  call("branch", "'trial'");
  db.exec("INSERT INTO deployments VALUES ($1)", write("a", "deployed", ", branch => 'trial'"));
  call("delete_branch", "'trial'");
  call("protect", "'main'");
  const std::string tip = id("main");
  EXPECT_THAT(names_of("blocker", "'{secret}'"),
              ElementsAre(HasSubstr("table \"deployments\""), HasSubstr("\"main\" is protected")));
  for (const char* arguments :
       {"'{secret}'", "'{secret}', move_holds => true", "'{secret}', bypass_rules => true"})
    EXPECT_EQ(state("erase", arguments), "VC003");
  for (const char* arguments : {"", "'{}'", "texts => '{\"\"}'", "texts => '{REMOVED}'", "blobs => '{main}'"})
    EXPECT_EQ(state("erase", arguments), "22023") << arguments;
  EXPECT_EQ(db.connect(role("writer", "write")).sqlstate(sql("erase", "'{secret}', dry_run => true")),
            "42501");
  EXPECT_EQ(id("main"), tip);

  db.exec(
      "UPDATE deployments SET commit = new_oid FROM branchly_erase('acme/site', '{secret}', bypass_rules => "
      "true, move_holds => true)"
      " WHERE commit = old_oid");
  EXPECT_EQ(db.value("SELECT branchly_read_text('acme/site', 'a', commit) FROM deployments"), "deployed");
  expect_gone();

  call("unprotect", "'main'");
  call("commit",
       R"('Binary', '[{"path": "image", "base64": "AHRva2Vu"}, {"path": "token.txt", "content": "x"}]')");
  commit_lfs(db, "acme/site", "a.bin", "a token");
  call("branch", "'token'");
  EXPECT_THAT(names_of("blocker", "texts => '{token}'"),
              testing::IsSupersetOf({HasSubstr("binary file"), HasSubstr("tree's entries"),
                                     HasSubstr("LFS content"), HasSubstr("name of a ref")}));
  const SqlError error = db.error(sql("erase", "texts => '{token}'"));
  EXPECT_THAT(error.message + error.detail,
              testing::AllOf(HasSubstr("cannot erase"), Not(HasSubstr("token"))));
}

TEST_F(Erasure, SaysWhenAnotherPathHasTheSameContent) {
  for (const bool is_packed : {false, true}) {
    const std::string folder = is_packed ? "packed" : "loose";
    db.exec(sql("commit",
                "'Copy', jsonb_build_object($1::text || '/a/secret', $1 || ' content', $1 || '/b/secret', $1 "
                "|| ' content')"),
            folder);
    call("commit", "'Remove', delete => ARRAY['" + folder + "/b']");
    if (is_packed) db.exec(sql("gc"));
    db.take_notices();
    EXPECT_THAT(erase("ARRAY['" + folder + "/a']"),
                Contains(ElementsAre("kept", folder + "/b/secret", testing::_, testing::_)));
    EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("other paths")));
    write("again", folder + " content");
  }
}

TEST_F(Erasure, NeitherAStaleCloneNorAForkBringsItBack) {
  write("secret", kMarker);
  write("empty", "");
  db.exec("SELECT branchly_fork('acme/site', 'acme/stale')");
  commit_lfs(db, "acme/site", "a.bin", "large");
  check_out();
  const std::string cursor =
      db.value("SELECT cursor FROM branchly_changes() WITH ORDINALITY ORDER BY ordinality DESC LIMIT 1");
  const std::string old_tip = id("main");
  erase("'{secret,empty,a.bin}'");
  EXPECT_THAT(db.rows("SELECT ref, old_oid, new_oid FROM branchly_changes($1)", cursor),
              testing::UnorderedElementsAre(Row{"refs/heads/main", old_tip, id("main")},
                                            Row{"refs/branchly/erasure", kNull, kNull}));
  EXPECT_EQ(db.value("SELECT action FROM branchly_reflog('acme/site', 'main') LIMIT 1"), "erase");

  db.exec("SELECT branchly_fork('acme/site', 'acme/later')");
  for (const char* url : {kSiteUrl, "branchly::acme/later"})
    EXPECT_THAT(push({"--force", "main"}, url), HasSubstr("was erased"));
  // As after git pull --rebase, the commit is new.
  check_out();
  git.commit("Again", {{"renamed", kMarker}});
  EXPECT_THAT(push({"main"}), HasSubstr("was erased"));
  EXPECT_EQ(state("merge", "'main', source_repo => 'acme/stale'"), "VC003");
  EXPECT_EQ(state("write_blob", concat("'", kMarker, "'")), "VC003");
  EXPECT_EQ(state("write_lfs", "'large'"), "VC003");
  write("empty", "");
  expect_gone();

  db.exec("SELECT branchly_lift_erasure('acme/site', id) FROM branchly_erasures('acme/site')");
  EXPECT_EQ(push({"--force", "main"}), "");
  EXPECT_EQ(db.value("SELECT lifted_at > at FROM branchly_erasures('acme/site')"), "t");
}

TEST_F(Erasure, ReadersGoOnAndAConcurrentCommitLandsOnTheNewHistory) {
  write("secret", kMarker);
  Connection earlier = db.connect();
  Connection later = db.connect();
  Connection fixed = db.connect();
  fixed.exec("BEGIN ISOLATION LEVEL REPEATABLE READ; " + sql("resolve"));
  earlier.exec("BEGIN; " + edit_sql("main", "earlier"));
  db.exec("BEGIN");
  auto erased = std::async(std::launch::async, [&] { return state("erase", "'{secret}'"); });
  ASSERT_TRUE(eventually([&] {
    return later.value("SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1", db.backend_pid()) ==
           "Extension";
  }));
  earlier.exec("COMMIT");
  ASSERT_EQ(erased.get(), "00000");

  auto committed = std::async(std::launch::async, [&] { return later.sqlstate(edit_sql("main", "later")); });
  db.wait_until_blocked(later);
  EXPECT_EQ(earlier.value(sql("read_text", "'secret'")), kMarker);
  db.exec("COMMIT");
  EXPECT_EQ(committed.get(), "00000");
  EXPECT_EQ(fixed.sqlstate(edit_sql("main", "fixed")), "40001");
  EXPECT_THAT(db.column("SELECT path FROM branchly_files('acme/site')"), ElementsAre("earlier", "later"));
  expect_gone();
}

struct ErasureAndSync : Mirrored {};

TEST_F(ErasureAndSync, TheHostIsNamedIsNeverPulledFromAndCanBeForced) {
  commit_there("secret", kMarker);
  add_remote();
  expect_level();
  EXPECT_EQ(db.value("SELECT name FROM branchly_erase('acme/site', '{secret}') WHERE kind = 'remote'"),
            "origin");
  const std::string clean = tip_here();
  const std::string stale = tip_there();
  sync();
  EXPECT_THAT(shown("stopped"), HasSubstr("erased here"));

  commit_there("more", "on the old history");
  sync();
  EXPECT_THAT(shown("last_error"), HasSubstr("was erased"));
  EXPECT_EQ(tip_here(), clean);

  theirs.git({"reset", "-q", "--hard", stale});
  add_remote(", allow_force => true");
  expect_level();
  EXPECT_EQ(tip_there(), clean);
}

}  // namespace branchly::test::erasure_test
