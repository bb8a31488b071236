// Attributes, white space, mailmaps and ignored commits, against git in a work tree.
#include "base/text.hpp"
#include "compare/history/git_blame.hpp"
#include "support/pg/site.hpp"
#include "unit/git/diff/random_files.hpp"

namespace branchly::test::work_tree_test {

constexpr std::pair<const char*, const char*> kSpaceOptions[] = {{"none", ""},
                                                                 {"eol", "ignore-space-at-eol"},
                                                                 {"change", "ignore-space-change"},
                                                                 {"all", "ignore-all-space"}};

struct AsInAWorkTree : Site {
  template <size_t Size>
  std::string any(const char* const (&choices)[Size]) {
    return choices[random.below(Size)];
  }

  std::string path() {
    return any({"", "", "a/", "a/b/", "c d/"}) + std::to_string(random.below(40)) +
           any({".txt", ".lock", ".c", ""});
  }

  std::string attribute_lines() {
    std::string text;
    for (int line = 0; line < 9; ++line) {
      text += any({"*", "*.txt", "*.lock", "*.[ct]*", "/1*", "?", "a/**", "**/b/2*", "b", "b/", "a/*.c",
                   "\"c d/*\"", "!*.c", "# *", "[attr]mine", "[attr]binary"});
      for (size_t count = 1 + random.below(2); count > 0; --count) {
        text += any({" ", "\t"}) + any({"-merge",
                                        "merge",
                                        "!merge",
                                        "merge=union",
                                        "merge=binary",
                                        "merge=other",
                                        "binary",
                                        "mine",
                                        "-mine",
                                        "-diff",
                                        "diff",
                                        "!diff",
                                        "conflict-marker-size=12",
                                        "conflict-marker-size=x",
                                        "text",
                                        "text=auto",
                                        "-text",
                                        "eol=crlf",
                                        "crlf",
                                        "export-ignore",
                                        "-export-ignore",
                                        "b@d"});
      }
      text += any({"\n", "\n", "\r\n"});
    }
    return text;
  }

  Files attribute_files() {
    return {{".gitattributes", attribute_lines()},
            {"a/.gitattributes", attribute_lines()},
            {"a/b/.gitattributes", attribute_lines()}};
  }

  std::string respaced(Bytes text) {
    std::string result;
    for (const char c : text) {
      if (is_blank(c) && random.one_in(12)) result += any({" ", "\t", "\r"});
      if (c != ' ' || !random.one_in(25)) result += c;
    }
    return result;
  }

  Files edited(Files files) {
    for (auto& [name, text] : files) {
      if (!random.one_in(4)) text = random.edited(text, 1 + random.below(2), 2, 50);
      if (random.one_in(2)) text = random.saved(respaced(text), random.one_in(3));
    }
    return files;
  }

  Files texts(size_t count) {
    Files files;
    while (files.size() < count)
      files[path()] =
          (random.one_in(20) ? std::string(1, '\0') : "") + random.lines(8 + random.below(25), 50);
    return files;
  }

  // Stores every file as it is, whatever its attributes.
  std::string commit(const Files& files) {
    git.write(".git/info/attributes", "* -text\n");
    std::string id = git.commit("Edit", files);
    git.remove(".git/info/attributes");
    return id;
  }

  void start_round(const std::string& branch) const {
    git.git({"checkout", "-qf", "--orphan", branch});
    git.git({"rm", "-qrf", "--ignore-unmatch", "."});
  }

  static Arguments with(Arguments command, Bytes prefix, Bytes option) {
    if (!option.empty()) command.insert(command.begin() + 1, concat(prefix, option));
    return command;
  }

