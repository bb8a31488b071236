#include <gmock/gmock.h>

#include "base/bytes.hpp"
#include "support/pg/database.hpp"
#include "support/random_history.hpp"

namespace branchly::test::log_test {

using testing::ElementsAre;

void load(Connection& db, const GitRepo& git) {
  db.exec("SELECT branchly_create_repo('t/r', initial_commit => false)");
  db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle()});
}

// A tangled history with skewed clocks. Half of it is in a pack; the rest is loose, outside any graph.
struct Log : testing::Test {
  Log() {
    make_history(git, {.seed = 4, .commits = 60});
    db.exec("SELECT branchly_create_repo('t/r', initial_commit => false)");
    db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle({"c35"})});
    Arguments had = {"^c35"};
    for (int i = 1; i < 60; ++i) {
      Arguments revisions = had;
      revisions.push_back("c" + std::to_string(i));
      db.exec("SELECT branchly_unpack('t/r', $1)", Bytea{git.pack(revisions)});
      had.push_back("^c" + std::to_string(i));
    }
    db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle()});
    db.exec("SELECT branchly_alter_repo('t/r', default_branch => 'main')");
    // With generation numbers Git's ranges are exact whatever the clocks say.
    git.git({"commit-graph", "write", "--reachable"});
  }

  Row git_log(Arguments arguments) const {
    arguments.insert(arguments.begin(), {"--literal-pathspecs", "log", "--format=%H"});
    return split(git.git(arguments));
  }

  GitRepo git{ObjectFormat::sha1};
  Database db;
};

TEST_F(Log, ListsWhatGitListsForEachPath) {
  ASSERT_GT(db.number("SELECT count(*) FROM branchly.objects WHERE type = 1"), 5);
  EXPECT_EQ(db.column("SELECT oid FROM branchly_log('t/r')"), git_log({"main"}));
  for (const std::string& path : split(git.git({"ls-tree", "-rtz", "--name-only", "main"}), '\0')) {
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log('t/r', path => $1)", path),
              git_log({"main", "--", path}))
        << path;
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log('t/r', path => $1, first_parent => true)", path),
              git_log({"--first-parent", "main", "--", path}))
        << path;
  }
}

TEST_F(Log, GivesEachEntryTheCommitThatGitGivesIt) {
  for (const std::string& directory :
       db.column("SELECT path FROM branchly_files('t/r') WHERE type = 'tree' UNION SELECT ''")) {
    const Rows rows = db.rows("SELECT path, oid FROM branchly_last_commits('t/r', $1)", directory);
    EXPECT_EQ(rows.size(), db.number("SELECT count(*) FROM branchly_files('t/r', $1)", directory));
    for (const Row& row : rows) {
      EXPECT_EQ(Row{row[1]}, git_log({"-1", "main", "--", row[0]})) << row[0];
      EXPECT_THAT(db.column("SELECT oid FROM branchly_last_commits('t/r', $1) WHERE path = $1", row[0]),
                  testing::AnyOf(ElementsAre(), ElementsAre(row[1])));
    }
  }
}

TEST_F(Log, CountsAheadAndBehindAndFindsMergeBases) {
  for (int i = 10; i < 59; i += 4) {
    const std::string a = "c" + std::to_string(i);
    const std::string b = "c" + std::to_string(69 - i);
    // Ancestor sets, since a range is where Git trusts clocks.
    const auto only_in = [&](const std::string& one, const std::string& other) {
      Row commits = git_log({one});
      for (const std::string& id : git_log({other})) std::erase(commits, id);
      return commits;
    };
    EXPECT_EQ(db.row("SELECT * FROM branchly_ahead_behind('t/r', $1, $2)", a, b),
              (Row{std::to_string(only_in(b, a).size()), std::to_string(only_in(a, b).size())}));
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log('t/r', $1)", concat(a, "..", b)), only_in(b, a));
    const Row bases = split(git.try_git({"merge-base", "--all", a, b}).out);
    EXPECT_THAT(bases.empty() ? Row{kNull} : bases,
                testing::Contains(db.value("SELECT branchly_merge_base('t/r', $1, $2)", a, b)));
  }
}

