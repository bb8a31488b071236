// Blame and patches on loose objects, which no commit graph or changed-path filter covers.
#include "repo/history/blame.hpp"

#include <gtest/gtest.h>

#include "compare/history/git_blame.hpp"
#include "compare/history/git_diff.hpp"
#include "repo/history/diff.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::blame_test {

class LooseHistory : public testing::Test {
 protected:
  LooseHistory() {
    make_history(git, {.seed = 2});
    engine.copy_loose(git);
    engine.copy_refs(git);
  }

  GitRepo git{ObjectFormat::sha1, GitRepo::Layout::bare};
  EngineRepo engine{ObjectFormat::sha1};
};

TEST_F(LooseHistory, IsBlamedAsGitBlamesIt) {
  Repository& repo = engine.repo();
  size_t lines = 0;
  for (const std::string& entry : split(git.git({"ls-tree", "-r", "main"}))) {
    if (entry.starts_with("160000")) continue;
    const std::string path = entry.substr(entry.find('\t') + 1);
    std::vector<std::vector<std::string>> rows;
    BlamedFile file(repo, {RepoPath::parse(path), "main"});
    while (const auto line = file.next()) {
      rows.push_back({repo.graph().id(line->origin.commit).hex(), std::to_string(line->original_number),
                      std::to_string(line->number), line->origin.path, std::string(line->content)});
    }
    EXPECT_EQ(rows, blame_by_git(git, {"main", "--", path})) << path;
    lines += rows.size();
  }
  EXPECT_GT(lines, 100);
}

TEST_F(LooseHistory, GivesGitsPatches) {
  Repository& repo = engine.repo();
  for (uint32_t commit = 0; commit < 50; commit += 2) {
    const std::string range = concat("c", std::to_string(commit), "..c", std::to_string(commit + 9));
    const HunkOptions options{.context = commit % 5};
    const Comparison trees = resolve_comparison(repo, range, std::nullopt);
    EXPECT_EQ(
        make_patch(repo, trees, list_changes(repo, trees, {}, true), options, engine.limits.object_size),
        git.git_bytes({"diff", "-M", "--full-index", "-U" + std::to_string(options.context), range}))
        << range;
  }
}

TEST(BinaryPatch, CarriesAFileOfAnyLength) {
  EngineRepo engine(ObjectFormat::sha1);
  Dice dice(1);
  GitRepo work(ObjectFormat::sha1);
  const std::string base = work.commit("Nothing");
  for (size_t size = 0; size < 110; ++size) work.write(std::to_string(size), '\0' + noise(dice, size));
  const std::string head = work.commit("Binary files");
  engine.copy_loose(work);
  Repository& repo = engine.reopen();
  const Comparison trees = resolve_comparison(repo, base, head);
  const auto changes = [&] { return list_changes(repo, trees, {}, true); };
  EXPECT_EQ(tree_after_patch(work, base, make_patch(repo, trees, changes(), {}, engine.limits.object_size)),
            work.id("HEAD^{tree}").hex());
  EXPECT_TRUE(failure_of([&] {
                make_patch(repo, trees, changes(), {}, {"setting", "size", 1000});
              }).starts_with("54000"));
}

}  // namespace branchly::test::blame_test
