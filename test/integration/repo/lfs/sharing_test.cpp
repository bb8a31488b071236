// Transactions that share large files between a tenant's repositories never wait for each other.
#include <future>
#include <random>

#include "support/pg/lfs.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::lfs_sharing_test {

struct LfsSharing : Site {
  LfsSharing() {
    db.exec("SELECT branchly_create_repo('acme/' || name) FROM unnest('{a,b,c}'::text[]) name");
    // A wait then fails the test, since no other thread will end it.
    for (Connection* each : {&one, &two}) each->exec("SET lock_timeout = '5s'; SET branchly.auto_gc = off");
  }

  static std::string write(Bytes repo, Bytes content) {
    return concat("SELECT branchly_write_lfs('acme/", repo, "', '", content, "');");
  }
  static std::string prune(Bytes repo) { return concat("SELECT branchly_gc('acme/", repo, "', '0');"); }
  static std::string remove(Bytes repo) {
    return concat("SELECT branchly_delete_repo('acme/", repo, "', true);");
  }
  std::string read(Bytes repo, const std::string& content) {
    return db.value(concat("SELECT branchly_lfs_stream('acme/", repo, "', $1)"), lfs_oid(content));
  }
  int64_t leftovers() { return db.number("SELECT count(*) FROM branchly.lfs_leftovers"); }

  Connection one = db.connect();
  Connection two = db.connect();
};

TEST_F(LfsSharing, WritersInOppositeOrdersBothSucceedAtEachIsolationLevel) {
  for (const std::string level : {"READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"}) {
    one.exec("BEGIN ISOLATION LEVEL " + level + ";" + write("a", "x" + level));
    two.exec("BEGIN ISOLATION LEVEL " + level + ";" + write("b", "y" + level));
    one.exec(write("a", "y" + level));
    two.exec(write("b", "x" + level) + "COMMIT");
    one.exec("COMMIT");
    const int64_t pages = lfs_pages(db);
    db.exec(write("c", "x" + level));
    EXPECT_EQ(lfs_pages(db), pages);
    for (const char* repo : {"a", "b", "c"}) EXPECT_EQ(read(repo, "x" + level), "x" + level);
  }
  db.exec(remove("a") + prune("b") + remove("c"));
  EXPECT_EQ(lfs_pages(db), 0);
}

TEST_F(LfsSharing, AnotherTenantsOpenMaintenanceLocksNothingOfOurs) {
  db.exec("SELECT branchly_create_repo('acme/d'), branchly_create_repo('globex/site');" + write("a", "x") +
          write("d", "x"));
  // One leftover of a repository that stays, and one of a deleted repository.
  one.exec("BEGIN;" + write("b", "x"));
  two.exec(prune("a") + remove("d"));
  one.exec("COMMIT");
  ASSERT_EQ(leftovers(), 2);

  one.exec("BEGIN; SELECT branchly_gc('globex/site')");
  two.exec(write("c", "x"));
  EXPECT_EQ(lfs_pages(db), 1);
  two.exec("SELECT count(*) FROM branchly_erase('acme/a', '{none}')");
  one.exec("COMMIT");
  EXPECT_EQ(leftovers(), 0);
}

TEST_F(LfsSharing, WritersOfOneRepositoryStoreOneCopy) {
  one.exec("BEGIN;" + write("a", "x"));
  auto second = std::async(std::launch::async, [&] { return two.sqlstate(write("a", "x")); });
  db.wait_until_blocked(two);
  one.exec("COMMIT");
  EXPECT_EQ(second.get(), "00000");
  EXPECT_EQ(lfs_pages(db), 1);
}

TEST_F(LfsSharing, AWriterOrAForkDoesNotWaitForARemoval) {
  commit_lfs(db, "acme/c", "a.bin", "y");
  db.exec(write("a", "x") + write("a", "y"));
  one.exec("BEGIN;" + remove("a"));
  two.exec(write("b", "x") + "SELECT branchly_fork('acme/c', 'acme/fork')");
  one.exec("COMMIT");
  EXPECT_EQ(read("b", "x"), "x");
  for (const char* repo : {"c", "fork"}) EXPECT_EQ(read(repo, "y"), "y");
}

