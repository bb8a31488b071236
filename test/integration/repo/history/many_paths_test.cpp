// A repository of a few kilobytes whose trees repeat, so that it has very many long paths. V=1 shows what
// each case took.
#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::many_paths_test {

class ManyPaths : public testing::Test {
 protected:
  // Each commit puts the whole tree under two long names. The files' paths take 100 MB, or 500 MB with
  // LEVELS=16.
  void SetUp() override {
    db.exec(R"(SET branchly.auto_gc = off; SELECT branchly_create_repo('t/r');
               SELECT branchly_commit('t/r', 'Leaf', '{"f": "content\n", "key.pem": "private key"}');
               SELECT branchly_branch('t/r', 'leaf'))");
    for (int level = 0; level < levels; ++level) {
      db.exec(
          "SELECT branchly_commit('t/r', 'Double', (SELECT jsonb_agg(jsonb_build_object('path', rpad($1 || "
          "side, "
          "$2::int, 'n'), 'tree', branchly_resolve('t/r', 'main^{tree}'))) FROM unnest('{a,b}'::text[]) AS "
          "side), "
          "ARRAY(SELECT path FROM branchly_files('t/r')))",
          level, levels > 13 ? 250 : 1000);
    }
  }

  // Runs the query in a new backend, which may grow by `megabytes`.
  std::string value(const std::string& sql) {
    Connection connection = db.connect();
    connection.exec(
        "SET branchly.auto_gc = off; SET work_mem = '1MB'; SELECT branchly_resolve('t/r', 'main')");
    const double before = megabytes_of(connection, "VmHWM");
    std::string value = connection.value(sql);
    const double growth = megabytes_of(connection, "VmHWM") - before;
    std::cout << sql << ": " << growth << " MB\n";
    EXPECT_LT(growth, megabytes) << sql;
    return value;
  }

  const int levels = std::getenv("LEVELS") != nullptr ? std::stoi(std::getenv("LEVELS")) : 12;
  const double megabytes = levels > 13 ? 300 : 48;
  Database db;
};

TEST_F(ManyPaths, DiffsHoldLittle) {
  db.exec("ALTER DATABASE " + db.name() + " SET temp_file_limit = '300MB'");
  EXPECT_EQ(value("SELECT status FROM branchly_diff('t/r', 'leaf', 'main', renames => false) LIMIT 1"),
            "added");
  EXPECT_EQ(value("SELECT old_path FROM branchly_diff('t/r', 'leaf', 'main') LIMIT 1"), "f");
  EXPECT_EQ(value("SELECT status FROM branchly_diff('t/r', 'main') LIMIT 1"), "renamed");
  EXPECT_EQ(value("SELECT status FROM branchly_diff_file('t/r', 'f', 'leaf', 'main')"), "renamed");
  EXPECT_EQ(value("SELECT status FROM branchly_changed_files('t/r', NULL, 'main') LIMIT 1"), "added");
  EXPECT_EQ(value("SELECT length(branchly_patch('t/r', 'main', paths => '{*/none}'))"), "0");
}

TEST_F(ManyPaths, SoDoListsSearchesAndHistory) {
  const std::string path = "(SELECT path FROM branchly_files('t/r', recursive => true) LIMIT 1)";
  const std::string commits = std::to_string(levels + 1);
  EXPECT_EQ(value("SELECT count(*) FROM branchly_files('t/r', paths => '{*/none}')"), "0");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_grep('t/r', 'absent')"), "0");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_last_commits('t/r')"), "2");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_log('t/r', paths => '{*.pem}')"), commits);
  EXPECT_EQ(value("SELECT count(*) FROM branchly_log('t/r', path => " + path + ", follow => true)"), commits);
  EXPECT_EQ(value("SELECT summary FROM branchly_blame('t/r', " + path + ")"), "Leaf");
}

TEST_F(ManyPaths, SoDoMaintenanceAndErasure) {
  EXPECT_EQ(value("SELECT count(*) FROM branchly_fsck('t/r')"), "0");
  EXPECT_EQ(value("SELECT packed_objects > 0 FROM branchly_gc('t/r')"), "t");
  EXPECT_EQ(value("SELECT branchly_fork('t/r', 'u/r', object_format => 'sha1')"), "u/r");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_erase('t/r', '{*.pem}') WHERE kind = 'commit'"),
            std::to_string(levels + 1));
  EXPECT_EQ(value("SELECT count(*) FROM branchly_files('t/r', paths => '{*.pem}')"), "0");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_erase('t/r', texts => '{content}') WHERE kind = 'commit'"),
            std::to_string(levels + 1));
  EXPECT_EQ(value("SELECT count(*) FROM branchly_grep('t/r', 'content')"), "0");
}

TEST_F(ManyPaths, SoDoesAZipFileInChunks) {
  EXPECT_EQ(value("SELECT sum(length(chunk)) > 250000000 FROM (SELECT branchly_archive_stream('t/r', format "
                  "=> 'zip') AS chunk) AS chunks"),
            "t");
}

TEST_F(ManyPaths, SoDoMerges) {
  EXPECT_EQ(value("SELECT clean FROM branchly_preview('t/r', 'main', 'main', operation => 'revert')"), "t");
  // Where `f` went matters here, so each of the paths is a candidate.
  db.exec(R"(SELECT branchly_commit('t/r', 'Edit', '{"f": "edited\n"}', branch => 'leaf'))");
  EXPECT_EQ(value("SELECT clean FROM branchly_preview('t/r', 'leaf', 'main')"), "t");
  value("SELECT branchly_cherry_pick('t/r', 'leaf', 'main')");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_grep('t/r', 'edited')"), "1");
  value("SELECT branchly_revert('t/r', 'main~', 'main')");
  EXPECT_EQ(value("SELECT count(*) FROM branchly_files('t/r')"), "2");
}

TEST_F(ManyPaths, SoDoTheGatewaysPages) {
  // These paths are too long to show.
  db.exec("SELECT branchly_branch('t/r', 'long', 'main~" + std::to_string(levels - 5) + "')");
  db.exec(
      "SELECT branchly_commit('t/r', 'Long', jsonb_build_array(jsonb_build_object('path', repeat('x', "
      "500000), "
      "'tree', branchly_resolve('t/r', 'long^{tree}'))), branch => 'long')");
  Gateway gateway(db.conninfo(), {"--no-auth", "--pool-size", "1"});
  for (const char* page :
       {"commit/main", "compare?base=leaf&head=main", "search?q=content", "commit/long", "tree/long"}) {
    const HttpResponse response = gateway.get(concat("/t/r/", page));
    EXPECT_EQ(response.status, 200) << page;
    EXPECT_LT(response.body.size(), 8'000'000) << page;
  }
  EXPECT_LT(megabytes_of(gateway.process().pid(), "VmHWM"), 64);
  const int backend =
      static_cast<int>(db.number("SELECT pid FROM pg_stat_activity WHERE application_name = 'branchly serve' "
                                 "AND datname = current_database()"));
  EXPECT_LT(megabytes_of(backend, "VmHWM"), 64 + megabytes);
}

}  // namespace branchly::test::many_paths_test