  RandomFiles random;
};

TEST_F(AsInAWorkTree, MergesWithAttributesAndWhiteSpaceOptions) {
  for (size_t round = 0; round < 8; ++round) {
    const auto [level, option] = kSpaceOptions[round % 4];
    const bool normalizes = round >= 4 && round % 2 == 0;
    const std::string ours = "ours" + std::to_string(round);
    const std::string theirs = "theirs" + std::to_string(round);
    start_round(theirs);
    const Files base = texts(50);
    commit(base);
    commit(attribute_files());
    git.git({"branch", ours});
    commit(edited(base));
    git.git({"checkout", "-qf", ours});
    const std::string tip = commit(edited(base));
    git.git({"push", "-q", kSiteUrl, ours, theirs});

    // To git, a file that is not normalized has local changes, and one that is missing has none.
    for (const auto& [name, text] : base) git.remove(name);
    const Arguments command = with({"merge", "--no-commit", theirs}, "-X", option);
    ASSERT_THAT(git.try_git(with(command, "-X", normalizes ? "renormalize" : "")).out,
                testing::HasSubstr("CONFLICT"));
    const std::string conflicted = git.git({"diff", "--name-only", "--diff-filter=U"});
    const std::string more =
        concat(", ignore_whitespace => '", level, "', \"normalize\" => ", normalizes ? "true" : "false");
    EXPECT_EQ(db.column(sql("conflicts", "$1, $2" + more).replace(7, 1, "path"), theirs, ours),
              split(conflicted));
    const std::string merged = db.value(sql("merge", "$1, $2, favor => 'markers'" + more), theirs, ours);
    const std::string listed =
        git.git({"ls-tree", "-r", "--format=%(objectname) %(path)", "AUTO_MERGE"}) + "\n";
    const Rows files = db.rows(
        "SELECT path, content, oid FROM branchly_files('acme/site', rev => $1, recursive => true, "
        "with_content => true)",
        merged);
    ASSERT_EQ(files.size(), split(listed).size());
    for (const Row& file : files) {
      if (listed.find(concat(file[2], " ", file[0], "\n")) != std::string::npos) continue;
      std::string expected = git.git_bytes({"cat-file", "blob", "AUTO_MERGE:" + file[0]});
      for (size_t at = 0; (at = expected.find("< HEAD", at)) != std::string::npos;)
        expected.replace(at + 2, 4, ours);
      ASSERT_EQ(file[1], expected) << file[0] << " in round " << round;
    }
    git.git({"reset", "-q", "--hard", tip});
  }
}

TEST_F(AsInAWorkTree, AnEmptyBinaryFileHasOnlyAHeader) {
  start_round("empty");
  const std::string before = commit(Files{{".gitattributes", "* binary\n"}});
  const std::string after = commit(Files{{"empty", ""}, {"full", "text\n"}});
  git.git({"push", "-q", kSiteUrl, "HEAD"});
  for (const auto& [from, to] : {std::pair(before, after), std::pair(after, before)}) {
    EXPECT_EQ(db.value("SELECT string_agg(patch, '') FROM branchly_diff('acme/site', $1, $2)", from, to),
              git.git_bytes({"diff", "--abbrev=7", from, to}));
  }
}

TEST_F(AsInAWorkTree, ComparesSearchesAndArchivesWithAttributes) {
  for (size_t round = 0; round < 4; ++round) {
    const auto [level, option] = kSpaceOptions[round];
    start_round("round" + std::to_string(round));
    const Files base = texts(60);
    const std::string before = commit(base);
    commit(edited(base));
    const std::string after = commit(attribute_files());
    git.git({"push", "-q", kSiteUrl, "HEAD"});
    for (const char* context : {"0", "3"}) {
      EXPECT_EQ(db.value("SELECT string_agg(patch, '') FROM branchly_diff('acme/site', $1, $2, context => "
                         "$3, ignore_whitespace => $4)",
                         before, after, context, level),
                escape_text(git.git_bytes(
                    with({"diff", "--abbrev=7", concat("-U", context), before, after}, "--", option))));
    }
    if (round == 0) {
      // A NUL is never searched, whatever the attribute says.
      Row searched = split(git.git({"grep", "-I", "-l", "line"}));
      std::erase_if(searched,
                    [&](const std::string& name) { return git.read(name).find('\0') != std::string::npos; });
      EXPECT_EQ(
          db.column(
              "SELECT DISTINCT path COLLATE \"C\" FROM branchly_grep('acme/site', 'line', $1) ORDER BY 1",
              after),
          searched);
    }
    const auto listed = [](const std::string& tar) { return output_of({"tar", "-t"}, {.input = tar}); };
    EXPECT_EQ(listed(db.value(sql("archive", "$1"), after)), listed(git.git_bytes({"archive", after})));
  }
}

TEST_F(AsInAWorkTree, NormalizesWhatSqlWritesAsGitAddDoes) {
  db.exec(sql("alter_repo", "\"normalize\" => true"));
  check_out();
  Files files = texts(80);
  for (int round = 0; round < 4; ++round) {
    Files written = round % 2 == 0 ? attribute_files() : Files();
    for (auto& [name, text] : files)
      written[name] =
          random.saved(text += random.one_in(9) ? any({"\r", "\x01", "\x1a"}) : "more\n", !random.one_in(4));
    Row names;
    Row ids;
    for (const auto& [name, text] : written) {
      names.push_back(name);
      ids.push_back(db.value(sql("write_blob", "$1"), Bytea{text}));
    }
    git.commit("Write", written);
    const std::string made = db.value(
        "SELECT branchly_commit('acme/site', 'Write', jsonb_agg(jsonb_build_object('path', p, 'oid', o))) "
        "FROM unnest($1::text[], $2::text[]) AS f (p, o)",
        names, ids);
    ASSERT_EQ(id(made + "^{tree}"), git.id("HEAD^{tree}").hex()) << round;
  }
}

TEST_F(AsInAWorkTree, BlamesPastWhiteSpaceAndIgnoredCommits) {
  Files files;
  for (const char* name : {"a", "b", "c", "d"}) files[name] = random.lines(60, 100'000);
  Row ignored;
  const auto edit_all = [&] {
    // Lines long enough to be found elsewhere in the file.
    for (auto& [name, text] : files = edited(files)) {
      for (size_t at = 0; (at = text.find("line ", at + 1)) != std::string::npos;)
        text.insert(at += 4, random.one_in(9) ? any({"s of Text", "\nrest"}) : "");
    }
    const std::string made = commit(files);
    if (random.one_in(2)) ignored.push_back(made);
  };
  for (int round = 0; round < 4; ++round) {
    edit_all();
    git.git({"branch", "-f", "side"});
    edit_all();
    git.git({"checkout", "-q", "side"});
    edit_all();
    git.git({"checkout", "-q", "main"});
    git.git({"merge", "-q", "--no-commit", "-sours", "side"});
  }
  edit_all();
  std::string list = "# Reformatting\n\n" + std::string(64, 'a') + "\n";
  for (const std::string& made : ignored) list += made + " # why\r\n";
  commit({{".git-blame-ignore-revs", list}});
  load();
  for (const auto& [name, text] : files) {
    const auto blamed = [&, name = name](Bytes more) {
      return db.rows(concat(kSelectBlamedLines, "branchly_blame('acme/site', $1, ", more, ")"), name);
    };
    EXPECT_EQ(blamed("ignore_whitespace => 'all'"), blame_by_git(git, {"-w", name}));
    EXPECT_EQ(blamed("ignore_revs_file => '.git-blame-ignore-revs'"),
              blame_by_git(git, {"--ignore-revs-file=.git-blame-ignore-revs", name}));
    EXPECT_EQ(
        blamed("ignore_revs => '{main~}', ignore_whitespace => 'all', first_line => 9, last_line => 30"),
        blame_by_git(git, {"--ignore-rev=main~", "-w", "-L9,30", name}));
  }
  EXPECT_EQ(state("blame", "'a', ignore_revs_file => 'b'"), "22023");
  EXPECT_EQ(state("blame", "'a', ignore_revs => '{nothing}'"), "42704");
}

TEST_F(AsInAWorkTree, MapsNamesOnRequest) {
  std::string map;
  for (int line = 0; line < 25; ++line)
    map += any({"", "", "Proper ", "Other Name", "# "}) + any({"<a@x>", "<B@x>", "<new@x>", "<>"}) +
           any({"", " <a@x>", " <C@X> no", " ann <b@x>", "Bob<c@x>", " <>"}) + any({"\n", "\r\n"});
  std::string lines;
  for (const char* name : {"Ann", "bob"}) {
    for (const char* email : {"A@x", "b@x", "c@x", "d@x"}) {
      git.set_env("GIT_AUTHOR_NAME", name);
      git.set_env("GIT_AUTHOR_EMAIL", email);
      git.set_env("GIT_COMMITTER_EMAIL", email);
      git.commit("Edit", {{"f", lines += concat(name, email, "\n")}, {".mailmap", map}});
    }
  }
  load();
  const std::string people =
      "SELECT concat_ws('|', author_name, author_email, committer_name, committer_email) FROM ";
  const Row proper = split(git.git({"log", "--format=%aN|%aE|%cN|%cE"}));
  EXPECT_NE(proper, split(git.git({"log", "--format=%an|%ae|%cn|%ce"})));
  EXPECT_EQ(db.column(people + "branchly_log('acme/site', mailmap => true)"), proper);
  EXPECT_EQ(db.column(people + "branchly_log('acme/site')"),
            split(git.git({"log", "--format=%an|%ae|%cn|%ce"})));
  EXPECT_EQ(db.value(people + "branchly_get_commit('acme/site', 'main~', mailmap => true)"), proper[1]);
  EXPECT_EQ(db.column("SELECT oid FROM branchly_log('acme/site', author => 'Proper|new', mailmap => true)"),
            split(git.git({"log", "-E", "--author=Proper|new", "--format=%H"})));
  EXPECT_EQ(
      db.column("SELECT author_name || author_email FROM branchly_blame('acme/site', 'f', mailmap => true)"),
      split(git.git({"log", "--reverse", "--format=%aN%aE"})));
  EXPECT_EQ(
      db.value("SELECT author_name FROM branchly_last_commits('acme/site', '.mailmap', mailmap => true)"),
      git.git({"log", "--format=%aN", ".mailmap"}));
}

}  // namespace branchly::test::work_tree_test
