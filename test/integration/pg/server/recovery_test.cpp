// A connection goes on after cancels, errors and damaged rows.
#include <chrono>

#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::recovery_test {

using Clock = std::chrono::steady_clock;

int64_t milliseconds_since(Clock::time_point start) {
  return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - start).count();
}

// Two branches of 100 commits over 1,000 files. Each commit on main edits "long" too.
std::string long_history() {
  std::string stream;
  const auto file = [&](const std::string& path, int lines, int edited) {
    stream += concat("M 644 inline ", path, "\ndata <<END\n");
    for (int n = 0; n < lines; ++n)
      stream += concat(path, n == edited ? " edit " : " line ", std::to_string(n), "\n");
    stream += "END\n";
  };
  for (int n = 0; n <= 200; ++n) {
    stream += concat("commit refs/heads/", n % 2 == 0 ? "main" : "side", "\ncommitter A <a@b> ",
                     std::to_string(n), " +0000\ndata 0\n", n == 1 ? "from refs/heads/main\n" : "");
    for (int f = n; f < (n == 0 ? 1000 : n + 1); ++f) file("d/" + std::to_string(f), 100, n % 100);
    if (n % 2 == 0) file("long", 3000, n);
  }
  return stream;
}

TEST(Cancel, StopsEachLongFunctionAndLeavesNoTrace) {
  Database db;
  db.exec("SET branchly.auto_gc = off; SET branchly.cache_size = '256kB'");
  db.exec(
      "SELECT branchly_create_repo(name, initial_commit => false) FROM unnest('{t/r,t/empty}'::text[]) name");
  const std::string stream = long_history();
  db.exec("SELECT branchly_fast_import('t/r', $1)", Bytea{stream});
  const std::string tip = db.value("SELECT branchly_resolve('t/r', 'main')");
  db.exec(
      "CREATE TABLE input AS SELECT $1::bytea AS stream, $2::bytea AS wants, $3::bytea || pack AS push, "
      "pack, "
      "branchly_bundle('t/r') AS bundle, (SELECT jsonb_object_agg(n, n::text) FROM generate_series(1, 5000) "
      "n) AS files "
      "FROM branchly_pack('t/r') pack",
      Bytea{stream}, Bytea{fetch_request(tip)}, Bytea{create_command("refs/heads/main", tip)});
  const char* state = "SELECT branchly_usage('t')::text, array_agg(r ORDER BY r)::text FROM branchly.refs r";
  const Row before = db.row(state);

  for (const char* call : {"commit('t/r', 'Many', files)",
                           "files('t/r', recursive => true, with_content => true)",
                           "log('t/r', path => 'd/999', follow => true)",
                           "last_commits('t/r', 'd')",
                           "diff('t/r', 'main~100', 'main')",
                           "patch('t/r', 'main~100', 'main')",
                           "blame('t/r', 'long')",
                           "grep('t/r', 'x+y')",
                           "merge('t/r', 'side')",
                           "conflicts('t/r', 'side')",
                           "rebase('t/r', 'side', 'main')",
                           "archive('t/r', format => 'zip')",
                           "pack('t/r')",
                           "bundle_stream('t/r')",
                           "upload_pack('t/r', wants)",
                           "unpack('t/empty', pack)",
                           "unbundle('t/empty', bundle)",
                           "receive_pack('t/empty', push)",
                           "fast_import('t/empty', stream)",
                           "gc('t/r', '0')",
                           "fsck('t/r')",
                           "delete_repo('t/r', true)"}) {
    SCOPED_TRACE(call);
    // Ever later, so as to land in each phase. The sleep makes sure that even a late cancel finds a
    // statement.
    int64_t slowest = 0;
    for (const int delay : {1, 4, 16, 64}) {
      db.exec("BEGIN; SET LOCAL statement_timeout = " + std::to_string(delay));
      const auto start = Clock::now();
      EXPECT_EQ(db.sqlstate(concat("SELECT pg_sleep(60 + count(*)) FROM input, branchly_", call)), "57014");
      slowest = std::max(slowest, milliseconds_since(start) - delay);
      db.exec("ROLLBACK");
    }
    std::cout << call << " stopped within " << slowest << " ms\n";
    EXPECT_EQ(db.row(state), before);
  }
  EXPECT_EQ(db.take_notices(), Row{});
  EXPECT_EQ(db.value("SELECT branchly_unbundle('t/empty', bundle) FROM input"), "2");
  db.exec("SELECT branchly_merge('t/r', 'side'), branchly_gc('t/r', '0')");
  sound_copy(db);
}

