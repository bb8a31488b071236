// Bazaar's user stories for tags, and what plain Git can do to a history that holds them.
#include <random>
#include <set>

#include "support/pg/site.hpp"

namespace branchly::test::versioned_tags_test {

using testing::AllOf;
using testing::HasSubstr;
using Tags = std::map<std::string, std::string>;

struct VersionedTags : Site {
  Tags tags(const std::string& rev = "main", const char* repo = "acme/site") {
    Tags all;
    for (const Row& row : db.rows("SELECT * FROM branchly_versioned_tags($1, $2)", repo, rev))
      all[row[0]] = row[1];
    return all;
  }
  std::string tagged(Bytes branch, Bytes names) {
    return edit(branch, branch, concat(", tags => '{", names, "}'"));
  }

  // A commit on HEAD in `git`, with whatever headers it is given.
  std::string forge(const std::string& headers) const {
    std::string commit =
        git.git({"hash-object", "-w", "-t", "commit", "--literally", "--stdin"},
                concat("tree ", git.id("HEAD^{tree}").hex(), "\nparent ", git.id("HEAD").hex(), "\nauthor ",
                       kAuthor, " 1 +0000\ncommitter ", kAuthor, " 1 +0000\n", headers,
                       "\nMessage\nbranchly-tag in-message self\n"));
    git.git({"reset", "-q", commit});
    return commit;
  }

