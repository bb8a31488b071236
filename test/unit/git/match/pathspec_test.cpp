#include "git/match/pathspec.hpp"

#include <gmock/gmock.h>

#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::pathspec_test {

TEST(Pathspec, ChoosesTheFilesThatGitDoes) {
  const GitRepo git;
  for (const char* path :
       {"a.js", "A.JS", "b.md", "ab", "a-b", "[x].js", "x.js", "*", "a]", "src/a.js", "src/b.md",
        "src/ab/a.js", "src/ab/b/b.md", "srcs/b", "b/src/a.js", "b/b/b", "b/1"})
    git.write(path, "");
  git.commit("Files");
  const std::vector<std::string> files = split(git.git({"ls-files"}));
  const std::vector<std::string> magic = {
      "",           "",   "",   ":(glob)",         ":(glob)", ":(icase)",
      ":(literal)", ":!", ":^", ":(exclude,glob)", ":/",      ":(top,glob,icase)"};
  const std::vector<std::string> parts = {"*",           "*",      "**",    "**",       "*.js",   "a*",
                                          "*b",          "?",      "??",    "src",      "b",      "ab",
                                          "a.js",        "[ab]*",  "[!a]*", "[a-c].md", "[x].js", "\\*",
                                          "[[:digit:]]", "a[]-]*", "[a",    "s*c*",     "SRC"};
  Dice dice(1);
  size_t partial = 0;
  for (int round = 0; round < 600; ++round) {
    Arguments specs(1 + dice() % 5 / 3);
    for (std::string& spec : specs) {
      spec = magic[dice() % magic.size()] + parts[dice() % parts.size()];
      while (dice() % 5 < 2) spec += "/" + parts[dice() % parts.size()];
      if (dice() % 12 == 0) spec += "/";
    }
    const Pathspec paths({}, specs);
    std::vector<std::string> chosen;
    for (const std::string& file : files) {
      bool is_reached = true;
      for (size_t slash = 0; (slash = file.find('/', slash + 1)) != std::string::npos;)
        is_reached &= paths.may_match_under(file.substr(0, slash));
      if (is_reached && paths.matches(file, FileMode::file)) chosen.push_back(file);
    }
    // A second start keeps Git from cutting the first one's directory off each exclusion too.
    specs.insert(specs.begin(), {"ls-files", "--"});
    if (std::any_of(specs.begin() + 2, specs.end(), [](Bytes spec) {
          return !spec.starts_with(":!") && !spec.starts_with(":^") && !spec.starts_with(":(ex");
        }))
      specs.emplace_back("absent");
    EXPECT_EQ(chosen, split(git.git(specs))) << testing::PrintToString(specs);
    partial += !chosen.empty() && chosen != files ? 1 : 0;
  }
  EXPECT_GT(partial, 150U);
}

TEST(Pathspec, RefusesWhatItCannotHonour) {
  const auto failure = [](const std::string& spec) {
    return failure_of([&] { Pathspec({}, {&spec, 1}); }).substr(0, 5);
  };
  for (const char* spec : {"", "/a", "../a", ":(glob", ":(nope)a", ":(glob,literal)a"})
    EXPECT_EQ(failure(spec), "22023") << spec;
  EXPECT_EQ(failure(":(attr:text)a"), "0A000");
  EXPECT_EQ(failure(std::string(1 << 20, 'a')), "54000");
}

TEST(Pathspec, ManyStarsDoNotTakeExponentialTime) {
  std::string pattern;
  for (int i = 0; i < 200; ++i) pattern += "*a";
  for (const bool by_part : {false, true})
    EXPECT_FALSE(Glob(pattern + "b", {by_part}).matches(std::string(2000, 'a')));
}

}  // namespace branchly::test::pathspec_test