TEST(Memory, StaysFlatOverAHundredThousandCalls) {
  Database db;
  db.exec(R"(
    SET branchly.cache_size = '256kB';
    SELECT branchly_create_repo('t/r');
    SELECT branchly_commit('t/r', 'Add', '{"a.json": "{\"a\": 1}", "bad.json": "{"}');
    SELECT branchly_tag('t/r', 'v1');
    -- Ten calls a round, half of which fail: in our code, in PostgreSQL's, and under a savepoint of ours.
    CREATE PROCEDURE rounds(count integer, writing boolean) LANGUAGE plpgsql AS $$ BEGIN
      FOR n IN 1..count LOOP
        IF writing THEN PERFORM branchly_commit('t/r', 'Edit', jsonb_build_object('n', n::text)); COMMIT;
        ELSE PERFORM branchly_read_json('t/r', 'a.json'); END IF;
        PERFORM branchly_files('t/r', with_content => true);
        PERFORM branchly_log('t/r', 'v1') LIMIT 1;
        PERFORM branchly_diff('t/r', 'v1~', 'v1');
        PERFORM branchly_pack_stream('t/r', '{v1}') LIMIT 1;
        BEGIN PERFORM branchly_read('t/r', 'missing'); RAISE 'found'; EXCEPTION WHEN undefined_object THEN END;
        BEGIN PERFORM branchly_read_json('t/r', 'bad.json'); RAISE 'parsed'; EXCEPTION WHEN data_exception THEN END;
        BEGIN PERFORM branchly_resolve('t/r', 'main@{never}'); RAISE 'parsed'; EXCEPTION WHEN data_exception THEN END;
        BEGIN PERFORM branchly_grep('t/r', '('); RAISE 'compiled'; EXCEPTION WHEN data_exception THEN END;
        BEGIN
          IF writing THEN PERFORM branchly_unpack('t/r', 'PACK'); ELSE PERFORM branchly_log('t/r', 'v1^{'); END IF;
          RAISE 'taken';
        EXCEPTION WHEN data_exception OR undefined_object THEN END;
      END LOOP;
    END $$)");
  // First in a transaction for each round, and then all in one.
  for (const bool writing : {true, false}) {
    db.exec(concat("CALL rounds(500, ", writing ? "true" : "false", ")"));
    const double before = megabytes_of(db, "RssAnon");
    db.exec(writing ? "CALL rounds(5000, true)" : "BEGIN; CALL rounds(5000, false)");
    const double growth = megabytes_of(db, "RssAnon") - before;
    std::cout << "50,000 calls added " << growth << " MB\n";
    // Twenty bytes a call.
    EXPECT_LT(growth, 1) << writing;
  }
  db.exec("COMMIT");
  EXPECT_EQ(db.take_notices(), Row{});
}

TEST(Damage, IsReportedByReadsAndFoundByFsck) {
  Database db;
  db.exec(R"(
    SET branchly.cache_size = 0;
    SELECT branchly_create_repo('t/r');
    SELECT branchly_commit('t/r', 'Packed', '{"packed": "one"}');
    SELECT branchly_gc('t/r');
    SELECT branchly_commit('t/r', 'Loose', '{"loose": "two"}'))");
  Row damages = {"UPDATE refs SET oid = sha256(oid)",
                 "UPDATE refs SET oid = 'short'",
                 "UPDATE refs SET oid = (SELECT oid FROM objects WHERE type = 3)",
                 "DELETE FROM packs",
                 "UPDATE packs SET objects = objects + 1000",
                 "UPDATE packs SET objects = -1",
                 "UPDATE packs SET entries_size = 13",
                 "UPDATE packs SET entries_size = -1",
                 "UPDATE packs SET index_size = 1",
                 "UPDATE packs SET graph_size = graph_size + 1"};
  for (const char* number : {"1", "2", "3"}) {
    for (const char* change : {"DELETE FROM objects", "UPDATE objects SET content = content || 'x'",
                               "UPDATE objects SET type = 4", "UPDATE objects SET type = 9"})
      damages.push_back(concat(change, " WHERE type = ", number));
    for (const char* change : {"DELETE FROM pages", "UPDATE pages SET data = ''",
                               "UPDATE pages SET data = set_bit(data, 99, 1 - get_bit(data, 99))"})
      damages.push_back(concat(change, " WHERE part + 1 = ", number));
  }
  for (const std::string& damage : damages) {
    SCOPED_TRACE(damage);
    db.exec("BEGIN; SET LOCAL search_path = public, branchly; " + damage + "; SAVEPOINT damaged");
    EXPECT_GT(db.number("SELECT count(*) FROM branchly_fsck('t/r')"), 0);
    const SqlError read = db.error("SELECT branchly_archive('t/r'), branchly_bundle('t/r')");
    EXPECT_EQ(read.sqlstate, "XX001") << read.message;
    // Maintenance must not hide it.
    db.exec("ROLLBACK TO damaged");
    const SqlError gc = db.error("SELECT branchly_gc('t/r', '0')");
    if (gc.sqlstate == "00000") {
      EXPECT_GT(db.number("SELECT count(*) FROM branchly_fsck('t/r')"), 0);
    } else {
      EXPECT_EQ(gc.sqlstate, "XX001") << gc.message;
    }
    db.exec("ROLLBACK");
  }
  sound_copy(db);
}

}  // namespace branchly::test::recovery_test
