// What SQL writes is what git would have written, and what git wrote survives SQL.
#include <gtest/gtest.h>

#include "support/git.hpp"
#include "support/pg/database.hpp"
#include "support/random_history.hpp"

namespace branchly::test::git_agreement_test {

void create_empty(Connection& db, const std::string& repo, ObjectFormat format) {
  db.exec("SELECT branchly_create_repo($1, object_format => $2, initial_commit => false)", repo,
          format_name(format));
}

TEST(GitAgreement, TheOpeningExampleRunsAsWritten) {
  Database db({.extension = false});
  db.exec("CREATE EXTENSION branchly");
  db.exec("SELECT branchly_create_repo('acme/site')");
  db.exec(
      R"(SELECT branchly_commit('acme/site', 'Add config', '{"config/app.json": "{\"debug\": false}\n"}'))");
  db.exec("SELECT branchly_branch('acme/site', 'draft')");
  db.exec(
      R"(SELECT branchly_commit('acme/site', 'Add a page', '{"index.md": "# Hello\n"}', branch => 'draft'))");
  db.exec("SELECT branchly_merge('acme/site', 'draft')");
  db.exec("SELECT branchly_tag('acme/site', 'v1')");
  EXPECT_EQ(db.value("SELECT branchly_read_text('acme/site', 'index.md', 'v1')"), "# Hello\n");
  const GitRepo clone = GitRepo::from_bundle(db.value("SELECT branchly_bundle('acme/site')"));
  EXPECT_EQ(clone.read("config/app.json"), "{\"debug\": false}\n");
  EXPECT_TRUE(clone.try_git({"fsck", "--strict"}).ok());
}

// Makes the same random edits through branchly_commit and in git's index.
class TwinEditor {
 public:
  TwinEditor(Connection& db, ObjectFormat format, unsigned seed)
      : db_(db),
        git_(format),
        repo_(concat("t/", format_name(format), "-", std::to_string(seed))),
        random_(seed) {
    create_empty(db, repo_, format);
  }

  void commit_and_compare() {
    std::string files;
    Arguments deletions;
    index_lines_.clear();
    touched_.clear();
    for (size_t edits = 1 + below(4); edits > 0; --edits) {
      const std::string entry = random_edit(deletions);
      if (!entry.empty()) files += concat(files.empty() ? "" : ",", entry);
    }
    const auto [zone, offset] = pick<std::pair<const char*, const char*>>({{"UTC", "+0000"},
                                                                           {"Asia/Kathmandu", "+0545"},
                                                                           {"Pacific/Marquesas", "-0930"},
                                                                           {"Etc/GMT-14", "+1400"}});
    const int64_t time = kTime + static_cast<int64_t>(below(1'000'000));
    const auto message = pick<std::string>({"Plain", "Ends\n", "Two\n\nparts  \n\n", "# caf\xc3\xa9"});

    git_.set_time(time, offset);
    git_.git({"update-index", "-z", "--index-info"}, index_lines_);
    Arguments commit = {"commit-tree", git_.git({"write-tree"})};
    if (!tip_.empty()) commit.insert(commit.end(), {"-p", tip_});
    tip_ = git_.git(commit, message.ends_with('\n') ? message : message + '\n');

    db_.exec("SELECT set_config('timezone', $1, false)", zone);
    ASSERT_EQ(db_.value("SELECT branchly_commit($1, $2, files => $3, delete => $4, author => $5, "
                        "at => to_timestamp($6), allow_empty => true)",
                        repo_, message, "[" + files + "]", deletions, kAuthor, time),
              tip_)
        << repo_ << ": " << files << ", deleting " << testing::PrintToString(deletions);
  }

 private:
  struct File {
    std::string mode;
    std::string id;
  };

  size_t below(size_t bound) { return random_() % bound; }
  template <typename T>
  T pick(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }

  // The names sort differently as files and as directories.
  std::string random_path() {
    std::string path;
    for (size_t depth = 1 + below(3); depth > 0; --depth)
      path += pick<std::string>({"a", "a.b", "a-", "a0", "B c", "\xc3\xa9"}) + (depth > 1 ? "/" : "");
    return path;
  }
  static bool within(const std::string& path, const std::string& top) {
    return (path + '/').starts_with(top + '/');
  }
  static bool overlap(const std::string& a, const std::string& b) { return within(a, b) || within(b, a); }
  bool is_free(const std::string& path) const {
    return std::none_of(files_.begin(), files_.end(),
                        [&](const auto& file) { return overlap(file.first, path); });
  }
  // One commit's edits stay apart, so that their order does not matter.
  bool claim(const std::string& path) {
    if (std::any_of(touched_.begin(), touched_.end(),
                    [&](const auto& other) { return overlap(other, path); }))
      return false;
    touched_.push_back(path);
    return true;
  }
  void put(const std::string& path, const File& file) {
    files_[path] = file;
    index_lines_ += concat(file.mode, " ", file.id, "\t", path) + '\0';
  }
  std::map<std::string, File> take(const std::string& top) {
    std::map<std::string, File> taken;
    for (const auto& [path, file] : files_) {
      if (within(path, top)) taken[path] = file;
    }
    for (const auto& [path, file] : taken) {
      files_.erase(path);
      index_lines_ += concat("0 ", file.id, "\t", path) + '\0';
    }
    return taken;
  }

  std::string write(const std::string& path) {
    const std::string content = std::to_string(below(50));
    const size_t kind = below(5);
    const std::string kept = files_.contains(path) ? files_[path].mode : "100644";
    put(path, {kind == 0   ? "100755"
               : kind == 1 ? "120000"
                           : kept,
               git_.git({"hash-object", "-w", "--stdin"}, content)});
    const char* flag = kind == 0 ? R"(,"executable":true)" : kind == 1 ? R"(,"symlink":true)" : "";
    return concat(R"({"path":")", path, R"(","content":")", content, "\"", flag, "}");
  }

  // Returns an entry for "files", or nothing.
  std::string random_edit(Arguments& deletions) {
    const std::string fresh = random_path();
    const size_t kind = files_.empty() ? 0 : below(8);
    if (kind < 3) return is_free(fresh) && claim(fresh) ? write(fresh) : "";
    std::string old = std::next(files_.begin(), static_cast<ptrdiff_t>(below(files_.size())))->first;
    if (kind >= 5 && below(3) == 0) old = old.substr(0, old.rfind('/'));
    if (!claim(old)) return "";
    if (kind == 3) return write(old);
    if (kind == 4) {
      const bool executable = files_[old].mode != "100755";
      put(old, {executable ? "100755" : "100644", files_[old].id});
      return concat(R"({"path":")", old, R"(","executable":)", executable ? "true" : "false", "}");
    }
    if (kind == 5) {
      take(old);
      deletions.push_back(old);
      return below(2) == 0 ? write(old + "/a") : "";
    }
    if (!is_free(fresh) || !claim(fresh)) return "";
    for (const auto& [path, file] : take(old)) put(fresh + path.substr(old.size()), file);
    return concat(R"({"path":")", fresh, R"(","move_from":")", old, "\"}");
  }

  Connection& db_;
  GitRepo git_;
  std::string repo_;
  Dice random_;
  std::map<std::string, File> files_;
  std::string tip_;
  std::string index_lines_;
  Arguments touched_;
};

TEST(GitAgreement, RandomEditsGiveTheCommitIdsOfGit) {
  Database db;
  unsigned seed = 0;
  for (const ObjectFormat format : kBothFormats) {
    for (int history = 0; history < 3; ++history) {
      TwinEditor editor(db, format, ++seed);
      for (int step = 0; step < 40; ++step) ASSERT_NO_FATAL_FAILURE(editor.commit_and_compare());
    }
  }
}

TEST(GitAgreement, AMergeAndAnAnnotatedTagHaveTheIdsOfGit) {
  Database db;
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    git.commit("Base", {{"list", "a\nb\nc\nd\ne\n"}});
    git.git({"checkout", "-qb", "side"});
    git.commit("Side", {{"list", "A\nb\nc\nd\ne\n"}, {"new", "1"}});
    git.git({"checkout", "-q", "main"});
    git.commit("Main", {{"list", "a\nb\nc\nd\nE\n"}});
    const std::string repo = concat("t/", format_name(format));
    create_empty(db, repo, format);
    db.exec("SELECT branchly_unbundle($1, $2)", repo, Bytea{git.bundle()});
    git.git({"merge", "side"});
    git.git({"tag", "-m", "Release", "v1"});
    EXPECT_EQ(db.value("SELECT branchly_merge($1, 'side', author => $2, at => to_timestamp($3))", repo,
                       kAuthor, kTime),
              git.id("main").hex());
    EXPECT_EQ(
        db.value("SELECT branchly_tag($1, 'v1', message => 'Release', author => $2, at => to_timestamp($3))",
                 repo, kAuthor, kTime),
        git.id("v1").hex());
  }
}

