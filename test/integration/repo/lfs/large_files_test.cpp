// Large files from SQL, and wherever a repository goes.
#include <future>
#include <regex>

#include "support/pg/lfs.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::large_files_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct LargeFiles : Site {
  int64_t size_of(const std::string& scope) {
    return db.number("SELECT size_bytes FROM branchly_usage($1)", scope);
  }
  Rows problems(const std::string& repo = "acme/site") {
    return db.rows("SELECT kind, name FROM branchly_fsck($1)", repo);
  }

  // It takes 13 pages.
  const std::string content = noise(100'000);
  const std::string oid = lfs_oid(content);
};

TEST_F(LargeFiles, GiveThePointerOfGitLfsAndReadBackWholeOrByRange) {
  for (const size_t size : {0, 1, 8063, 8064, 8065, 700'000}) {
    const std::string bytes = noise(size);
    git.write("file", bytes);
    commit_lfs(db, "acme/site", "a.bin", bytes);
    EXPECT_EQ(call("read", "'a.bin'"), git.git_bytes({"lfs", "clean"}, bytes)) << size;
    EXPECT_EQ(read_lfs(db, "acme/site", "a.bin"), bytes);
    for (const size_t start : {0, 1, 8064, 699'999, 800'000}) {
      const std::string part = bytes.substr(std::min(start, size), 300'000);
      const char* range = "('acme/site', 'a.bin', lfs => true, start => $1, length => 300000)";
      EXPECT_EQ(db.value(concat("SELECT branchly_read", range), start), part);
      EXPECT_EQ(
          db.value(concat("SELECT coalesce(string_agg(c, ''), '') FROM branchly_read_stream", range, " c"),
                   start),
          part);
    }
  }
  EXPECT_EQ(call("read", "'.gitattributes', lfs => true, start => 2, length => 3"), "bin");
  EXPECT_EQ(call("read", "'absent', missing_ok => true, lfs => true"), kNull);
  EXPECT_EQ(state("read", "'a.bin', start => -1"), "22023");
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly_lfs_objects('acme/site')"), 6);
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(LargeFiles, APointerIsWhatGitLfsTakesForOne) {
  const std::string pointer = db.value(sql("write_lfs", "$1"), Bytea{content});
  const auto with = [&](const std::string& from, const std::string& to) {
    return std::regex_replace(pointer, std::regex(from), to);
  };
  for (const std::string& text :
       {with("\n", "\r\n"), with("\n$", ""), with("\n", "\n\n"), with("git-lfs.github", "hawser.github"),
        with("oid", "ext-0-a sha256:" + oid + "\noid"), with("v1", "v2"), with("sha256", "sha1"),
        with("size ", "size -"), with("size", "more 1\nsize"), pointer + "x\n", "\xef\xbb\xbf" + pointer,
        with(":.", ":")}) {
    db.exec(sql("commit", "'Edit', jsonb_build_object('a.bin', $1::text)"), text);
    const bool is_pointer = git.try_git({"lfs", "pointer", "--check", "--stdin"}, text).ok();
    EXPECT_TRUE(read_lfs(db, "acme/site", "a.bin") == (is_pointer ? content : text)) << text;
  }
}

TEST_F(LargeFiles, ComeInChunksAreCheckedAndShareTheTransaction) {
  const auto feed = [&](size_t start, size_t size) {
    return db.sqlstate(sql("feed", "$1, lfs => true"), Bytea{Bytes(content).substr(start, size)});
  };
  db.exec("BEGIN");
  feed(0, 10);
  feed(10, 50'000);
  EXPECT_THAT(db.value(sql("write_lfs", "$1, $2"), Bytea{content.substr(50'010)}, oid), HasSubstr(oid));
  EXPECT_EQ(lfs_pages(db), 13);
  db.exec("ROLLBACK");
  EXPECT_EQ(db.sqlstate(sql("write_lfs", "$1, $2"), Bytea{content.substr(1)}, oid), "22023");
  EXPECT_EQ(state("write_lfs", "'x', 'ABC'"), "22023");

  db.exec("SET branchly.max_lfs_size = '64kB'");
  EXPECT_EQ(feed(0, 70'000), "54000");
  EXPECT_EQ(db.sqlstate(sql("write_lfs", "$1"), Bytea{content}), "54000");
  EXPECT_EQ(db.sqlstate(sql("expect_lfs", "$1, 9223372036854775807"), oid), "54000");
  call("alter_repo", "archived => true");
  EXPECT_EQ(state("write_lfs", "'x'"), "VC003");
  EXPECT_EQ(lfs_pages(db), 0);
}

TEST_F(LargeFiles, AreStoredOnceInATenantAndAHashAloneGivesNothing) {
  db.exec("SELECT branchly_create_repo('acme/other'), branchly_create_repo('globex/site')");
  const int64_t before = size_of("acme");
  const std::string pointer = db.value(sql("write_lfs", "$1"), Bytea{content});
  for (const char* repo : {"acme/other", "globex/site"}) {
    EXPECT_EQ(db.value("SELECT branchly_expect_lfs($1, $2, 100000)", repo, oid), "t");
    db.exec("SELECT branchly_commit($1, 'Guess', jsonb_build_object('a.bin', $2::text))", repo, pointer);
    EXPECT_EQ(db.sqlstate("SELECT branchly_read($1, 'a.bin', lfs => true)", repo), "42704");
    EXPECT_EQ(db.sqlstate("SELECT branchly_lfs_stream($1, $2)", repo, oid), "42704");
    EXPECT_THAT(problems(repo), ElementsAre(Row{"lfs", oid}));
    db.exec("SELECT branchly_write_lfs($1, $2)", repo, Bytea{content});
    EXPECT_GT(size_of(repo), 100'000);
  }
  EXPECT_EQ(lfs_pages(db), 2 * 13);
  EXPECT_NEAR(size_of("acme") - before, 100'000, 1000);

  db.exec("SELECT branchly_set_quota('acme', 150000)");
  edit("main", "small");
  EXPECT_EQ(db.sqlstate(sql("write_lfs", "$1"), Bytea{noise(60'000, 2)}), "54000");
  call("delete_repo", "true");
  EXPECT_EQ(read_lfs(db, "acme/other", "a.bin"), content);
  db.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos()");
  EXPECT_EQ(
      db.value("SELECT (SELECT count(*) FROM branchly.pages) + (SELECT count(*) FROM branchly.lfs_usage)"),
      "0");
}

TEST_F(LargeFiles, GoWithForksAndComeBackWithAMerge) {
  commit_lfs(db, "acme/site", "a.bin", content);
  call("write_lfs", "'never committed'");
  db.exec(sql("gc"));
  db.exec(
      "SELECT branchly_fork('acme/site', 'acme/fork'), branchly_fork('acme/site', 'acme/sha1', 'sha1'),"
      " branchly_fork('acme/site', 'globex/fork')");
  for (const char* repo : {"acme/fork", "acme/sha1", "globex/fork"}) {
    EXPECT_EQ(read_lfs(db, repo, "a.bin"), content);
    EXPECT_THAT(db.column("SELECT oid FROM branchly_lfs_objects($1)", repo), ElementsAre(oid));
  }
  EXPECT_EQ(lfs_pages(db), 2 * 13 + 1);

  commit_lfs(db, "acme/fork", "merged.bin", "merged");
  commit_lfs(db, "globex/fork", "left.bin", "left behind");
  commit_lfs(db, "globex/fork", "picked.bin", "picked");
  call("merge", "'main', source_repo => 'acme/fork'");
  call("cherry_pick", "'main', source_repo => 'globex/fork'");
  db.exec("SELECT branchly_delete_repo(repo, true) FROM branchly_repos() WHERE repo <> 'acme/site'");
  EXPECT_EQ(read_lfs(db, "acme/site", "merged.bin"), "merged");
  EXPECT_EQ(read_lfs(db, "acme/site", "picked.bin"), "picked");
  EXPECT_EQ(db.sqlstate(sql("lfs_stream", "$1"), lfs_oid("left behind")), "42704");
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(LargeFiles, GoWithDumpsAndMigrationsButNotWithABundle) {
  db.exec("SELECT branchly_create_repo('globex/site')");
  commit_lfs(db, "globex/site", "a.bin", "theirs");
  commit_lfs(db, "acme/site", "a.bin", content);
  db.exec("SELECT branchly_fork('acme/site', 'acme/fork'), branchly_lock_file('acme/site', 'a.bin')");
  Database restored;
  Environment env = db.env();
  env["PGOPTIONS"] = "-c branchly.tenant=acme";
  psql(restored, output_of({"pg_dump", "--data-only", "--table=branchly.*"}, {.env = env}));
  Database moved;
  const auto migrate = [&] {
    output_of({"build/branchly", "migrate", "--from", db.conninfo(), "--to", moved.conninfo(), "--tenant",
               "acme", "--prune"});
  };
  migrate();
  for (Database* copy : {&restored, &moved}) {
    EXPECT_EQ(read_lfs(*copy, "acme/fork", "a.bin"), content);
    EXPECT_EQ(lfs_pages(*copy), 13);
    EXPECT_EQ(copy->value("SELECT size_bytes FROM branchly_usage('acme/site')"),
              std::to_string(size_of("acme/site")));
    EXPECT_EQ(copy->value("SELECT path FROM branchly_file_locks('acme/site')"), "a.bin");
  }
  EXPECT_THAT(run_branchly(db, {"export", "acme/site", "-"}).err, HasSubstr("only the pointers"));

  call("delete_repo", "true");
  migrate();
  EXPECT_EQ(read_lfs(moved, "acme/fork", "a.bin"), content);
  db.exec("SELECT branchly_delete_repo('acme/fork', true), branchly_create_repo('acme/last')");
  migrate();
  EXPECT_EQ(lfs_pages(moved), 0);
}

TEST_F(LargeFiles, MaintenanceFreesWhatNoKeptCommitPointsAt) {
  commit_lfs(db, "acme/site", "a.bin", "an old version");
  commit_lfs(db, "acme/site", "a.bin", "the tip");
  call("branch", "'kept'");
  commit_lfs(db, "acme/site", "a.bin", content);
  call("branch", "'main', 'kept', force => true");
  const auto stored = [&] { return db.number("SELECT count(*) FROM branchly_lfs_objects('acme/site')"); };
  call("write_lfs", "'expected'");
  call("write_lfs", "'forgotten'");
  db.exec(sql("gc"));
  EXPECT_EQ(stored(), 5);

  // The reflog still keeps the commit, and a client has just been told that it need not send the other.
  db.exec("UPDATE branchly.lfs_objects SET stored_at = '2001-01-01'");
  EXPECT_EQ(db.value(sql("expect_lfs", "$1, 8"), lfs_oid("expected")), "f");
  db.exec(sql("gc"));
  EXPECT_EQ(stored(), 4);
  EXPECT_GT(db.number("SELECT freed_bytes FROM branchly_gc('acme/site', '0')"), 100'000);
  EXPECT_EQ(lfs_pages(db), 2);
  EXPECT_EQ(call("read", "'a.bin', 'main~', lfs => true"), "an old version");
  EXPECT_THAT(problems(), IsEmpty());
}

TEST_F(LargeFiles, PruningSparesWhatACommitUnderWayPointsAt) {
  const std::string pointer = db.value(sql("write_lfs", "$1"), Bytea{content});
  db.exec("BEGIN");
  db.exec(sql("commit", "'Add', jsonb_build_object('a.bin', $1::text)"), pointer);
  Connection collector = db.connect();
  auto collected = std::async(std::launch::async, [&] { return collector.sqlstate(sql("gc", "'0'")); });
  ASSERT_TRUE(eventually([&] {
    return db.connect().value("SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1",
                              collector.backend_pid()) == "Extension";
  }));
  db.exec("COMMIT");
  EXPECT_EQ(collected.get(), "00000");
  EXPECT_EQ(read_lfs(db, "acme/site", "a.bin"), content);
}

TEST_F(LargeFiles, DamageIsReportedAndNeverServed) {
  commit_lfs(db, "acme/site", "a.bin", content);
  for (const char* damage :
       {"UPDATE branchly.pages SET data = set_byte(data, 5, get_byte(data, 5) # 1) WHERE number = 3",
        "DELETE FROM branchly.pages WHERE number = 12"}) {
    db.exec(concat("BEGIN; ", damage));
    EXPECT_THAT(problems(), ElementsAre(Row{"lfs", oid}));
    EXPECT_EQ(state("read", "'a.bin', lfs => true"), "XX001");
    db.exec("ROLLBACK");
  }
}

}  // namespace branchly::test::large_files_test
