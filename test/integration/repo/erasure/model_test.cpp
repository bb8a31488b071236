// Erasure's report is complete: a scan of every table finds the text only where a row of the result says so.
// ERASURE_SEEDS sets the number of rounds.
#include <gmock/gmock.h>

#include <future>
#include <random>

#include "support/pg/database.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/text_scan.hpp"

namespace branchly::test::erasure_model_test {

constexpr const char* kSecret = "tulip42x";
constexpr const char* kLevels[] = {"READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"};
using Names = std::set<std::string>;

class Round {
 public:
  Round(Database& db, unsigned seed) : db_(db), random_(seed) {}

  // Returns how many repositories still had the text after the first erasure.
  size_t run() {
    db_.exec("SELECT branchly_create_repo('acme/site', object_format => $1)",
             pick(2) == 0 ? "sha1" : "sha256");
    commit("acme/site", "page", "start");
    // Few hiding places in a round, so that one which is found does not cover for another.
    const size_t places[] = {pick(kPlaces), pick(kPlaces)};
    for (int step = 0; step < 8; ++step) {
      if (step == 1 || step == 4) hide(places[step == 4 && pick(2) == 0 ? 1 : 0]);
      disturb();
    }
    const Names reported = erase_in_a_race();
    Names expected = reported;
    for (const auto& [fork, source] : later_forks_) {
      if (reported.contains(source)) expected.insert(fork);
    }
    const Names survivors = scan_.owners();
    EXPECT_THAT(survivors, testing::IsSubsetOf(expected));
    EXPECT_FALSE(reported.contains("acme/site"));
    follow_the_report(reported);
    EXPECT_THAT(scan_.owners(), testing::IsSubsetOf(deleted_));
    EXPECT_EQ(db_.rows("SELECT problem FROM branchly_repos(), branchly_fsck(repo)"), Rows());
    db_.exec(
        "SELECT branchly_delete_repo(repo, true) FROM branchly_repos(); "
        "DELETE FROM branchly.changes; DELETE FROM branchly.deleted_repos");
    EXPECT_EQ(db_.number("SELECT (SELECT count(*) FROM branchly.erased_objects) + count(*) FROM "
                         "branchly.inherited_erasures"),
              0);
    return survivors.size();
  }

 private:
  static constexpr size_t kPlaces = 11;
  enum class Timing : uint8_t { open_before, while_erasing, from_older_snapshot };

  struct Racer {
    Connection connection;
    Timing timing;
    std::string source;
    std::string name;
    std::string sql;
    std::future<std::string> outcome = {};
  };

  size_t pick(size_t choices) { return random_() % choices; }
  std::string any_repo() { return repos_[pick(2) == 0 ? 0 : pick(repos_.size())]; }
  std::string begin() { return concat("BEGIN ISOLATION LEVEL ", kLevels[pick(3)], "; SELECT 1"); }

  // The files are long enough to be stored as deltas.
  void commit(const std::string& repo, const std::string& path, const std::string& line,
              const std::string& branch = "main") {
    db_.exec(
        "SELECT branchly_commit($1, 'Edit', jsonb_build_object($2::text, repeat(md5($2), 30) || $3), branch "
        "=> $4)",
        repo, path, concat(line, std::to_string(++serial_)), branch);
  }

  void hide(size_t place) {
    const std::string name = concat("n", std::to_string(++serial_));
    const auto call = [&](Bytes function, Bytes arguments) {
      db_.exec(concat("SELECT branchly_", function, "('acme/site', ", arguments, ")"));
    };
    const std::string quoted = concat("'", name, "-", kSecret, "'");
    switch (place) {
      case 0:
        return commit("acme/site", "page", kSecret);
      case 1:
        return call("commit", quoted + ", allow_empty => true");
      case 2:
        return call("commit",
                    concat("'Edit', allow_empty => true, author => 'A <", kSecret, "@example.com>'"));
      case 3:
        return db_.exec(
            "SELECT branchly_commit('acme/site', 'Add', jsonb_build_array(jsonb_build_object('path', "
            "$1::text, 'base64', encode($2, 'base64'))))",
            name, Bytea{"\xff\xfe" + as_utf16(name + kSecret)});
      case 4:
        call("branch", "'brief'");
        pick(2) == 0 ? commit("acme/site", name, kSecret, "brief")
                     : call("commit", quoted + ", allow_empty => true, branch => 'brief'");
        if (pick(2) == 0) fork("acme/site");
        return call("delete_branch", "'brief'");
      case 5:
        call("branch", quoted);
        call("branch", concat("'", name, "', ", quoted));
        return call("delete_branch", quoted);
      case 6:
        return call("tag", concat("'", name, "', message => ", quoted));
      case 7:
        return call("alter_repo", "description => " + quoted);
      case 8:
        return call(pick(2) == 0 ? "write_blob" : "write_lfs", quoted);
      case 9:
        return call("note", "'main', " + quoted + ", force => true");
      default:
        db_.exec("SET branchly.actor = " + quoted);
        call("tag", concat("'", name, "'"));
        db_.exec("RESET branchly.actor");
    }
  }

