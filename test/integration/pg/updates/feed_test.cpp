// The change feed.
#include <future>

#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::feed_test {

// Reads "repo ref new_oid" from where it left off.
struct Consumer {
  Row read(int count = 1000) {
    Row changes;
    for (const Row& row : db.rows(
             "SELECT cursor, concat_ws(' ', repo, ref, new_oid) FROM branchly_changes(nullif($1, ''), $2)",
             cursor, count)) {
      cursor = row[0];
      changes.push_back(row[1]);
    }
    return changes;
  }
  std::string state() { return db.sqlstate("SELECT branchly_changes($1)", cursor); }

  Connection db;
  std::string cursor = {};
};

struct Feed : Site {
  static std::string line(Bytes branch, Bytes id) { return concat("acme/site refs/heads/", branch, " ", id); }
  void expire() { db.exec("SET branchly.change_retention = 0; " + sql("gc")); }

  Consumer consumer{db.connect()};
};

TEST_F(Feed, ShowsWhatCommittedLateAndNothingThatRolledBack) {
  call("branch", "'side'");
  EXPECT_EQ(consumer.read().size(), 2U);
  Connection slow = db.connect();
  slow.exec("BEGIN; SAVEPOINT undone; " + edit_sql("side", "a") + "; ROLLBACK TO undone");
  const std::string early = slow.value(edit_sql("side", "a"));
  const std::string late = edit("main", "a");
  EXPECT_EQ(slow.number("SELECT count(*) FROM branchly_changes()"), 3);
  EXPECT_EQ(consumer.read(), Row{line("main", late)});
  EXPECT_EQ(consumer.read(), Row{});
  slow.exec("COMMIT");
  EXPECT_EQ(consumer.read(), Row{line("side", early)});
  ASSERT_EQ(push({":side"}), "");
  EXPECT_EQ(db.row("SELECT ref, old_oid, new_oid, actor FROM branchly_changes($1)", consumer.cursor),
            (Row{"refs/heads/side", early, kNull, kSuperuser}));
}

