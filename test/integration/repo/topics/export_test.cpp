// Taking a stack elsewhere: as a branch, in a mirror and in a dump.
#include "integration/repo/topics/fixture.hpp"

namespace branchly::test::topics_test {

TEST_F(Topics, ExportGivesOneCommitForEachPatch) {
  const std::string a = run("create('a', message => 'First', author => 'A <a@b>')");
  put(kTips + a, "shared", "a\n");
  put(kTips + patch("b"), "shared", "b\n");
  EXPECT_EQ(state("create('empty', '{a, b}')"), "VC002");
  run(R"(create('empty', '{a, b}', resolutions => '{"shared": {"content": "ab\n"}}'))");
  const std::string top = patch("top", {"empty"});
  put("main", "later", "1\n");
  EXPECT_EQ(state("export('top', 'out')"), "VC001");
  run("update('top')");
  run("export('top', 'out')");
  EXPECT_EQ(state("export('a', 'out')"), "42710");
  const GitRepo git = mirror();
  EXPECT_EQ(split(git.git({"log", "--format=%s %ae", "main..out"})),
            (Row{"top own@home.example", "b own@home.example", "First a@b"}));
  EXPECT_EQ(git.id("out~3"), git.id("main"));
  EXPECT_EQ(git.git({"log", "out", "--", ".topbloke"}), "");
  EXPECT_EQ(files("out"), files(kTips + top));
  EXPECT_EQ(read("out~1", "shared"), "ab\n");
  EXPECT_EQ(read("out~2", "shared"), "a\n");
  EXPECT_EQ(files(run("export('a', 'out', true)")), files(kTips + a));
}

TEST_F(Topics, TheManualRuns) {
  std::string script;
  bool is_sql = false;
  for (const std::string& line : split(read_file("docs/patch-stacks.md"))) {
    if (line.starts_with("```")) {
      is_sql = line == "```sql";
    } else if (is_sql) {
      script += line + "\n";
    }
  }
  const std::string shown =
      output_of({"psql", "-XAt", "--set=ON_ERROR_STOP=1"}, {.input = script, .env = db.env()});
  for (const char* part : {"brand/colour|t\nbrand/logo|t\n", "\nlogo.svg|added\n", "\ngrey\n"})
    EXPECT_THAT(shown, HasSubstr(part));
  EXPECT_EQ(db.column("SELECT message FROM branchly_log('acme/app', 'main..branded')"),
            (Row{"Add our logo\n", "Use our colour\n"}));
}

TEST_F(Topics, LineageVersionedTagsAndPatchesSurviveAMirrorAndADump) {
  db.exec(R"(SELECT branchly_commit('t/r', 'Release', '{"v": "1"}', tags => '{rel-1}'))");
  db.exec("SELECT branchly_branch('t/r', 'bugfix/issue-123'), branchly_tag('t/r', 'plain')");
  db.exec(R"(SELECT branchly_commit('t/r', 'Work', '{"w": "1"}', branch => $1, tags => '{sent}'))",
          kTips + patch("a"));
  patch("b", {"a", "bugfix/issue-123"});
  db.exec(R"(SELECT branchly_commit('t/r', 'Release', '{"v": "2"}', tags => '{rel-2}'))");
  EXPECT_EQ(db.column("SELECT name FROM branchly_versioned_tags('t/r', $1)", run("update('b')")),
            (Row{"rel-1", "rel-2", "sent"}));
  patch("gone");
  run("delete('gone')");

  GitRepo git;
  connect_programs(git, db);
  git.shell("git clone -q --mirror branchly::t/r copy.git; git -C copy.git fsck --strict");
  db.exec("SELECT branchly_create_repo('t/pushed', initial_commit => false)");
  git.shell("git -C copy.git push -q --mirror branchly::t/pushed");
  Database restored({.extension = false});
  output_of({"psql", "-X", "--set=ON_ERROR_STOP=1"},
            {.input = output_of({"pg_dump"}, {.env = db.env()}), .env = restored.env()});

  const auto expect_same = [&](Database& copy, const char* repo, const char* query) {
    EXPECT_NE(db.rows(query, "t/r"), Rows{}) << query;
    EXPECT_EQ(copy.rows(query, repo), db.rows(query, "t/r")) << query;
  };
  for (const char* query :
       {"SELECT * FROM branchly_refs($1)", "SELECT * FROM branchly_topics($1, true)",
        "SELECT * FROM branchly_topic_diff($1, 'b')",
        "SELECT r.name, t.* FROM branchly_refs($1) r, branchly_versioned_tags($1, r.name) t"}) {
    expect_same(db, "t/pushed", query);
    expect_same(restored, "t/r", query);
  }
  for (const char* query :
       {"SELECT * FROM branchly_ref_metadata($1)",
        "SELECT name, version, parent_branch, parent_version FROM branchly_branches($1)",
        "SELECT action, new_oid, actor, extract(epoch FROM at) FROM branchly_tag_history($1, 'plain')"})
    expect_same(restored, "t/r", query);
  // The copies can be worked on, and alike.
  const char* removal = "SELECT branchly_topic_remove_dep($1, 'b', 'a', 'A <a@b>', '2030-01-01Z')";
  const std::string tip = db.value(removal, "t/r");
  EXPECT_EQ(read(tip, "a"), kNull);
  EXPECT_EQ(db.value(removal, "t/pushed"), tip);
  restored.exec("SET timezone = 'UTC'");
  EXPECT_EQ(restored.value(removal, "t/r"), tip);
  EXPECT_EQ(restored.rows("SELECT * FROM branchly_fsck('t/r')"), Rows{});
}

}  // namespace branchly::test::topics_test