TEST(GitAgreement, AGeneratedHistorySurvivesARoundTripInLittleMoreSpace) {
  // Large enough that the first pages of the empty tables and indexes do not decide the ratio.
  Dice dice(1);
  std::string stream;
  for (int commit = 0; commit < 600; ++commit) {
    const std::string content = noise(dice, 5000);
    stream += concat("commit refs/heads/main\ncommitter ", kAuthor, " ", std::to_string(kTime + commit),
                     " +0000\ndata 2\nm\nM 100644 inline d", std::to_string(commit % 7), "/f",
                     std::to_string(commit % 90), "\ndata 5000\n", content, "\n");
  }
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format, GitRepo::Layout::bare);
    git.git({"fast-import", "--quiet"}, stream);
    git.git({"branch", "old", "main~100"});
    git.git({"tag", "-m", "Release", "v1", "main~7"});
    Environment env = Server::shared().env();
    env.insert(git.env().begin(), git.env().end());
    const RunResult result = run({"test/compare/round-trip", git.path()}, {.env = env});
    EXPECT_TRUE(result.ok()) << result.out << result.err;
  }
}

TEST(GitAgreement, BytesThatAreNotUtf8AreShownEscapedAndKept) {
  GitRepo git;
  git.set_env("GIT_AUTHOR_NAME", "Ren\xe9");
  // With no encoding that could be converted from, and none that git would correct it to.
  git.git({"config", "i18n.commitEncoding", "x-unknown"});
  git.commit("caf\xe9", {{"d\xff/f\xe9", "content"}});
  git.git({"branch", "b\xe9"});
  Database db;
  create_empty(db, "t/r", git.format());
  db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle()});

  const std::string shown = git.git({"ls-files"});
  EXPECT_EQ(db.value("SELECT path FROM branchly_files('t/r', recursive => true)"), shown);
  EXPECT_EQ(
      db.value(
          "SELECT branchly_read('t/r', $1, rev => name) FROM branchly_branches('t/r') WHERE NOT is_default",
          shown),
      "content");
  EXPECT_EQ(db.row("SELECT author_name, message FROM branchly_log('t/r')"), (Row{"Ren\\xe9", "caf\\xe9\n"}));
  EXPECT_EQ(db.value("SELECT $1::jsonb->>'repo'",
                     db.error("SELECT branchly_read('t/r', $1)", R"("no\377")").detail),
            "t/r");
  const GitRepo clone = GitRepo::from_bundle(db.value("SELECT branchly_bundle('t/r')"), {"--mirror"});
  EXPECT_EQ(clone.git({"show-ref"}), git.git({"show-ref"}));
}