TEST_F(Feed, APagingConsumerMissesNothingUnderSixteenWriters) {
  for (int n = 0; n < 12; ++n) call("branch", "'b" + std::to_string(n) + "'");
  std::vector<std::future<void>> writers;
  writers.reserve(16);
  for (int n = 0; n < 16; ++n) {
    writers.push_back(std::async(std::launch::async, [n, writer = db.connect()]() mutable {
      const std::string commit = edit_sql("b" + std::to_string(n % 12), "a") + "; ";
      for (int round = 0; round < 20; ++round) {
        writer.exec(concat("BEGIN; ", commit, "SELECT pg_sleep(random() / 50); ",
                           round % 3 == 0 ? commit : "", round % 7 == 6 ? "ROLLBACK" : "COMMIT"));
      }
    }));
  }
  Row seen;
  const auto take = [&] {
    const Row page = consumer.read(1 + static_cast<int>(seen.size() % 7));
    seen.insert(seen.end(), page.begin(), page.end());
    return !page.empty();
  };
  for (auto& writer : writers) {
    while (writer.wait_for(std::chrono::milliseconds(2)) != std::future_status::ready) take();
    writer.get();
  }
  while (take()) {
  }
  // Once each, and each ref's in order.
  std::stable_sort(seen.begin(), seen.end(),
                   [](Bytes a, Bytes b) { return a.substr(0, a.rfind(' ')) < b.substr(0, b.rfind(' ')); });
  EXPECT_EQ(seen, db.column(R"(SELECT concat_ws(' ', 'acme/site', name, c.oid)
      FROM branchly_refs('acme/site'), branchly_log('acme/site', name) c ORDER BY name COLLATE "C", version)"));
  EXPECT_GT(seen.size(), 16U * 20);
}

TEST_F(Feed, ACursorThatMissedExpiredChangesIsAnError) {
  consumer.read();
  Consumer behind{db.connect(), consumer.cursor};
  edit("main", "a");
  edit("main", "a");
  Consumer paging{db.connect()};
  paging.read(1);
  consumer.read();
  db.exec(sql("gc"));
  EXPECT_EQ(behind.state(), "00000");
  expire();
  EXPECT_EQ((Row{behind.state(), paging.state(), consumer.state()}), (Row{"42704", "42704", "00000"}));
  EXPECT_EQ(db.rows("SELECT branchly_changes()"), Rows{});

  const Row next = {line("main", edit("main", "a")), line("main", edit("main", "a"))};
  EXPECT_EQ(consumer.read(), next);
  Consumer fresh{db.connect()};
  for (const std::string& change : next) EXPECT_EQ(fresh.read(1), Row{change});
}

TEST_F(Feed, ExpiryDoesNotHideAChangeThatCommittedLate) {
  call("branch", "'side'");
  Connection slow = db.connect();
  slow.exec("BEGIN");
  const std::string early = slow.value(edit_sql("side", "a"));
  edit("main", "a");
  consumer.read();
  slow.exec("COMMIT");
  expire();
  EXPECT_EQ(consumer.state(), "42704");
  EXPECT_EQ(db.rows("SELECT branchly_changes()"), Rows{});
  // The rows go once a later change was written with none of their transactions open.
  EXPECT_TRUE(eventually([&] {
    edit("main", "a");
    expire();
    return db.number("SELECT count(*) FROM branchly.changes WHERE new_oid = decode($1, 'hex')", early) == 0;
  }));
  EXPECT_EQ(consumer.state(), "42704");
}

TEST_F(Feed, RefusesCursorsThatAreNotItsOwn) {
  consumer.read();
  for (const std::string& bad : Row{"", "zz", "00", std::string(40, 'f'), consumer.cursor + "00"})
    EXPECT_EQ(db.sqlstate("SELECT branchly_changes($1)", bad), "22023") << bad;
  EXPECT_EQ(db.sqlstate("SELECT branchly_changes(max_count => -1)"), "22023");
  Database copy({.extension = false});
  restore_into(copy);
  EXPECT_EQ(copy.sqlstate("SELECT branchly_changes($1)", consumer.cursor), "42704");
  EXPECT_EQ(copy.rows("SELECT branchly_changes()"), Rows{});
}

TEST_F(Feed, ShowsOnlyWhatTheCallerMayRead) {
  db.exec("SELECT branchly_create_repo('acme2/site'), branchly_create_repo('acme/other')");
  const std::string repos = "SELECT repo FROM branchly_changes()";
  EXPECT_EQ(db.connect(db.create_role("nobody")).column(repos), Row{});
  EXPECT_EQ(db.connect().column("SET branchly.tenant = 'acme'; " + repos), (Row{"acme/site", "acme/other"}));
  EXPECT_EQ(db.column("SELECT branchly_use_token(branchly_create_token('acme/other', 'read')); " + repos),
            Row{"acme/other"});
  // Another tenant's changes neither fill its pages nor, by expiring, spoil its cursor.
  Consumer neighbour{db.connect(role("neighbour", "read", "acme2"))};
  EXPECT_THAT(neighbour.read(1), testing::ElementsAre(testing::StartsWith("acme2/site ")));
  edit("main", "a");
  expire();
  EXPECT_EQ(neighbour.read(), Row{});
}

TEST_F(Feed, NotifiesOnlyIfAskedAndNamesNothing) {
  const auto heard = [&](const std::string& work) {
    return output_of({"psql", "-XAtq", "-c", "LISTEN branchly", "-c", work}, {.env = db.env()});
  };
  const std::string commit = edit_sql("main", "a");
  const auto silent = testing::Not(testing::HasSubstr("notification"));
  EXPECT_THAT(heard(commit), silent);
  EXPECT_THAT(heard("BEGIN; SET branchly.notify = on; " + commit + "; ROLLBACK"), silent);
  EXPECT_THAT(heard("SET branchly.notify = on; " + commit),
              testing::HasSubstr(R"(notification "branchly" received)"));
}

TEST(FeedOnAStandby, TakesThePrimarysCursorsAndWaitsForOpenTransactions) {
  const Cluster primary;
  Connection writer(primary.server().conninfo());
  writer.exec("CREATE EXTENSION branchly; SELECT branchly_branch(branchly_create_repo('acme/site'), 'side')");
  const Cluster standby(primary.server(), {});
  Consumer consumer{Connection(primary.server().conninfo())};
  ASSERT_EQ(consumer.read().size(), 2U);
  consumer.db = Connection(standby.server().conninfo());
  Connection slow(primary.server().conninfo());
  const std::string early = slow.value("BEGIN; " + Site::edit_sql("side", "a"));
  const auto next = [&] {
    Row changes;
    eventually([&] { return !(changes = consumer.read()).empty(); });
    return changes;
  };
  const std::string late = writer.value(Site::edit_sql("main", "a"));
  EXPECT_EQ(next(), Row{Feed::line("main", late)});
  slow.exec("COMMIT");
  EXPECT_EQ(next(), Row{Feed::line("side", early)});
}

TEST(FeedAfterACrash, ACursorIsNotAheadOfTheServer) {
  Cluster cluster({"wal_writer_delay=10s", "autovacuum=off"});
  Consumer consumer{Connection(cluster.server().conninfo())};
  consumer.db.exec("CREATE EXTENSION branchly; SELECT branchly_create_repo('acme/site')");
  for (int n = 0; n < 5; ++n) consumer.db.exec("BEGIN; SELECT pg_current_xact_id(); ROLLBACK");
  ASSERT_EQ(consumer.read().size(), 1U);
  cluster.crash();
  cluster.start();
  consumer.db = Connection(cluster.server().conninfo());
  consumer.db.exec(Site::edit_sql("main", "a"));
  EXPECT_EQ(consumer.read().size(), 1U);
}

}  // namespace branchly::test::feed_test
