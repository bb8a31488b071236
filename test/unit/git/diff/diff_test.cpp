#include <gtest/gtest.h>

#include "base/interrupt.hpp"
#include "compare/loaded_repo.hpp"
#include "git/diff/line_diff.hpp"
#include "git/diff/tree_diff.hpp"
#include "unit/git/diff/random_files.hpp"

namespace branchly {

void PrintTo(const LineChange& change, std::ostream* out) {
  *out << change.removed.begin << ".." << change.removed.end << " > " << change.added.begin << ".."
       << change.added.end;
}

namespace test {
namespace {

using Changes = LineChanges;

std::map<std::string, Changes> parse_patch(const std::string& patch) {
  std::map<std::string, Changes> files;
  Changes* changes = nullptr;
  uint32_t old_line = 0;
  uint32_t new_line = 0;
  // An empty range is numbered after the line before it.
  const auto first_line = [](const std::string& range) {
    return static_cast<uint32_t>(std::stoul(range.substr(1)) - (range.ends_with(",0") ? 0 : 1));
  };
  for (const std::string& line : split(patch)) {
    if (line.starts_with("+++ b/")) {
      changes = &files[line.substr(6)];
    } else if (line.starts_with("@@")) {
      old_line = first_line(split(line, ' ')[1]);
      new_line = first_line(split(line, ' ')[2]);
    } else if (line.starts_with(' ')) {
      ++old_line;
      ++new_line;
    } else if ((line.starts_with('-') && !line.starts_with("--- ")) || line.starts_with('+')) {
      if (changes->empty() || changes->back().removed.end != old_line) {
        changes->push_back({{old_line, old_line}, {new_line, new_line}});
      }
      ++(line[0] == '-' ? old_line : new_line);
      changes->back().removed.end = old_line;
      changes->back().added.end = new_line;
    }
  }
  return files;
}

class LineDiffTest : public testing::Test {
 protected:
  void add(const std::string& old_text, const std::string& new_text) {
    const std::string path = std::to_string(before_.size());
    before_[path] = {old_text};
    after_[path] = {new_text};
  }

  void expect_as_git(const std::vector<DiffOptions>& settings, bool context = true) {
    History history;
    history.commit(before_);
    history.commit(after_);
    const GitRepo& repo = history.import();
    for (const DiffOptions& options : settings) {
      const char* algorithm =
          options.algorithm == DiffAlgorithm::myers ? "--diff-algorithm=myers" : "--histogram";
      const char* heuristic = options.indent_heuristic ? "--indent-heuristic" : "--no-indent-heuristic";
      auto expected = parse_patch(
          repo.git({"diff", context ? "-U1" : "-U0", algorithm, heuristic, history.id(0), history.id(1)}));
      ASSERT_GT(expected.size(), before_.size() / 2);
      for (const auto& [path, version] : before_) {
        Bytes old_text = version.content;
        Bytes new_text = after_[path].content;
        if (!context) drop_common_tail(old_text, new_text);
        ASSERT_EQ(diff_texts(old_text, new_text, options), expected[path])
            << path << ' ' << algorithm << ' ' << heuristic;
      }
    }
  }

  RandomFiles random_;