TEST_F(Log, PagesStayPutWhileCommitsArrive) {
  Row paged;
  for (Rows page = db.rows("SELECT oid, cursor FROM branchly_log('t/r', max_count => 7)"); !page.empty();
       page = db.rows("SELECT oid, cursor FROM branchly_log('t/r', max_count => 7, after => $1)",
                      page.back()[1])) {
    for (const Row& row : page) paged.push_back(row[0]);
    db.exec("SELECT branchly_commit('t/r', 'Meanwhile', allow_empty => true)");
  }
  EXPECT_EQ(paged, git_log({"main"}));
  EXPECT_EQ(db.sqlstate("SELECT branchly_log('t/r', after => 'nonsense')"), "22023");
}

TEST(LogOptions, RangesDatesAndFollowAgreeWithGit) {
  GitRepo git;
  int64_t time = kTime;
  const auto commit = [&](const Files& files) {
    git.set_time(time += 60);
    git.commit("Change", files);
  };
  std::string text;
  for (int i = 0; i < 40; ++i) text += "line " + std::to_string(i) + "\n";
  commit({{"old.txt", text}, {"other", "1"}});
  commit({{"old.txt", text += "more\n"}});
  git.git({"checkout", "-qb", "side"});
  commit({{"other", "2"}});
  git.git({"checkout", "-q", "main"});
  git.remove("old.txt");
  commit({{"dir/new.txt", text += "moved\n"}});
  commit({{"copy.txt", text + "copied\n"}});
  git.set_time(time += 60);
  git.git({"merge", "-q", "side", "-m", "Merge"});
  commit({{"dir/new.txt", text + "last\n"}});
  git.git({"checkout", "-q", "side"});
  commit({{"other", "3"}});
  git.git({"checkout", "-q", "main"});
  Database db;
  load(db, git);

  const std::pair<const char*, const char*> cases[] = {
      {"'side..main'", "side..main"},
      {"'side..'", "side.."},
      {"'main...side'", "main...side"},
      {"'main~3..main', 'other'", "main~3..main -- other"},
      {"'main...side', 'other'", "main...side -- other"},
      {"since => to_timestamp(1700000180), until => to_timestamp(1700000300)",
       "--since=1700000180 --until=1700000300"},
      {"first_parent => true, max_count => 4", "--first-parent -4"},
      {"path => 'dir/'", "-- dir/"},
      {"path => 'dir/new.txt', follow => true", "--follow -- dir/new.txt"},
      {"path => 'copy.txt', follow => true", "--follow -- copy.txt"}};
  for (const auto& [ours, gits] : cases) {
    const Row expected = split(git.shell(std::string("git log --format=%H ") + gits));
    EXPECT_FALSE(expected.empty()) << gits;
    EXPECT_EQ(db.column(std::string("SELECT oid FROM branchly_log('t/r', ") + ours + ")"), expected) << gits;
  }
}

TEST(LogOptions, ShowsAMessageInItsDeclaredEncodingAsGitDoes) {
  const GitRepo git;
  git.git({"-c", "i18n.commitEncoding=ISO-8859-1", "commit", "-q", "--allow-empty", "-F", "-"}, "caf\xe9\n");
  git.git({"tag", "-am", "Release", "v1"});
  Database db;
  load(db, git);
  EXPECT_EQ(db.row("SELECT message, tags FROM branchly_log('t/r')"),
            (Row{git.git({"log", "--format=%B"}) + "\n", "{v1}"}));
}

TEST(LogOptions, TheFirstPageReadsAsLittleOfALongHistoryAsOfAShortOne) {
  Database db;
  const auto pages_read = [&](int commits) {
    const GitRepo git(ObjectFormat::sha1, GitRepo::Layout::bare);
    std::string stream;
    for (int i = 0; i < commits; ++i)
      stream += "commit refs/heads/main\ncommitter A <a> " + std::to_string(kTime + i) + " +0000\ndata 0\n";
    git.git({"fast-import", "--quiet"}, stream);
    const std::string repo = "t/r" + std::to_string(commits);
    db.exec("SELECT branchly_unbundle(branchly_create_repo($1, initial_commit => false), $2)", repo,
            Bytea{git.bundle()});
    Connection cold = db.connect();
    cold.exec("BEGIN");
    EXPECT_EQ(cold.number("SELECT count(*) FROM branchly_log($1, max_count => 50)", repo), 50);
    return cold.number("SELECT pg_stat_get_xact_numscans('branchly.pages_pkey'::regclass)");
  };
  // At worst each commit's id is on a page of its own.
  EXPECT_LT(pages_read(40'000), pages_read(200) + 70);
}

}  // namespace branchly::test::log_test
