// Choosing files and commits: pathspecs, filters, searches and revisions, beside git.
#include "support/pg/site.hpp"
#include "support/random_history.hpp"

namespace branchly::test::selecting_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Selecting : Site {
  Selecting() {
    git.shell(R"(
      n=0
      save() { git add -A; GIT_COMMITTER_DATE="$((1700000000 + (n += 1))) +0000" git commit -q --author="$1" -m "$2" -m "${3:-}"; }
      mkdir -p src/lib docs; seq 20 >src/a.js; printf 'a.c\nabc\n\nword words\nA.C' >docs/x.md; save 'Ann <ann@a.org>' 'Start it'
      git tag -am v1 v1; git checkout -qb side; echo 7 >src/lib/b.js; save 'Bob <bob@b.org>' 'Add a lib' 'Fixes #12: really'
      git checkout -qb lone; echo x >>docs/x.md; save 'Bob <bob@a.org>' '!Lone a..b {x}'
      git checkout -q main; mkdir src/lib; echo 17 >src/lib/c.css; save 'Ann <ann@a.org>' 'Fix the style'
      git merge -q --no-commit side 2>/dev/null; save 'Cy <cy@c.org>' Merge; git mv src/a.js top.js; save 'Ann <ann@a.org>' Move
      git tag of-tree main^{tree}; git tag light side)");
    load();
  }
  Row lines(const std::string& command) const { return split(git.shell(command + " || true")); }
  Row select(Bytes what, Bytes function, Bytes arguments) {
    return db.column(concat("SELECT ", what, " FROM (", sql(function, arguments), ") f"));
  }
};

TEST_F(Selecting, PathspecsWorkOnLogDiffGrepAndFiles) {
  for (const std::string specs : {"'*.js'", "'src',':!*.css'", "':!src'", "':(glob)src/*.js','docs/'",
                                  "':(glob)**/lib/*'", "':(icase)DOCS'", "'absent*'"}) {
    SCOPED_TRACE(specs);
    std::string shell = " -- " + specs;
    std::replace(shell.begin(), shell.end(), ',', ' ');
    const std::string paths = "paths => ARRAY[" + specs + "]";
    EXPECT_EQ(select("oid", "log", paths), lines("git rev-list main" + shell));
    EXPECT_EQ(select("path", "diff", "'v1', 'main', " + paths),
              lines("git diff --name-only v1 main" + shell));
    EXPECT_EQ(select("path", "files", paths), lines("git ls-files" + shell));
    EXPECT_EQ(select("path || ':' || line || ':' || content", "grep", "'7|c', " + paths),
              lines("git grep -nE '7|c'" + shell));
  }
  EXPECT_THAT(select("path", "files", "'src', paths => '{*.js}'"), ElementsAre("src/lib/b.js"));
  EXPECT_EQ(state("log", "paths => '{top.js}', follow => true"), "22023");
}

TEST_F(Selecting, APatternInPathIsPointedToPaths) {
  for (const std::string& query : {sql("log", "path => '*.js'"), sql("diff", "'main', path => '*.js'")}) {
    EXPECT_THAT(db.rows(query), IsEmpty());
    EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("paths =>")));
  }
  for (const std::string& query : {sql("files", "'*.js'"), sql("grep", "'x', path => '*.js'")})
    EXPECT_THAT(db.error(query).hint, HasSubstr("paths =>"));
}

TEST_F(Selecting, TheLogFiltersAndPagesAsGitDoes) {
  for (const auto& [ours, theirs] : std::vector<std::pair<std::string, std::string>>{
           {"author => '^Ann'", "--author=^Ann main"},
           {"author => 'a.org>$', all_refs => true", "--author='a.org>$' --all"},
           {"grep => '^Fix'", "--grep=^Fix main"},
           {"grep => 'fix', author => 'BOB', ignore_case => true", "-i --grep=fix --author=BOB main"},
           {"grep => 'a..b', fixed_strings => true, all_refs => true", "-F --grep=a..b --all"},
           {"all_refs => true", "--all"},
           {"'^side', all_refs => true", "--all ^side"},
           {"'main~^!'", "main~^!"},
           {"'main~^@'", "main~^@"},
           {"'main~^-'", "main~^-"},
           {"'main~^-2'", "main~^-2"},
           {"'main lone ^v1'", "main lone ^v1"},
           {"'main^{/Add a}..lone'", "'main^{/Add a}..lone'"},
           {"':/Lone a..b'", "lone"}}) {
    const Row expected = lines("git rev-list " + theirs);
    ASSERT_THAT(expected, testing::Not(IsEmpty())) << theirs;
    EXPECT_EQ(select("oid", "log", ours), expected) << ours;
    Row paged;
    for (Rows page = {{"", ""}}; !page.empty();) {
      page = db.rows("SELECT oid, cursor FROM (" +
                         sql("log", ours + ", max_count => 1, after => nullif($1, '')") + ") f",
                     page[0][1]);
      if (!page.empty()) paged.push_back(page[0][0]);
    }
    EXPECT_EQ(paged, expected) << ours;
  }
  const Row before = lines("git rev-list --all --skip=1");
  const std::string cursor = select("cursor", "log", "all_refs => true").at(0);
  edit("side", "later");
  EXPECT_EQ(select("oid", "log", "all_refs => true, after => '" + cursor + "'"), before);
  EXPECT_THAT(select("oid", "log", "'v1^@'"), IsEmpty());
}