  // The new repository's name, and the call that makes it.
  std::pair<std::string, std::string> plan_fork(const std::string& source) {
    const std::string name = concat(pick(3) == 0 ? "globex" : "acme", "/f", std::to_string(++serial_));
    return {name, concat("SELECT branchly_fork('", source, "', '", name, "', ",
                         std::array{"NULL", "'sha1'", "'sha256'"}.at(pick(3)), ")")};
  }

  void fork(const std::string& source) {
    const auto [name, sql] = plan_fork(source);
    db_.exec(sql);
    repos_.push_back(name);
  }

  void disturb() {
    const std::string repo = any_repo();
    const size_t action = pick(8);
    if (action < 3) fork(repo);
    if (action == 3) commit(repo, "page", "plain");
    if (action == 4 || action == 5) db_.exec("SELECT branchly_gc($1)", repo);
    if (action == 6) db_.exec("SELECT branchly_gc($1, '0')", repo);
    if (action != 7 || repo == "acme/site") return;
    db_.exec("SELECT branchly_delete_repo($1, true)", repo);
    std::erase(repos_, repo);
    deleted_.insert(repo);
  }

  static Names erase(Connection& in, const std::string& repo) {
    const Row names = in.column(
        "SELECT name FROM branchly_erase($1, texts => ARRAY[$2], reason => $2) WHERE kind IN ('fork', "
        "'other_tenant', 'deleted_repo')",
        repo, kSecret);
    return {names.begin(), names.end()};
  }

  template <typename Result>
  void await_end_or_lock(const std::future<Result>& call, const Connection& in) {
    ASSERT_TRUE(eventually([&] {
      return call.wait_for(std::chrono::seconds(0)) == std::future_status::ready ||
             db_.number("SELECT cardinality(pg_blocking_pids($1))", in.backend_pid()) > 0;
    }));
  }

  Connection connect() {
    Connection connection = db_.connect();
    connection.exec("SET branchly.auto_gc = off");
    return connection;
  }

  Names erase_in_a_race() {
    std::vector<Racer> racers;
    for (const Timing timing : {Timing::open_before, Timing::while_erasing, Timing::from_older_snapshot}) {
      const std::string source = any_repo();
      const auto [name, sql] = plan_fork(source);
      Racer& racer = racers.emplace_back(Racer{connect(), timing, source, name, sql});
      racer.connection.exec(begin());
    }
    const auto start = [&](Racer& racer) {
      racer.outcome = std::async(std::launch::async, [&] { return racer.connection.sqlstate(racer.sql); });
      await_end_or_lock(racer.outcome, racer.connection);
    };
    const auto finish = [&](Racer& racer) {
      std::string state = racer.outcome.get();
      const std::string ending = racer.connection.sqlstate("COMMIT");
      EXPECT_THAT((Row{state, ending}), testing::Each(testing::AnyOf("00000", "40001"))) << racer.sql;
      if (racer.timing != Timing::open_before) later_forks_[racer.name] = racer.source;
    };

    start(racers[0]);
    Connection eraser = connect();
    const std::string level = kLevels[pick(3)];
    eraser.exec("BEGIN ISOLATION LEVEL " + level + "; SELECT 1");
    Names reported;
    auto erased = std::async(std::launch::async, [&] {
      try {
        reported = erase(eraser, "acme/site");
        return true;
      } catch (const SqlError& error) {
        EXPECT_EQ(error.sqlstate, "40001");
        return false;
      }
    });
    await_end_or_lock(erased, eraser);
    finish(racers[0]);
    const bool has_erased = erased.get();
    start(racers[1]);
    const std::string ending = eraser.sqlstate("COMMIT");
    finish(racers[1]);
    // Of two serializable transactions, the erasure may be the one that has to try again.
    if (!has_erased || ending != "00000") {
      EXPECT_EQ(level, "SERIALIZABLE");
      later_forks_.clear();
      reported = erase(eraser, "acme/site");
    }
    start(racers[2]);
    finish(racers[2]);
    return reported;
  }

  // Erases in each repository that a report names, as the manual advises.
  void follow_the_report(Names waiting) {
    for (Names done = deleted_; !waiting.empty();) {
      const std::string repo = waiting.extract(waiting.begin()).value();
      if (!done.insert(repo).second) continue;
      // A fork that was reported while its transaction was open may have failed to commit.
      if (db_.number("SELECT count(*) FROM branchly_repos() WHERE repo = $1", repo) == 1)
        waiting.merge(erase(db_, repo));
    }
  }

  Database& db_;
  std::mt19937 random_;
  TextScan scan_{db_, kSecret};
  int serial_ = 0;
  Row repos_{"acme/site"};
  Names deleted_;
  // Those that were made after the report, each with its source.
  std::map<std::string, std::string> later_forks_;
};

TEST(ErasureModel, TheTextStaysOnlyWhereTheResultSays) {
  const char* wanted = std::getenv("ERASURE_SEEDS");
  const unsigned seeds = wanted != nullptr ? std::stoul(wanted) : 16;
  Database db;
  db.exec("SET branchly.auto_gc = off");
  size_t survivors = 0;
  for (unsigned seed = 1; seed <= seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(concat("seed ", std::to_string(seed)));
    EXPECT_NO_THROW(survivors += Round(db, seed).run());
  }
  EXPECT_GT(survivors, seeds) << "the scan found too little for the test to mean anything";
}

}  // namespace branchly::test::erasure_model_test
