#include <gtest/gtest.h>

#include "compare/merge_oracle.hpp"
#include "git/diff/tree_diff.hpp"
#include "unit/git/diff/random_files.hpp"

namespace branchly::test {
namespace {

// Git's answer names a path as both file and directory, or a version with no content.
bool is_malformed(const MergeOutcome& git) {
  const std::vector<std::string> paths = git.conflicted_paths();
  for (const std::string& path : paths) {
    if (std::any_of(paths.begin(), paths.end(), [&](Bytes other) { return other.starts_with(path + '/'); }))
      return true;
  }
  return std::any_of(git.stages.begin(), git.stages.end(),
                     [](Bytes stage) { return stage.starts_with("000000"); });
}

// The conflicts that we report where Git loses content. Each has a test among the merge cases.
bool departs_from_git(ObjectStore& store, const MergePair& pair, const Conflict& conflict) {
  CommitGraph graph(store);
  const auto item = [&](Bytes commit, Bytes path) {
    return store.find_path(
        graph.tree(graph.ref(ObjectId::parse(commit, store.format()).value_or(ObjectId()))), path);
  };
  const TreeItem ours = item(pair.ours, conflict.path);
  const TreeItem theirs = item(pair.theirs, conflict.path);
  if (conflict.type == ConflictType::add_add) return ours == theirs;
  if (conflict.type == ConflictType::file_location) return conflict.base.path == conflict.path;
  const Bytes old_path = Bytes(conflict.path).substr(0, conflict.path.find('~'));
  return old_path != conflict.path && !item(pair.ours, old_path).is_directory() &&
         !item(pair.theirs, old_path).is_directory() && conflict.type != ConflictType::distinct_types;
}

class RandomMergeTest : public testing::Test {
 protected:
  void add(const Snapshot& base, const Snapshot& ours, const Snapshot& theirs) {
    const size_t root = history_.commit(base);
    tips_.push_back({history_.commit(ours, {root}), history_.commit(theirs, {root})});
  }

  void expect_as_git() {
    const GitRepo& repo = history_.import();
    std::vector<MergePair> pairs;
    pairs.reserve(tips_.size());
    for (const auto& [ours, theirs] : tips_) pairs.push_back({history_.id(ours), history_.id(theirs)});
    LoadedRepo loaded(repo);
    const auto expected = merge_by_git(repo, pairs);
    size_t compared = 0;
    for (size_t at = 0; at < pairs.size(); ++at) {
      ObjectStore store = loaded.open();
      const MergeResult result = merge_by_engine(store, pairs[at]);
      const std::optional<MergeOutcome>& git = expected[at];
      const auto departs = [&](const Conflict& conflict) {
        return departs_from_git(store, pairs[at], conflict);
      };
      if (!git || is_malformed(*git) ||
          std::any_of(result.conflicts.begin(), result.conflicts.end(), departs))
        continue;
      ++compared;
      EXPECT_EQ(outcome_of(result), *git)
          << describe(repo, pairs[at]) << "ours:\n"
          << list(store, result.tree) << "git's:\n"
          << repo.git({"ls-tree", "-r", "--format=%(objectname) %(path)", git->tree});
    }
    EXPECT_GT(compared, pairs.size() * 9 / 10);
  }

  static std::string list(ObjectStore& store, const ObjectId& tree) {
    std::string listed;
    for (ChangedFiles changes(store, {}, tree); const FileChange* file = changes.next();)
      listed += concat(file->new_item.id.hex(), " ", file->path, "\n");
    return listed;
  }

  static std::string describe(const GitRepo& repo, const MergePair& pair) {
    return repo.git({"log", "--graph", "--raw", "-M", "--format=%h", pair.ours, pair.theirs}) + '\n' +
           repo.try_git({"merge-tree", "--name-only", "--allow-unrelated-histories", pair.ours, pair.theirs})
               .out;
  }