TEST_F(Selecting, GrepTakesFixedStringsAndContext) {
  const auto expect_same = [&](const std::string& ours, const std::string& theirs) {
    EXPECT_EQ(select("path || ':' || line || ':' || content", "grep", ours),
              lines("git grep -n " + theirs + R"( | sed -E '/^--$/d; s/-([0-9]+)-/:\1:/')"))
        << ours;
  };
  expect_same("'a.c', fixed_strings => true", "-F a.c");
  expect_same("'a.c', fixed_strings => true, ignore_case => true, context => 1", "-iF -C1 a.c");
  expect_same("'(', fixed_strings => true", "-F '('");
  for (const std::string context : {"1", "2", "30"})
    expect_same("'^(1|7|11|20)$', context => " + context, "-C" + context + " -E '^(1|7|11|20)$'");
  expect_same(R"('\yword\y')", "-w word");
  db.exec(sql("grep", R"('\\b[\b]')"));
  EXPECT_THAT(db.take_notices(), IsEmpty());
  EXPECT_THAT(db.rows(sql("grep", R"('\bword\b')")), IsEmpty());
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("backspace")));
}

TEST_F(Selecting, RevisionsResolveAsInGit) {
  for (const std::string& revision :
       Row{"main:top.js", "main:", "v1:src/", "main~^2:src/lib/b.js", "main^{tree}:docs", ":/Add", ":/^Fix",
           ":/#12: r", ":/!!Lone", ":/!-^[A-Z]", "main^{/Fix}", "main^{/t{1} }~0:src", "lone^{/!-Lone}~",
           "main^{/}", git.git({"describe"}), git.git({"describe", "--long", "v1"}) + ":docs"})
    EXPECT_EQ(id(revision), git.git({"rev-parse", revision})) << revision;
  EXPECT_EQ(id("tag:v1:docs"), id("v1:docs"));
  EXPECT_EQ(call("read_text", "'lib/b.js', 'main:src'"), "7\n");
  EXPECT_EQ(select("path", "diff", "'main~^-2'"), lines("git diff --name-only main~^-2"));
  EXPECT_EQ(select("path", "diff", "'side^!'"), lines("git diff --name-only side^!"));
  for (const char* absent : {"main:absent", "main:top.js/", ":/absent", "main^{/Lone}", "v1-1-gfffffff"})
    EXPECT_EQ(db.sqlstate(sql("resolve", "$1"), absent), "42704") << absent;
  for (const char* odd : {"main^!", "main^@", ":top.js", ":/(", ":/!x", "main^{/x", "main@{u}"})
    EXPECT_EQ(db.sqlstate(sql("resolve", "$1"), odd), "22023") << odd;
}

TEST_F(Site, RefsThatContainACommitAndLogsOfPatternsAreGitsOnARandomHistory) {
  make_history(git, {.seed = 5, .commits = 50});
  load();
  for (const std::string commit : {"c1", "c9", "c20", "c33", "c49", "v1"}) {
    EXPECT_EQ(db.column("SELECT name FROM branchly_branches('acme/site', $1)", commit),
              split(git.git({"branch", "--format=%(refname:short)", "--contains", commit})));
    EXPECT_EQ(db.column("SELECT name FROM branchly_tags('acme/site', $1)", commit),
              split(git.git({"tag", "--contains", commit})));
  }
  db.exec(sql("gc"));
  for (const std::string& path : split(git.git({"ls-tree", "-r", "--name-only", "main"}))) {
    const Row specs = {path.substr(0, path.size() - 1) + "*", ":!*1"};
    EXPECT_EQ(db.column("SELECT oid FROM branchly_log('acme/site', paths => $1)", specs),
              split(git.git({"rev-list", "main", "--", specs[0], specs[1]})))
        << specs[0];
  }
}

}  // namespace branchly::test::selecting_test