TEST(GitAgreement, ALatin1DatabaseStoresUtf8) {
  const GitRepo git;
  const std::string id = git.commit("caf\xc3\xa9", {{"\xc3\xa9", "\xc3\xbc"}});
  Database db({.encoding = "LATIN1"});
  db.exec("SET client_encoding = 'UTF8'");
  create_empty(db, "t/r", git.format());
  EXPECT_EQ(db.value("SELECT branchly_commit('t/r', $1, $2, author => $3, at => to_timestamp($4))",
                     "caf\xc3\xa9", "{\"\xc3\xa9\": \"\xc3\xbc\"}", kAuthor, kTime),
            id);
  EXPECT_EQ(db.row("SELECT path, branchly_read_text('t/r', path) FROM branchly_files('t/r')"),
            (Row{"\xc3\xa9", "\xc3\xbc"}));
  EXPECT_NE(db.error("SELECT branchly_read('t/r', $1)", "\xc3\xb1").message.find("\xc3\xb1"),
            std::string::npos);

  // LATIN1 has no euro sign.
  const std::string euro = "\xe2\x82\xac";
  git.commit(euro, {{euro, euro}});
  db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle()});
  const std::string shown = db.value("SELECT path FROM branchly_files('t/r') WHERE size = 3");
  EXPECT_EQ(shown, R"("\342\202\254")");
  EXPECT_EQ(db.value("SELECT branchly_read('t/r', $1)", shown), euro);
  EXPECT_EQ(db.sqlstate("SELECT branchly_read_text('t/r', $1)", shown), "22023");
  EXPECT_EQ(db.value("SELECT message FROM branchly_get_commit('t/r', 'HEAD')"), "\\xe2\\x82\\xac\n");
}

}  // namespace branchly::test::git_agreement_test
