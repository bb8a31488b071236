#include <gmock/gmock.h>

#include "support/random_history.hpp"

namespace branchly::test::merge_replay_test {

TEST(MergeReplay, AgreesWithGitOnRandomHistories) {
  for (const unsigned seed : {1, 2, 3}) {
    const GitRepo git(seed == 1 ? ObjectFormat::sha256 : ObjectFormat::sha1);
    make_history(git, {.seed = seed, .commits = 120});
    const RunResult result = run({"build/compare/merge_replay", git.path()});
    EXPECT_TRUE(result.ok()) << result.out << result.err;
    EXPECT_GT(std::stoi(result.out.substr(result.out.rfind('\n', result.out.find(" merges:")) + 1)), 5)
        << result.out;
  }
}

}  // namespace branchly::test::merge_replay_test
