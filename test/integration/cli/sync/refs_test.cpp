// What travels between a repository and its remote, and what stops.
#include "support/pg/hosts.hpp"

namespace branchly::test::sync_refs_test {

using testing::HasSubstr;

struct SyncRefs : Mirrored {
  SyncRefs() {
    add_remote();
    expect_level();
  }
};

TEST_F(SyncRefs, BranchesAndTagsTravelBothWaysInEitherVersion) {
  for (const std::string version : {"new", "old"}) {
    host.act("site", version);
    commit_here(version, version);
    db.exec(
        "SELECT branchly_branch('acme/site', 'here-' || $1), branchly_tag('acme/site', 'here/' || $1, "
        "message => 'Here')",
        version);
    theirs.shell(concat("git branch there-", version, "; git tag -m There there/", version));
    expect_level();
    commit_there(version + ".txt", version);
    expect_level();
  }
  theirs.git({"fsck", "--strict"});
  EXPECT_EQ(db.row("SELECT last_success_at > now() - interval '1 minute', last_error, diverged, stopped, "
                   "every_seconds FROM branchly_remotes('acme/site')"),
            Row({"t", kNull, "{}", "{}", "60"}));
  EXPECT_EQ(db.row("SELECT action, actor FROM branchly_reflog('acme/site', 'main') LIMIT 1"),
            Row({"sync", "postgres (for remote origin)"}));
}

TEST_F(SyncRefs, OnlyWhatTheDirectionAndThePatternsChooseTravels) {
  add_remote(", direction => 'pull', refs => '{main,release/*}'");
  const std::string start = tip_there();
  theirs.shell("git branch release/1; git branch other; git tag v1");
  commit_here("b.txt", "b");
  EXPECT_TRUE(sync().ok());
  EXPECT_EQ(db.column("SELECT name FROM branchly_refs('acme/site')"),
            Row({"refs/heads/main", "refs/heads/release/1"}));
  EXPECT_EQ(tip_there(), start);

  add_remote(", direction => 'push', allow_delete => true");
  EXPECT_TRUE(sync().ok());
  EXPECT_EQ(tip_there(), tip_here());
  EXPECT_EQ(tip_there("other"), start);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_refs('acme/site')"), 2);
}

TEST_F(SyncRefs, DeletionsAndRewritesTravelOnlyIfAskedFor) {
  theirs.shell(
      "git commit -qm More --allow-empty; for name in gone-here gone-there back-here back-there; do git "
      "branch $name; done");
  expect_level();
  db.exec("SELECT branchly_delete_branch('acme/site', 'gone-here')");
  db.exec("SELECT branchly_update_ref('acme/site', 'refs/heads/back-here', $1, $2)", tip_here("main~"),
          tip_here());
  theirs.shell("git branch -D gone-there; git branch -f back-there main~");
  const auto both = [&] { return std::pair(shown_refs(db, "acme/site").size(), theirs.git({"show-ref"})); };
  const auto before = both();
  EXPECT_EQ(sync().status, 1);
  // Two more hold the host's tips.
  EXPECT_EQ(both(), std::pair(before.first + 2, before.second));
  EXPECT_EQ(shown("diverged"), "{refs/heads/back-here,refs/heads/back-there}");
  EXPECT_EQ(reason("refs/heads/back-there"), "rewritten");

  add_remote(", allow_force => true, allow_delete => true");
  expect_level();
  EXPECT_EQ(theirs.git({"branch", "--format=%(refname:short) %(subject)"}),
            "back-here Start\nback-there Start\nmain More");
}

TEST_F(SyncRefs, NeitherADeletionNorForceTakesACommitThatTheOtherSideAdded) {
  add_remote(", allow_force => true, allow_delete => true");
  theirs.shell("git branch draft; git tag v1");
  expect_level();
  const std::string draft = commit_here("b.txt", "b", "draft");
  const std::string ours = commit_here("c.txt", "c");
  db.exec("SELECT branchly_tag('acme/site', 'v2')");
  theirs.shell("git branch -D draft; git commit -q --amend -m Amended; git tag v2");
  const std::string amended = tip_there();
  EXPECT_EQ(sync().status, 1);
  EXPECT_EQ(Row({tip_there("draft"), tip_here(), tip_there(), tip_here("origin/main"),
                 tip_here("origin/refs/tags/v2")}),
            Row({draft, ours, amended, amended, amended}));
  EXPECT_EQ(shown("diverged"), "{refs/heads/main,refs/tags/v2}");
  db.exec("SELECT branchly_remove_remote('acme/site', 'origin')");
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_refs('acme/site') WHERE name ~ 'remotes'"), 0);
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.remote_refs"), 0);
}

TEST_F(SyncRefs, MergesWithTheRepositorysSettingsAndAConflictStopsThatRefAlone) {
  add_remote(", on_diverged => 'merge'");
  db.exec("SELECT branchly_alter_repo('acme/site', merge_by_key => true)");
  const Row parents{commit_here("config.json", "{\"x\": 2, \"y\": 1}\n"),
                    commit_there("config.json", "{\"x\": 1, \"y\": 2}\n")};
  expect_level();
  EXPECT_EQ(theirs.git({"show", "main:config.json"}), "{\"x\": 2, \"y\": 2}");
  EXPECT_EQ(split(theirs.git({"log", "-1", "--format=%P"}), ' '), parents);

  commit_here("a.txt", "ours\n");
  const std::string hosts = commit_there("a.txt", "theirs\n");
  db.exec("SELECT branchly_branch('acme/site', 'other')");
  EXPECT_EQ(sync().status, 1);
  EXPECT_EQ(Row({reason(), tip_there(), tip_there("other")}), Row({"conflict", hosts, tip_here()}));
  EXPECT_THAT(shown("last_error"), HasSubstr("branch \"main\" has stopped"));
  EXPECT_EQ(db.value("SELECT path FROM branchly_conflicts('acme/site', 'origin/main')"), "a.txt");
  db.exec(
      R"(SELECT branchly_merge('acme/site', 'origin/main', resolutions => '{"a.txt": {"content": "both\n"}}'))");
  expect_level();
  EXPECT_EQ(theirs.git({"show", "main:a.txt"}), "both");
}

TEST_F(SyncRefs, APushThatLosesARaceOrItsReportLosesNothing) {
  add_remote(", on_diverged => 'merge', allow_force => true");
  commit_here("b.txt", "b");
  host.act("site", "before-push git commit -qm Raced --allow-empty");
  expect_level();
  EXPECT_THAT(theirs.git({"log", "--format=%s"}), testing::AllOf(HasSubstr("Raced"), HasSubstr("Here")));

  commit_here("c.txt", "c");
  host.act("site", "mute");
  EXPECT_EQ(sync().status, 1);
  host.act("site", "");
  const std::string last = commit_here("d.txt", "d");
  expect_level();
  EXPECT_EQ(tip_there(), last);
}

TEST_F(SyncRefs, AHostsRefusalIsShownInItsWords) {
  theirs.shell(
      R"(mkdir -p .git/hooks; printf '#!/bin/sh\n[ $1 != refs/heads/main ] || { echo "GH006: main is protected"; exit 1; }' >.git/hooks/update; chmod +x .git/hooks/update)");
  commit_here("b.txt", "b");
  db.exec("SELECT branchly_branch('acme/site', 'other')");
  EXPECT_EQ(sync().status, 1);
  EXPECT_THAT(shown("last_error"), HasSubstr("hook declined: GH006: main is protected"));
  EXPECT_EQ(Row({reason(), shown("diverged"), tip_there("other")}),
            Row({"refused_by_host", "{}", tip_here()}));
  theirs.remove(".git/hooks/update");
  expect_level();
  EXPECT_EQ(shown("last_error"), kNull);
}

TEST_F(SyncRefs, OtherRefsGetThroughAHostThatRefusesWholePushes) {
  theirs.shell(
      R"(mkdir -p .git/hooks; printf '#!/bin/sh\n! grep -q heads/main' >.git/hooks/pre-receive; chmod +x .git/hooks/pre-receive)");
  commit_here("b.txt", "b");
  db.exec("SELECT branchly_tag('acme/site', 'v' || n) FROM generate_series(1, 11) n");
  EXPECT_EQ(sync().status, 1);
  EXPECT_EQ(split(theirs.git({"tag"})).size(), 11U);
  EXPECT_EQ(shown("jsonb_object_keys(stopped)"), "refs/heads/main");
}

TEST_F(SyncRefs, ABranchIsPushedBesideAMainLineThatWeDoNotHave) {
  add_remote(", refs => '{draft}'");
  commit_there("b.txt", "b");
  db.exec("SELECT branchly_branch('acme/site', 'draft')");
  const std::string draft = commit_here("c.txt", "c", "draft");
  EXPECT_TRUE(sync().ok());
  EXPECT_EQ(tip_there("draft"), draft);
}

TEST_F(SyncRefs, WhatComesInPassesRulesHooksAndQuotas) {
  const std::string start = tip_here();
  db.exec("SELECT branchly_protect('acme/site', 'main', paths => '{docs}')");
  const std::string refused = commit_there("secret.txt", "s");
  EXPECT_EQ(sync().status, 1);
  EXPECT_EQ(Row({reason(), tip_here()}), Row({"refused_here", start}));
  EXPECT_EQ(db.sqlstate("SELECT branchly_resolve('acme/site', $1)", refused), "42704");

  db.exec(R"(SELECT branchly_unprotect('acme/site', 'main');
    CREATE FUNCTION no_drafts(repo text, ref text, old_oid text, new_oid text) RETURNS void LANGUAGE plpgsql AS
      $$ BEGIN IF ref ~ 'draft' THEN RAISE 'no drafts'; END IF; END $$;
    SELECT branchly_add_hook('acme/site', 'before_update', 'no_drafts'))");
  theirs.git({"branch", "draft"});
  EXPECT_EQ(sync().status, 1);
  EXPECT_THAT(shown("last_error"), HasSubstr("no drafts"));
  EXPECT_EQ(tip_here(), refused);

  db.exec("SELECT branchly_set_quota('acme/site', 50000)");
  commit_there("large", noise(100'000));
  EXPECT_EQ(sync().status, 1);
  EXPECT_THAT(shown("last_error"), HasSubstr("quota"));
  EXPECT_EQ(tip_here(), refused);
}

struct SyncFormats : Mirrored {};

TEST_F(SyncFormats, ASha256RepositoryIsToldHowToConvertAndTheCopyThenSyncs) {
  commit_here("b.txt", "b");
  const GitRepo empty(ObjectFormat::sha1, GitRepo::Layout::bare);
  for (const std::string& to : {url, host.serve(empty, "empty")}) {
    url = to;
    host.act("empty", "old");
    add_remote();
    EXPECT_EQ(sync().status, 1);
    EXPECT_THAT(shown("last_error"), HasSubstr("branchly_fork(repo, new_repo, object_format => 'sha1')"));
  }
  db.exec(
      "SELECT branchly_add_remote(branchly_fork('acme/site', 'acme/copy', object_format => 'sha1'), "
      "'origin', $1)",
      url);
  sync();
  EXPECT_EQ(empty.git({"show", "main:b.txt"}), "b");
}

TEST_F(SyncFormats, ANewRepositoryTakesTheHostsHistoryWhateverItsMainLineIsCalled) {
  const GitRepo wide(ObjectFormat::sha256);
  wide.shell("git commit -qm Start --allow-empty; git branch -m trunk");
  url = host.serve(wide, "wide");
  add_remote();
  EXPECT_TRUE(sync().ok());
  EXPECT_EQ(shown_refs(db, "acme/site"), split(wide.git({"show-ref"})));
  EXPECT_EQ(tip_here("HEAD"), wide.id("trunk").hex());
}

TEST_F(SyncFormats, ARefusedFirstPullLeavesTheNewRepositoryAsItWasUntilTheNextInterval) {
  const std::string placeholder = tip_here();
  db.exec(
      R"(CREATE FUNCTION closed(repo text, ref text, old_oid text, new_oid text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN RAISE 'closed'; END $$;
             SELECT branchly_add_hook('acme/site', 'before_update', 'closed'))");
  add_remote();
  EXPECT_EQ(sync().status, 1);
  EXPECT_EQ(Row({tip_here(), reason(), shown("next_sync_at > now()")}),
            Row({placeholder, "refused_here", "t"}));
}

}  // namespace branchly::test::sync_refs_test