  // Gives `rel` one value on main and another on side.
  Row diverge() {
    call("branch", "'side'");
    return {tagged("main", "rel"), tagged("side", "rel")};
  }
};

TEST_F(VersionedTags, ARevisionIsTaggedAsItIsCreated) {
  const std::string first = tagged("main", "rel-1,stable");
  EXPECT_EQ(tags(), (Tags{{"rel-1", first}, {"stable", first}}));
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a", ", tags => '{other,stable}'")), "42710");
  db.exec("BEGIN");
  tagged("main", "interrupted");
  db.exec("ROLLBACK");
  EXPECT_EQ(tags().size(), 2U);
  EXPECT_EQ(db.column("SELECT path FROM branchly_files('acme/site')"), Row{"main"});
  EXPECT_EQ(db.rows(sql("tags")), Rows{});
  EXPECT_EQ(state("commit", "'Bad', tags => ARRAY[E'a self\\nparent']"), "22023");
}

TEST_F(VersionedTags, AnExistingRevisionIsTaggedMovedAndUntaggedWithAHistory) {
  call("branch", "'side'");
  const std::string first = edit("main", "a");
  const std::string second = edit("main", "a");
  const std::string placed =
      call("versioned_tag", "'rel', 'main@{v2}', author => 'One <one@example.com>', at => '2006-04-01Z'");
  EXPECT_EQ((Row{id("main"), id("main~1"), id("tag:rel")}), (Row{placed, second, first}));
  EXPECT_EQ(id("main^{tree}"), id(second + "^{tree}"));
  EXPECT_EQ(state("versioned_tag", "'rel', 'main'"), "42710");
  const std::string moved = call("versioned_tag", "'rel', 'main~1', force => true");
  EXPECT_EQ(id("tag:rel"), second);
  const std::string deleted = call("delete_versioned_tag", "'rel'");
  EXPECT_EQ(state("resolve", "'tag:rel'"), "42704");
  EXPECT_EQ(state("delete_versioned_tag", "'rel'"), "42704");
  EXPECT_EQ(tags(placed), (Tags{{"rel", first}}));
  EXPECT_EQ(
      db.rows("SELECT action, old_oid, new_oid, commit_oid FROM branchly_tag_history('acme/site', 'rel')"),
      (Rows{{"deleted", second, kNull, deleted},
            {"moved", first, second, moved},
            {"placed", kNull, first, placed}}));
  EXPECT_EQ(db.row("SELECT actor, at FROM branchly_tag_history('acme/site', 'rel', $1)", placed),
            (Row{"One <one@example.com>", "2006-04-01 00:00:00+00"}));

  // On another branch, and only at what that branch reaches.
  EXPECT_EQ(state("versioned_tag", "'future', 'main', 'side'"), "22023");
  EXPECT_EQ(state("versioned_tag", "'missing', repeat('1', 64)"), "42704");
  call("versioned_tag", "'root', branch => 'side'");
  EXPECT_EQ(tags("side"), (Tags{{"root", id("main@{v1}")}}));
  EXPECT_EQ(tags(), Tags{});
}

TEST_F(VersionedTags, ABranchFromATagHasTheTagsOfThatTimeAndComparesWithNewerOnes) {
  const std::string old = tagged("main", "bzr-0.9");
  call("versioned_tag", "'afterwards'");
  const std::string newer = edit("main", "new", ", tags => '{bzr-0.10}'");
  call("branch", "'fixes', 'tag:afterwards'");
  EXPECT_EQ(tags("fixes"), (Tags{{"bzr-0.9", old}}));
  edit("fixes", "fix");
  const auto changed = [&](const char* base, const char* head) {
    return db.column("SELECT path FROM branchly_diff('acme/site', $1, $2)", base, head);
  };
  EXPECT_EQ(changed("tag:bzr-0.9", "fixes"), Row{"fix"});
  EXPECT_EQ(state("diff", "'tag:bzr-0.10', 'fixes'"), "42704");
  EXPECT_EQ(changed("fixes", "main@{tag:bzr-0.10}"), (Row{"fix", "new"}));
  EXPECT_EQ(db.rows(sql("compare_tags", "'fixes', 'main'")),
            (Rows{{"afterwards", kNull, old, "added"}, {"bzr-0.10", kNull, newer, "added"}}));

  // The dictionary comes first, and then plain tags.
  call("tag", "'bzr-0.10', 'fixes'");
  EXPECT_EQ(id("tag:bzr-0.10"), newer);
  EXPECT_EQ(id("fixes@{tag:bzr-0.10}"), id("fixes"));
}

TEST_F(VersionedTags, RevertingToATagRevertsTheTagsToo) {
  const std::string old = tagged("main", "rel-1,stable");
  tagged("main", "rel-2");
  call("versioned_tag", "'stable', force => true");
  call("restore", "'', 'tag:rel-1'");
  EXPECT_EQ(id("main^{tree}"), id(old + "^{tree}"));
  EXPECT_EQ(tags(), tags(old));
}

TEST_F(VersionedTags, TheLogShowsTheCurrentDictionary) {
  tagged("main", "gone,first");
  call("delete_versioned_tag", "'gone'");
  call("versioned_tag", "'root', 'main@{v1}'");
  call("tag", "'plain', 'tag:first'");
  EXPECT_EQ(db.column("SELECT tags FROM branchly_log('acme/site')"),
            (Row{"{}", "{}", "{first,plain}", "{root}"}));
}

TEST_F(VersionedTags, AMergeReconcilesThreeWays) {
  const std::string base = tagged("main", "kept,moved,deleted");
  call("branch", "'feature'");
  const std::string own = tagged("feature", "own");
  // Placed and deleted again is no change, and must not undo the other side's tag.
  call("versioned_tag", "'new', branch => 'feature'");
  call("delete_versioned_tag", "'new', 'feature'");
  const std::string next = tagged("main", "new");
  call("versioned_tag", "'moved', force => true");
  call("delete_versioned_tag", "'deleted'");
  call("merge", "'main', 'feature'");
  Tags expected = {{"kept", base}, {"moved", next}, {"new", next}, {"own", own}};
  EXPECT_EQ(tags("feature"), expected);
  expected["later"] = tagged("main", "later");
  call("merge", "'main', 'feature'");
  call("merge", "'feature'");
  EXPECT_EQ(tags(), expected);
}

TEST_F(VersionedTags, ConflictingDefinitionsMustBeResolved) {
  const Row values = diverge();
  EXPECT_EQ(db.row("SELECT path, type, base, ours, theirs FROM branchly_conflicts('acme/site', 'side')"),
            (Row{"tag:rel", "tag", kNull, values[0], values[1]}));
  EXPECT_EQ(db.rows(sql("compare_tags", "'main', 'side'")), (Rows{{"rel", values[0], values[1], "moved"}}));
  EXPECT_EQ(state("merge", "'side'"), "VC002");
  EXPECT_EQ(state("merge", "'side', favor => 'union'"), "VC002");
  EXPECT_EQ(state("merge", R"('side', resolutions => '{"tag:rel": {"content": "x"}}')"), "22023");
  for (const auto& [choice, expected] : std::map<std::string, Tags>{
           {R"(resolutions => '{"tag:rel": {"take": "ours"}}')", {{"rel", values[0]}}},
           {R"(resolutions => '{"tag:rel": {"take": "theirs"}}')", {{"rel", values[1]}}},
           {R"(resolutions => '{"tag:rel": {"delete": true}}')", {}},
           {"favor => 'theirs'", {{"rel", values[1]}}}}) {
    db.exec("BEGIN");
    call("merge", "'side', " + choice);
    EXPECT_EQ(tags(), expected) << choice;
    edit("side", "more");
    call("merge", "'side'");
    EXPECT_EQ(tags(), expected) << choice;
    db.exec("ROLLBACK");
  }
}

TEST_F(VersionedTags, APlainGitMergeLeavesATagAmbiguousUntilItIsChosen) {
  const Row values = diverge();
  const std::string clear = tagged("side", "clear");
  check_out();
  git.git({"merge", "-q", "--no-edit", "origin/side"});
  ASSERT_EQ(push({"main"}), "");
  for (const std::string& query : {sql("resolve", "'tag:rel'"), sql("versioned_tags"), sql("tags_text")}) {
    const SqlError error = db.error(query);
    EXPECT_EQ(error.sqlstate, "VC002");
    EXPECT_THAT(error.message, AllOf(HasSubstr(values[0]), HasSubstr(values[1])));
  }
  EXPECT_EQ(id("tag:clear"), clear);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_log('acme/site') WHERE 'rel' = ANY (tags)"), 2);
  call("versioned_tag", "'rel', '" + values[1] + "', force => true");
  EXPECT_EQ(tags(), (Tags{{"clear", clear}, {"rel", values[1]}}));

  // Deleted on one side and moved on the other.
  call("merge", "'main', 'side'");
  call("delete_versioned_tag", "'rel'");
  call("versioned_tag", "'rel', branch => 'side', force => true");
  check_out();
  git.git({"merge", "-q", "--no-edit", "origin/side"});
  ASSERT_EQ(push({"main"}), "");
  EXPECT_THAT(db.error(sql("resolve", "'tag:rel'")).message, HasSubstr("deleted or " + id("side~1")));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_log('acme/site') WHERE 'rel' = ANY (tags)"), 1);
  call("delete_versioned_tag", "'rel'");
  EXPECT_EQ(tags(), (Tags{{"clear", clear}}));
}

TEST_F(VersionedTags, TagsAloneAreMergedOrCopiedAsText) {
  const std::string shared = edit("main", "a");
  call("branch", "'fix'");
  call("branch", "'manual'");
  call("versioned_tag", "'rel', message => 'On main'");
  const std::string text = call("tags_text", "'main'");
  EXPECT_EQ(text, "tag rel " + shared + "\n");
  tagged("main", "beyond");
  const std::string tip = call("merge_tags", "'main', 'fix'");
  EXPECT_EQ(tags("fix"), (Tags{{"rel", shared}}));
  EXPECT_EQ(id("fix^{tree}"), id(shared + "^{tree}"));
  EXPECT_EQ(call("merge_tags", "'main', 'fix'"), tip);

  const std::string set = sql("set_tags_text", "$1, 'manual'");
  db.exec(set, "# A comment\r\n\r\n" + text);
  EXPECT_EQ(tags("manual"), tags("fix"));
  EXPECT_EQ(db.value(set, text), id("manual"));
  for (const std::string& bad : Row{"label a main", "tag a", text + text, call("tags_text", "'main'")})
    EXPECT_EQ(db.sqlstate(set, bad), "22023") << bad;
  EXPECT_EQ(db.sqlstate(set, "tag rel main@{v1}"), "42710");
  call("set_tags_text", "'tag rel main@{v1}', 'manual', force => true");
  EXPECT_EQ(state("merge_tags", "'main', 'manual'"), "VC002");
  call("merge_tags", "'main', 'manual', favor => 'theirs'");
  EXPECT_EQ(tags("manual"), tags("fix"));
  call("set_tags_text", "'tag only main@{v2}', 'manual', replace => true");
  EXPECT_EQ(tags("manual"), (Tags{{"only", shared}}));
}

// Subversion's and CVS's converters write fast-import streams, whose tags are plain ones.
TEST_F(VersionedTags, ImportedTagsCanBeMadeVersioned) {
  const std::string commit = "commit refs/heads/trunk\ncommitter C <c@example.com> 1 +0000\ndata 0\n";
  db.exec(sql("fast_import", "$1"),
          Bytea{commit + "reset refs/tags/rel-1\nfrom refs/heads/trunk\n\n" + commit});
  call("set_tags_text",
       "(SELECT string_agg(format('tag %s %s', name, target), E'\\n') FROM branchly_tags('acme/site')), "
       "'trunk'");
  EXPECT_EQ(tags("trunk"), (Tags{{"rel-1", id("trunk@{v1}")}}));
}

TEST_F(VersionedTags, TravelThroughMirrorsBundlesMaintenanceForksAndDumps) {
  call("branch", "'side'");
  for (int round = 0; round < 20; ++round) {
    tagged("main", "main-" + std::to_string(round));
    tagged("side", "side-" + std::to_string(round));
    call("merge", round % 3 == 0 ? "'main', 'side'" : "'side'");
  }
  call("versioned_tag", "'main-0', 'main@{v1}', force => true");
  const Tags expected = tags();
  ASSERT_EQ(expected.size(), 40U);
  db.exec(
      R"(SELECT branchly_create_repo(repo, initial_commit => false) FROM unnest('{acme/mirror,acme/bundle}'::text[]) repo;
             SELECT branchly_unbundle('acme/bundle', branchly_bundle('acme/site'));
             SELECT branchly_fork('acme/site', 'acme/loose'), branchly_fork('acme/site', 'other/copy');
             SELECT branchly_gc('acme/site', '0'))");
  git.shell(
      "git clone -q --mirror branchly::acme/site m; cd m; git fsck --strict; git push -q --mirror "
      "branchly::acme/mirror");
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_EQ(copy.rows(sql("versioned_tags")), db.rows(sql("versioned_tags")));
  for (const char* repo : {"acme/site", "acme/mirror", "acme/bundle", "acme/loose", "other/copy"}) {
    // A second pack, whose anchor is in the first.
    db.exec("SELECT branchly_commit($1, 'Later', allow_empty => true), branchly_gc($1)", repo);
    EXPECT_EQ(tags("main", repo), expected) << repo;
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", repo), Rows{});
  }
}

TEST_F(VersionedTags, FollowTheirCommitsThroughARebase) {
  call("branch", "'side'");
  tagged("side", "self");
  edit("side", "b");
  call("versioned_tag", "'earlier', branch => 'side'");
  call("versioned_tag", "'upstream', branch => 'side'");
  call("delete_versioned_tag", "'upstream', 'side'");
  const std::string upstream = tagged("main", "upstream");
  call("rebase", "'side', 'main'");
  EXPECT_EQ(id("side@{v2}"), upstream);
  EXPECT_EQ(tags("side"),
            (Tags{{"upstream", upstream}, {"self", id("side@{v3}")}, {"earlier", id("side@{v4}")}}));
}

TEST_F(VersionedTags, ARebaseNeitherMovesNorLosesATagUnasked) {
  const Row values = diverge();
  EXPECT_EQ(state("rebase", "'side', 'main'"), "VC002");
  db.exec("BEGIN");
  call("rebase", R"('side', 'main', resolutions => '{"tag:rel": {"take": "ours"}}')");
  EXPECT_EQ(tags("side"), (Tags{{"rel", values[0]}}));
  db.exec("ROLLBACK");
  call("rebase", "'side', 'main', favor => 'theirs'");
  EXPECT_EQ(tags("side"), (Tags{{"rel", id("side")}}));

  edit("main", "a");
  call("cherry_pick", "'side'");
  EXPECT_THAT(db.error(sql("rebase", "'side', 'main'")).message, HasSubstr("leaves out"));
}

TEST_F(VersionedTags, ForgedHeadersAreIgnored) {
  call("branch", "'side'");
  const std::string elsewhere = edit("side", "a");
  const std::string good = tagged("main", "rel");
  check_out();
  const std::string forged =
      forge(concat("branchly-tag rel ", elsewhere, "\nbranchly-tag missing ", std::string(64, '1'),
                   "\nbranchly-tag tree ", id("main^{tree}"),
                   "\nbranchly-tag short abcd\nbranchly-tag  self\nbranchly-tag alone\n"
                   "branchly-tag two words self\nother x\n branchly-tag inner self\n"
                   "branchly-tag caf\xe9 self\n"));
  ASSERT_EQ(push({"main"}), "");
  const Tags expected = {{"rel", good}, {R"("caf\351")", forged}};
  EXPECT_EQ(tags(), expected);
  // A header does not become true when its target is merged later.
  call("merge", "'side'");
  db.exec(sql("gc"));
  EXPECT_EQ(tags(), expected);
  db.exec(sql("delete_versioned_tag", "$1"), R"("caf\351")");
  EXPECT_EQ(tags(), (Tags{{"rel", good}}));
  EXPECT_EQ(db.rows(sql("fsck")), Rows{});
}

TEST_F(VersionedTags, AgreeWithAFullWalkOfARandomHistory) {
  struct Commit {
    std::string id;
    // Itself included.
    std::set<size_t> reaches;
    // An empty value deletes.
    Tags changes;
  };
  std::mt19937 dice(7);
  const std::string tree = git.git({"mktree"});
  std::vector<Commit> commits = {{id("main"), {0}, {}}};
  check_out();
  Arguments refspecs;
  for (size_t n = 1; n <= 120; ++n) {
    Commit commit{"", {n}, {}};
    std::string text = "tree " + tree + "\n";
    std::set<size_t> parents;
    for (size_t count = 1 + dice() % 3; count > 0; --count)
      parents.insert(n - 1 - dice() % std::min<size_t>(n, 9));
    for (const size_t parent : parents) {
      text += "parent " + commits[parent].id + "\n";
      commit.reaches.insert(commits[parent].reaches.begin(), commits[parent].reaches.end());
    }
    const std::string who = concat(kAuthor, " ", std::to_string(1 + dice() % 1000), " +0000\n");
    const std::string name = dice() % 3 != 0 ? "" : dice() % 2 == 0 ? "a" : "b";
    const bool deletes = dice() % 4 == 0;
    commit.id = git.git(
        {"hash-object", "-w", "-t", "commit", "--stdin"},
        concat(text, "author ", who, "committer ", who,
               name.empty() ? "" : concat("branchly-tag ", name, deletes ? " deleted\n" : " self\n"), "\n"));
    if (!name.empty()) commit.changes[name] = deletes ? "" : commit.id;
    refspecs.push_back(concat(commit.id, ":refs/heads/c", std::to_string(n)));
    commits.push_back(std::move(commit));
    // The first push is stored loose, and the second as a pack.
    if (n == 15 || n == 120) ASSERT_EQ(push(std::exchange(refspecs, {})), "");
  }
  for (const Commit& tip : commits) {
    for (const std::string name : {"a", "b"}) {
      std::set<std::string> values;
      std::set<size_t> replaced;
      for (const size_t n : std::vector(tip.reaches.rbegin(), tip.reaches.rend())) {
        if (!commits[n].changes.contains(name) || replaced.contains(n)) continue;
        values.insert(commits[n].changes.at(name));
        replaced.insert(commits[n].reaches.begin(), commits[n].reaches.end());
      }
      const std::string rev = concat(tip.id, "@{tag:", name, "}");
      const SqlError error = db.error(sql("resolve", "$1"), rev);
      if (values.size() > 1) {
        EXPECT_EQ(error.sqlstate, "VC002");
        for (const std::string& value : values)
          EXPECT_THAT(error.message, HasSubstr(value.empty() ? "deleted" : value));
      } else {
        EXPECT_EQ(error.sqlstate == "42704" ? "" : id(rev), values.empty() ? "" : *values.begin());
      }
    }
  }
  EXPECT_EQ(db.rows(sql("fsck")), Rows{});
}

TEST_F(VersionedTags, ALookUpReadsOnlyCommitsThatChangeTags) {
  const std::string fill =
      "SELECT branchly_commit('acme/site', n::text, allow_empty => true) FROM generate_series(1, 500) n";
  const std::string first = tagged("main", "first");
  db.exec(fill);
  call("versioned_tag", "'second'");
  db.exec(fill);
  // While they are loose, each commit that a fresh connection reads is a scan of the table.
  const auto scans_for = [&](const std::string& query) {
    Connection cold = db.connect();
    cold.exec("BEGIN; " + query);
    return cold.number(
        "SELECT idx_scan FROM pg_stat_xact_all_tables WHERE relid = 'branchly.objects'::regclass");
  };
  EXPECT_GT(scans_for(sql("resolve", "'main@{v2}'")), 1000);
  EXPECT_LT(scans_for(sql("resolve", "'tag:first'")), 20);
  EXPECT_LT(scans_for(sql("versioned_tags")), 20);
  EXPECT_EQ(id("tag:first"), first);
}

}  // namespace branchly::test::versioned_tags_test
