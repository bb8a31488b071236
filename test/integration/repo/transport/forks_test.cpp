// Forks, beside maintenance and deletion on either side.
#include <future>

#include "support/pg/site.hpp"

namespace branchly::test::forks_test {

struct Forks : Site {
  // A pack, and then loose objects.
  Forks() {
    call("commit",
         "'Many', (SELECT jsonb_object_agg('f' || n, md5(n::text)) FROM generate_series(1, 400) n)");
    call("tag", "'v1', message => 'Release'");
    db.exec(sql("gc"));
    edit("main", "loose");
    refs = shown_refs(db, "acme/site");
  }

  void expect_whole(const std::string& repo) {
    SCOPED_TRACE(repo);
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", repo), Rows{});
    const GitRepo clone = GitRepo::from_bundle(db.value("SELECT branchly_bundle($1)", repo), {"--mirror"});
    clone.git({"fsck", "--strict"});
    EXPECT_THAT(split(clone.git({"show-ref"})), testing::IsSupersetOf(refs));
  }
  int64_t pages() { return db.number("SELECT count(*) FROM branchly.pages"); }

  Row refs;
};

TEST_F(Forks, ShareWithinATenantAndCopyAcrossTenants) {
  const std::string unreached = call("write_blob", "'unreached'");
  const int64_t before = pages();
  call("fork", "'acme/fork'");
  EXPECT_EQ(pages(), before);
  call("fork", "'other/copy'");
  EXPECT_EQ(db.number("SELECT count(DISTINCT pack_id) FROM branchly.packs"), 2);
  EXPECT_EQ(db.sqlstate("SELECT branchly_object('other/copy', $1)", unreached), "42704");
  for (const char* repo : {"acme/fork", "other/copy"}) expect_whole(repo);
  EXPECT_EQ(state("fork", "'acme/fork'"), "42710");

  const std::string in_parent = edit("main", "later");
  const std::string in_fork = db.value(R"(SELECT branchly_commit('acme/fork', 'Later', '{"a": "1"}'))");
  db.exec("SELECT branchly_gc('acme/site'), branchly_gc('acme/fork')");
  EXPECT_EQ(db.sqlstate(sql("object", "$1"), in_fork), "42704");
  EXPECT_EQ(db.sqlstate("SELECT branchly_object('acme/fork', $1)", in_parent), "42704");

  db.exec("SELECT branchly_fork(branchly_create_repo('acme/empty', initial_commit => false), 'other/empty')");
  EXPECT_EQ(shown_refs(db, "other/empty"), Row{});
  EXPECT_EQ(db.connect(role("reader", "read")).sqlstate(sql("fork", "'acme/mine'")), "42501");
  EXPECT_EQ(db.connect(role("stranger", "write", "other")).sqlstate(sql("fork", "'other/mine'")), "42704");
}

TEST_F(Forks, PruningOrDeletingOneSideLeavesTheOtherWhole) {
  std::string kept = "acme/site";
  int number = 0;
  for (const char* harm : {"SELECT branchly_delete_repo($1, true)",
                           "SELECT branchly_delete_tag($1, 'v1'), branchly_update_ref($1, 'refs/heads/main', "
                           "'main@{v1}', 'main'), branchly_gc($1, '0')"}) {
    for (const bool harms_parent : {false, true}) {
      std::string harmed =
          db.value("SELECT branchly_fork($1, $2)", kept, "acme/f" + std::to_string(++number));
      if (harms_parent) std::swap(kept, harmed);
      db.exec(harm, harmed);
      expect_whole(kept);
    }
  }
  db.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos()");
  EXPECT_EQ(pages(), 0);
}

TEST_F(Forks, AForkWaitsOutARepackAndFailsIfItsParentGoes) {
  Connection other = db.connect();
  const auto fork_beside = [&](const std::string& work, const char* name) {
    db.exec("BEGIN; " + work);
    auto forked = std::async(std::launch::async, [&] { return other.sqlstate(sql("fork", "$1"), name); });
    db.wait_until_blocked(other);
    db.exec("COMMIT");
    return forked.get();
  };
  call("delete_tag", "'v1'");
  refs.pop_back();
  EXPECT_EQ(fork_beside(sql("gc", "'0'"), "acme/first"), "00000");
  expect_whole("acme/first");
  db.exec("SELECT branchly_delete_repo('acme/first', true)");
  EXPECT_EQ(fork_beside(sql("delete_repo", "true"), "acme/second"), "42704");
}

TEST_F(Forks, AWaitingForkHoldsNoPackThatMaintenanceMayWantNext) {
  db.exec(sql("gc"));
  // This shares nothing with what is packed, so it gets a pack of its own.
  call("write_blob", "'apart'");
  db.exec(sql("gc"));
  const Row packs = db.column("SELECT pack_id FROM branchly.packs ORDER BY 1");
  ASSERT_EQ(packs.size(), 2U);
  const std::string lock = "SELECT FROM branchly.pages WHERE pack_id = $1 FOR UPDATE NOWAIT";
  Connection other = db.connect();
  db.exec("BEGIN");
  db.exec(lock, packs[1]);
  auto forked = std::async(std::launch::async, [&] { other.exec(sql("fork", "'acme/fork'")); });
  db.wait_until_blocked(other);
  EXPECT_EQ(db.sqlstate(lock, packs[0]), "00000");
  db.exec("ROLLBACK");
  forked.get();
  expect_whole("acme/fork");
}

TEST_F(Forks, StillShareAfterARestore) {
  call("fork", "'acme/fork'");
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_EQ(copy.number("SELECT count(*) FROM branchly.pages"), pages());
  copy.exec(sql("delete_repo", "true"));
  EXPECT_EQ(copy.value("SELECT branchly_bundle('acme/fork')"), db.value(sql("bundle")));
}

TEST_F(Forks, AnUncommittedForkKeepsItsPacksFromADeletion) {
  Connection other = db.connect();
  db.exec("BEGIN; " + sql("fork", "'acme/fork'"));
  auto deleted = std::async(std::launch::async, [&] { other.exec(sql("delete_repo", "true")); });
  db.wait_until_blocked(other);
  db.exec("COMMIT");
  deleted.get();
  expect_whole("acme/fork");
}

TEST_F(Forks, ComeAndGoWhileTheParentIsWrittenAndPruned) {
  auto churn = std::async(std::launch::async, [writer = db.connect()]() mutable {
    for (int round = 0; round < 25; ++round) {
      writer.exec(sql("branch", "'scrap'") + "; " + edit_sql("scrap", "a") + "; " + edit_sql("main", "a"));
      writer.exec(sql("gc"));
      writer.exec(sql("delete_branch", "'scrap'"));
      writer.exec(sql("gc", "'0'"));
    }
  });
  do {
    call("fork", "'acme/fork'");
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/fork')"), Rows{});
    db.exec("SELECT branchly_delete_repo('acme/fork', true)");
  } while (churn.wait_for(std::chrono::seconds(0)) != std::future_status::ready);
  churn.get();
  EXPECT_EQ(
      db.number(
          "SELECT count(*) FROM branchly.pages WHERE pack_id NOT IN (SELECT pack_id FROM branchly.packs)"),
      0);
}

}  // namespace branchly::test::forks_test
