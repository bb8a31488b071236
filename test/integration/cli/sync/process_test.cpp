// `branchly sync` as it keeps running: what wakes it, what holds it back, and what it survives.
#include <random>
#include <thread>

#include "support/pg/hosts.hpp"

namespace branchly::test::sync_process_test {

using testing::HasSubstr;

struct SyncProcess : Mirrored {
  bool is_level() { return tip_here() == tip_there(); }
  bool is_at_rest() {
    return db.number("SELECT count(*) FROM branchly.remotes WHERE next_at < now() + interval '1 minute'") ==
           0;
  }
};

TEST_F(SyncProcess, PushesOnACommitAndPullsOnRequestWithoutWaitingForItsInterval) {
  add_remote(", every => '1 day'");
  expect_level();
  commit_here("while-away", "x");
  Process process(sync_command(), sync_options());
  EXPECT_TRUE(eventually([&] { return is_level(); }));
  commit_here("b.txt", "b");
  EXPECT_TRUE(eventually([&] { return is_level() && is_at_rest(); }));
  commit_there("c.txt", "c");
  db.exec("SELECT branchly_sync_remote('acme/site', 'origin')");
  EXPECT_TRUE(eventually([&] { return is_level() && is_at_rest(); }));
  EXPECT_EQ(db.number("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND state = "
                      "'idle in transaction'"),
            0);

  // Neither a row that the application keeps locked nor a lost connection costs a commit its push.
  Connection other = db.connect();
  other.exec("BEGIN; SELECT branchly_sync_remote('acme/site')");
  commit_here("d.txt", "d");
  std::this_thread::sleep_for(std::chrono::milliseconds(500));
  other.exec("ROLLBACK");
  EXPECT_TRUE(eventually([&] { return is_level() && is_at_rest(); }));
  db.exec(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND "
      "application_name = 'branchly sync'");
  commit_here("e.txt", "e");
  EXPECT_TRUE(eventually([&] { return is_level(); }));
  process.kill();
  EXPECT_EQ(process.wait().status, 0);
}

TEST_F(SyncProcess, BacksOffAndHonoursRetryAfter) {
  add_remote();
  const auto wait = [&] { return std::stod(shown("extract(epoch FROM next_sync_at - now())")); };
  host.act("site", "status 500");
  for (int failures = 0; failures < 6; ++failures) sync();
  EXPECT_THAT(wait(), testing::AllOf(testing::Gt(30), testing::Le(64)));

  db.exec("SELECT branchly_add_remote(branchly_create_repo('acme/second'), 'origin', $1)", url);
  host.act("site", "status 429 600");
  const size_t before = split(host.requests()).size();
  sync({"--jobs", "1"});
  EXPECT_GT(wait(), 500);
  host.act("site", "");
  commit_here("b.txt", "b");
  sync();
  EXPECT_EQ(split(host.requests()).size(), before + 1);
}

TEST_F(SyncProcess, TwoShareTheWorkAndASlowHostDelaysNoOther) {
  const WebHost slow;
  slow.act("site", "stall");
  db.exec(
      "SELECT branchly_add_remote(branchly_create_repo('slow/r' || n), 'origin', $1, every => '1 day') FROM "
      "generate_series(1, 6) n",
      slow.serve(theirs, "site"));
  db.exec(
      "SELECT branchly_add_remote(branchly_create_repo('acme/r' || n), 'origin', $1, every => '1 day') FROM "
      "generate_series(1, 10) n",
      url);
  const Arguments command = sync_command({"--allow-host", slow.endpoint(), "--jobs", "3", "--jobs-per-host",
                                          "2", "--pool-size", "1", "--lease", "3"});
  const Process one(command, sync_options());
  const Process other(command, sync_options());
  const auto synced = [&] {
    return db.number("SELECT count(last_success_at) FROM branchly_repos(), branchly_remotes(repo)");
  };
  ASSERT_TRUE(eventually([&] { return synced() == 10 && split(slow.requests()).size() == 4; }));
  // Past the first leases, which are renewed.
  std::this_thread::sleep_for(std::chrono::milliseconds(3200));
  slow.act("site", "");
  ASSERT_TRUE(eventually([&] { return synced() == 16; }));
  const auto greetings = [](const WebHost& of) {
    return std::ranges::count_if(split(of.requests()), [](Bytes line) { return line.starts_with("GET"); });
  };
  EXPECT_EQ(greetings(host), 10);
  EXPECT_EQ(greetings(slow), 6);
}

TEST_F(SyncProcess, AJobThatHasLostItsLeaseChangesNothing) {
  add_remote(", allow_force => true");
  const std::string lease = db.value("SELECT lease FROM branchly.claim_syncs(lease_seconds => 0)");
  const std::string listing = tip_there() + " refs/heads/main\n";
  const std::string later = commit_there("b.txt", "b");
  expect_level();
  EXPECT_EQ(
      db.sqlstate("SELECT branchly.sync_refs('acme/site', 'origin', $1, $2, 'sha1')", lease, Bytea{listing}),
      "VC001");
  db.exec("SELECT branchly.end_sync('acme/site', 'origin', $1, error => 'late')", lease);
  EXPECT_EQ(Row({tip_here(), shown("last_error")}), Row({later, kNull}));
}

TEST_F(SyncProcess, RandomCommitsOnBothSidesEndLevelThoughItIsKilled) {
  const char* wanted = std::getenv("KILLS");
  const int kills = wanted != nullptr ? std::stoi(wanted) : 12;
  add_remote(", on_diverged => 'merge', every => '1 s', allow_force => true, allow_delete => true");
  theirs.git({"branch", "side"});
  expect_level();
  std::mt19937 dice(1);
  std::vector<std::pair<std::string, std::string>> made;
  const auto commit_on_host = [&](const std::string& branch, const std::string& file) {
    // As a host does it: only if the branch has not moved meanwhile.
    const std::string tip = tip_there(branch);
    const std::string entry =
        concat("100644 blob ", theirs.git({"hash-object", "-w", "--stdin"}, file), "\t", file, "\n");
    const std::string id = theirs.git({"commit-tree", "-m", "There", "-p", tip,
                                       theirs.git({"mktree"}, theirs.git_bytes({"ls-tree", tip}) + entry)});
    if (theirs.try_git({"update-ref", "refs/heads/" + branch, id, tip}).ok()) made.emplace_back(branch, id);
  };
  for (int kill = 0; kill < kills; ++kill) {
    // A lease would otherwise outlast the next process.
    db.exec("UPDATE branchly.remotes SET next_at = now(), backoff_until = now()");
    Process process(sync_command({"--lease", "1"}), sync_options());
    for (unsigned step = dice() % 6; step-- > 0;) {
      const std::string branch = dice() % 2 == 0 ? "main" : "side";
      const std::string file = std::to_string(dice());
      dice() % 2 == 0 ? commit_on_host(branch, file)
                      : static_cast<void>(made.emplace_back(branch, commit_here(file, file, branch)));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(dice() % 400));
    process.kill(SIGKILL);
  }
  const Process process(sync_command({"--lease", "1"}), sync_options());
  EXPECT_TRUE(eventually([&] { return shown_refs(db, "acme/site") == split(theirs.git({"show-ref"})); }))
      << process.err();
  const std::map<std::string, std::string> histories{{"main", theirs.git({"rev-list", "main"})},
                                                     {"side", theirs.git({"rev-list", "side"})}};
  for (const auto& [branch, id] : made) EXPECT_THAT(histories.at(branch), HasSubstr(id));
  theirs.git({"fsck", "--strict"});
  EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck('acme/site')"), Rows());
}

}  // namespace branchly::test::sync_process_test