  // Many files, whose lines both sides edit.
  void add_edited_texts() {
    Snapshot base;
    Snapshot ours;
    Snapshot theirs;
    for (int file = 0; file < 150; ++file) {
      const std::string path = std::to_string(file);
      const size_t kinds = size_t{2} << random_.below(8);
      const std::string text = random_.lines(random_.below(random_.one_in(10) ? 400 : 30), kinds);
      const std::string shared = random_.edited(text, random_.below(3), 3, kinds);
      const bool crlf = random_.one_in(3);
      base[path] = {random_.saved(text, crlf)};
      for (Snapshot* side : {&ours, &theirs}) {
        (*side)[path] = {
            random_.saved(random_.edited(shared, random_.below(4), 4, kinds), crlf != random_.one_in(12))};
      }
    }
    base["binary"] = {std::string("\0base", 5)};
    ours["binary"] = {std::string("\0ours", 5)};
    theirs["binary"] = {std::string("\0theirs", 7)};
    base["link"] = {"base", FileMode::symlink};
    ours["link"] = {"ours", FileMode::symlink};
    theirs["link"] = {"theirs", FileMode::symlink};
    add(base, ours, theirs);
  }

  RandomFiles random_;
  History history_;
  std::vector<std::array<size_t, 2>> tips_;
};

TEST_F(RandomMergeTest, LinesMergeAsInGit) {
  for (int round = 0; round < 3; ++round) add_edited_texts();
  expect_as_git();
}

TEST_F(RandomMergeTest, FavorsAndTheBaseInMarkersAreGits) {
  add_edited_texts();
  const GitRepo& repo = history_.import();
  const MergePair pair{history_.id(1), history_.id(2)};
  LoadedRepo loaded(repo);
  ObjectStore store = loaded.open();

  for (const auto& [favor, flag] : {std::pair(Favor::ours, "-Xours"), std::pair(Favor::theirs, "-Xtheirs")}) {
    repo.git({"checkout", "-q", pair.ours});
    repo.git({"merge", flag, "-m", "Merge", pair.theirs});
    EXPECT_EQ(outcome_of(merge_by_engine(store, pair, {.favor = favor})),
              (MergeOutcome{true, repo.id("HEAD^{tree}").hex(), {}}));
  }
  repo.write(".git/info/attributes", "* merge=union\n");
  EXPECT_EQ(outcome_of(merge_by_engine(store, pair, {.favor = Favor::both})),
            merge_by_git(repo, {&pair, 1})[0]);
  repo.remove(".git/info/attributes");

  repo.git({"config", "merge.conflictStyle", "diff3"});
  const MergeOptions with_base{.base_label = repo.git({"rev-parse", "--short", history_.id(0)}),
                               .show_base = true};
  EXPECT_EQ(outcome_of(merge_by_engine(store, pair, with_base)), merge_by_git(repo, {&pair, 1})[0]);
}

// With other seeds, a few merges in 10,000 differ because Git drops files beside a renamed directory.
TEST_F(RandomMergeTest, TreesMergeAsInGit) {
  for (int round = 0; round < 250; ++round) {
    const Snapshot base = random_.tree(2 + random_.below(12));
    const Snapshot shared = random_.changed(base, random_.one_in(4) ? 2 : 0);
    add(base, random_.changed(shared, 1 + random_.below(5)), random_.changed(shared, 1 + random_.below(5)));
  }
  expect_as_git();
}

// Three lines of work that keep merging each other, under clocks that are wrong.
TEST_F(RandomMergeTest, CrissCrossHistoriesMergeAsInGit) {
  for (int round = 0; round < 50; ++round) {
    std::vector<Snapshot> trees(3, random_.tree(6));
    std::vector<size_t> heads(3, history_.commit(trees[0]));
    for (size_t level = 0, levels = 2 + random_.below(2); level < levels; ++level) {
      const std::vector<size_t> before = heads;
      for (size_t line = 0; line < 3; ++line) {
        std::vector<size_t> parents{before[line]};
        for (const size_t other : before) {
          if (other != before[line] && !random_.one_in(4)) parents.push_back(other);
        }
        trees[line] = random_.changed(trees[line], 1 + random_.below(2));
        heads[line] =
            history_.commit(trees[line], parents, kTime + static_cast<int64_t>(random_.below(1'000'000)));
      }
    }
    tips_.push_back({heads[0], heads[1]});
  }
  expect_as_git();
}

// Any copy is as good a rename as any other, so only Git's order says which gets the edit.
TEST_F(RandomMergeTest, AnEditFollowsTheSameCopyAsInGit) {
  for (const size_t copies : {2, 5, 40, 60, 250}) {
    const std::string text = random_.lines(20, 1000);
    Snapshot copied;
    while (copied.size() < copies) copied[std::to_string(random_.below(100'000)) + "/file"] = {text};
    add({{"file", {text}}}, copied, {{"file", {text + "more\n"}}});
  }
  expect_as_git();
}

}  // namespace
}  // namespace branchly::test