TEST_F(LfsSharing, ARemovalDoesNotWaitForAWriterAndLeavesNothingForGood) {
  for (const std::string ending : {"COMMIT", "ROLLBACK"}) {
    db.exec(write("a", "x"));
    one.exec("BEGIN;" + write("b", "x"));
    two.exec(prune("a") + prune("site"));
    EXPECT_EQ(leftovers(), 1);
    one.exec(ending);
    db.exec(prune("site"));
    EXPECT_EQ(leftovers(), 0);
    EXPECT_EQ(lfs_pages(db), ending == "COMMIT" ? 1 : 0);
    if (ending == "COMMIT") EXPECT_EQ(read("b", "x"), "x");
    db.exec(prune("b"));
  }
}

TEST_F(LfsSharing, TheLastTwoUsersCanLeaveAtOnce) {
  db.exec(write("a", "x") + write("b", "x"));
  one.exec("BEGIN;" + remove("a"));
  two.exec(remove("b"));
  one.exec("COMMIT");
  db.exec(prune("site"));
  EXPECT_EQ(lfs_pages(db) + leftovers(), 0);
}

TEST_F(LfsSharing, AnErasureWaitsUntilTheContentIsGone) {
  commit_lfs(db, "acme/a", "a.bin", "secret");
  one.exec("BEGIN;" + write("b", "secret"));
  auto erased = std::async(std::launch::async, [&] {
    return two.sqlstate("SELECT * FROM branchly_erase('acme/a', paths => '{a.bin}', dry_run => false)");
  });
  db.wait_until_blocked(two);
  one.exec("ROLLBACK");
  EXPECT_EQ(erased.get(), "00000");
  EXPECT_EQ(lfs_pages(db) + leftovers(), 0);
}

TEST_F(LfsSharing, ACopyUnderTheKeyOfVersion2IsReadAndShared) {
  db.exec(write("a", "x"));
  for (const char* table : {"lfs_objects", "pages"})
    db.exec(concat("UPDATE branchly.", table,
                   " SET pack_id = left(encode(sha256('acme/' || sha256('x')), 'hex'), 32)::uuid"));
  db.exec(write("b", "x") + remove("a"));
  EXPECT_EQ(lfs_pages(db), 1);
  EXPECT_EQ(read("b", "x"), "x");
}

// One thread takes the steps of three transactions in turn, so any wait would be an error.
TEST_F(LfsSharing, RandomInterleavingsLoseNothingAndLeakNothing) {
  Connection three = db.connect();
  three.exec("SET lock_timeout = '5s'; SET branchly.auto_gc = off");
  struct Model {
    Connection* connection;
    std::string repo;
    std::set<std::string> committed = {};
    std::optional<std::set<std::string>> pending = {};
  };
  std::vector<Model> models = {{&one, "a"}, {&two, "b"}, {&three, "c"}};
  std::mt19937 random(1);
  for (int step = 0; step < 600; ++step) {
    auto& [connection, repo, committed, pending] = models[random() % models.size()];
    if (!pending) connection->exec("BEGIN");
    std::set<std::string>& held = pending ? *pending : pending.emplace(committed);
    const std::string content = std::to_string(random() % 4);
    const uint64_t choice = random() % 10;
    if (choice < 5) {
      connection->exec(write(repo, content));
      held.insert(content);
    } else if (choice < 7) {
      connection->exec(choice == 5 ? prune(repo)
                                   : concat(remove(repo), "SELECT branchly_create_repo('acme/", repo, "')"));
      held.clear();
    } else {
      connection->exec(choice == 7 ? "ROLLBACK" : "COMMIT");
      if (choice != 7) committed = held;
      pending.reset();
      ASSERT_EQ(db.column("SELECT convert_from(c, 'UTF8') FROM branchly_lfs_objects($1), "
                          "branchly_lfs_stream($1, oid) c ORDER BY 1",
                          "acme/" + repo),
                Row(committed.begin(), committed.end()))
          << step;
    }
  }
  for (const Model& model : models) model.connection->exec("COMMIT");
  db.exec(prune("site"));
  EXPECT_EQ(lfs_pages(db), db.number("SELECT count(DISTINCT pack_id) FROM branchly.lfs_objects"));
}

}  // namespace branchly::test::lfs_sharing_test