 private:
  Snapshot before_;
  Snapshot after_;
};

TEST_F(LineDiffTest, HunksFallWhereGitPutsThem) {
  for (int round = 0; round < 400; ++round) {
    const size_t kinds = size_t{2} << random_.below(9);
    const std::string text = random_.lines(random_.below(random_.one_in(8) ? 500 : 40), kinds);
    const std::string edited =
        random_.edited(text, 1 + random_.below(6), random_.one_in(4) ? 40 : 5, 4 * kinds);
    const bool crlf = random_.one_in(8);
    add(random_.saved(text, crlf), random_.saved(edited, crlf));
  }
  expect_as_git({{DiffAlgorithm::myers, true},
                 {DiffAlgorithm::myers, false},
                 {DiffAlgorithm::histogram, true},
                 {DiffAlgorithm::histogram, false}});
}

TEST_F(LineDiffTest, CostlyDiffsTakeGitsShortCuts) {
  add(random_.lines(1500, 40), random_.lines(1200, 40));
  add(random_.lines(1500, 6), random_.lines(300, 6));
  expect_as_git({{DiffAlgorithm::myers}, {DiffAlgorithm::histogram}});
}

// Git guesses from long runs only in files of over 65,000 lines together.
TEST_F(LineDiffTest, LongFilesAreCutAtLongRuns) {
  const std::string text = random_.lines(36'000, 3000);
  add(text, random_.edited(text, 500, 8, 3000));
  expect_as_git({{DiffAlgorithm::myers}});
}

TEST_F(LineDiffTest, DroppingTheTailMatchesADiffWithoutContext) {
  for (int round = 0; round < 60; ++round) {
    const std::string head = random_.lines(30, 5);
    const std::string tail = random_.lines(100 + random_.below(300), 3);
    add(head + tail, random_.edited(head, 3, 4, 5) + tail);
  }
  expect_as_git({{}}, false);
}

TEST(LineDiff, CopesWithAHugeLineAndWithAMillionLines) {
  const std::string line(size_t{10} << 20, 'x');
  const std::string many(1'000'000, '\n');
  EXPECT_EQ(diff_texts(line, line + "y"), (Changes{{{0, 1}, {0, 1}}}));
  EXPECT_EQ(diff_texts(many + "a\n", many, {DiffAlgorithm::histogram}),
            (Changes{{{1'000'000, 1'000'001}, {1'000'000, 1'000'000}}}));
}

TEST(LineDiff, StopsWhenInterruptedAndCanBeUsedAgain) {
  LineDiffer differ;
  Lines before;
  Lines after;
  differ.table().split("a\nb\nc\nd\n", before);
  differ.table().split("b\na\nd\nc\n", after, before);
  static const volatile std::sig_atomic_t pending = 1;
  for (const DiffAlgorithm algorithm : {DiffAlgorithm::myers, DiffAlgorithm::histogram}) {
    const Changes expected = differ.diff(before.view(), after.view(), {algorithm});
    interrupt_source = {&pending, [] { throw std::runtime_error("cancelled"); }};
    EXPECT_THROW(differ.diff(before.view(), after.view(), {algorithm}), std::runtime_error);
    interrupt_source = {};
    EXPECT_EQ(differ.diff(before.view(), after.view(), {algorithm}), expected);
  }
}

TEST(LineDiff, OnlyAnEarlyNulMakesAFileBinary) {
  EXPECT_TRUE(is_binary(std::string(7999, 'x') + '\0'));
  EXPECT_FALSE(is_binary(std::string(8000, 'x') + '\0'));
}

std::string name_status(const FileChange& change) {
  if (change.is_rename()) {
    const std::string percent = std::to_string(1000 + similarity_percent(change.similarity)).substr(1);
    return concat("R", percent, "\t", change.old_path, "\t", change.path, "\n");
  }
  const bool same_type = change.old_item.mode == change.new_item.mode ||
                         (is_regular(change.old_item.mode) && is_regular(change.new_item.mode));
  return concat(!change.old_item   ? "A"
                : !change.new_item ? "D"
                : same_type        ? "M"
                                   : "T",
                "\t", change.path, "\n");
}

TEST(TreeDiff, ChangesAndRenamesAreGits) {
  RandomFiles random;
  random.ends_every_line = git_is_newer();
  History history;
  std::vector<size_t> commits;
  for (int round = 0; round < 80; ++round) {
    const Snapshot before = random.tree(25);
    commits.push_back(history.commit(random.changed(before, 20), {history.commit(before)}));
  }
  const GitRepo& repo = history.import();
  std::string input;
  for (const size_t commit : commits) input += history.id(commit) + '\n';
  LoadedRepo loaded(repo);
  ObjectStore store = loaded.open();
  CommitGraph graph(store);

  const auto expect_as_git = [&](const Arguments& flags, const RenameOptions& options, Bytes within) {
    Arguments command{"diff-tree", "--stdin", "-r", "--always", "--name-status"};
    command.insert(command.end(), flags.begin(), flags.end());
    std::string listed;
    for (const size_t number : commits) {
      const CommitRef commit =
          graph.ref(ObjectId::parse(history.id(number), repo.format()).value_or(ObjectId()));
      ChangedFiles changes(store, graph.tree(graph.parents(commit)[0]), graph.tree(commit),
                           RepoPath::parse(within), options);
      listed += history.id(number) + '\n';
      while (const FileChange* change = changes.next()) listed += name_status(*change);
    }
    EXPECT_EQ(listed, repo.git_bytes(command, input));
  };
  expect_as_git({"-M"}, {}, ".");
  expect_as_git({"-M20%"}, {.threshold = kIdentical / 5}, ".");
  expect_as_git({"-M", "-l6", "--no-rename-empty"}, {.limit = 6, .pair_empty_files = false}, ".");
  expect_as_git({"-M", "--", "a/b"}, {}, "a/b");
}

}  // namespace
}  // namespace test
}  // namespace branchly
