#include <gmock/gmock.h>

#include "base/error.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::bundle_test {

using testing::IsEmpty;
using testing::StartsWith;

std::string refs_of(EngineRepo& ours) {
  std::string lines;
  ours.storage.list_refs("", [&](const Ref& ref) {
    lines += concat(ref.id.hex(), " ", ref.name, "\n");
    if (ref.peeled) lines += concat(ref.peeled.hex(), " ", ref.name, "^{}\n");
  });
  return lines;
}

TEST(Bundle, CarriesARepositoryInAndOut) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.seed = 1});
    git.git({"branch", "-m", "main", "trunk"});
    git.git({"branch", "-D", "c59"});
    EngineRepo ours(std::nullopt);
    ours.unbundle(git.bundle());
    EXPECT_EQ(refs_of(ours), git.git_bytes({"show-ref", "-d"}));
    EXPECT_EQ(ours.settings.default_branch, "trunk");

    const GitRepo clone =
        GitRepo::from_bundle(ours.exported({.wants = {}, .haves = {}, .bundle = true}), {"--mirror"});
    EXPECT_EQ(clone.git_bytes({"show-ref", "-d"}), refs_of(ours));
    EXPECT_EQ(clone.git({"symbolic-ref", "HEAD"}), "refs/heads/trunk");
    EXPECT_EQ(clone.git({"fsck", "--strict"}), "");
  }
}

TEST(Bundle, IncrementsNeedTheirPrerequisites) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.seed = 2, .commits = 40, .linear = true});
    EngineRepo ours(format);
    const std::string increment =
        git.git_bytes({"bundle", "create", "--quiet", "--version=3", "-", "c10..main", "v1"});
    EXPECT_THAT(failure_of([&] { ours.unbundle(increment); }), StartsWith("22023 the bundle builds on"));
    ours.unbundle(git.bundle({"c10"}));
    ours.unbundle(increment);
    EXPECT_THAT(ours.problems(), IsEmpty());

    const TempDir scratch;
    const std::string file =
        scratch.write("ours.bundle",
                      ours.exported({.wants = {{"main", "v1", "c10"}}, .haves = {"main~9"}, .bundle = true}));
    const GitRepo receiver(format, GitRepo::Layout::bare);
    EXPECT_FALSE(receiver.try_git({"bundle", "verify", file}).ok());
    receiver.git({"fetch", git.path(), "--no-tags", "c30:old"});
    receiver.git({"fetch", file, "refs/*:refs/*"});
    EXPECT_EQ(receiver.git({"rev-parse", "main", "v1", "c10"}), git.git({"rev-parse", "main", "v1", "c10"}));
    EXPECT_EQ(receiver.git({"fsck", "--strict"}), "");
  }
}

TEST(Bundle, MovesBranchesOnlyForwardUnlessForced) {
  const GitRepo git;
  git.commit("One", {{"a", "1"}});
  const std::string older = git.bundle();
  git.commit("Two", {{"a", "2"}});
  EngineRepo ours(git.format());
  ours.unbundle(older);
  ours.unbundle(git.bundle());
  EXPECT_THAT(failure_of([&] { ours.unbundle(older); }), StartsWith("VC001"));
  EXPECT_EQ(refs_of(ours), git.git_bytes({"show-ref"}));
  ours.unbundle(older, true);
  EXPECT_EQ(refs_of(ours), git.id("main~").hex() + " refs/heads/main\n");
}

TEST(Bundle, ThatIsMalformedChangesNothing) {
  const GitRepo git(ObjectFormat::sha1);
  const std::string id = git.commit("One", {{"a", "1"}});
  const std::string bundle = git.bundle();
  std::vector<std::string> malformed = {git.pack()};
  for (size_t length = 0; length < bundle.size(); ++length) malformed.push_back(bundle.substr(0, length));
  for (const std::string& header :
       {"2 git bundle\n" + id + " refs/heads/a..b", "2 git bundle\n" + id,
        "4 git bundle\n" + id + " refs/heads/a", "2 git bundle\n" + std::string(40, '1') + " refs/heads/a",
        "2 git bundle\n" + git.id("main:a").hex() + " refs/heads/a",
        "3 git bundle\n@filter=blob:none\n" + id + " refs/heads/a",
        "3 git bundle\n@object-format=sha256\n" + id + " refs/heads/a"}) {
    malformed.push_back(concat("# v", header, "\n\n", git.pack()));
  }
  EngineRepo ours(std::nullopt);
  for (const std::string& bytes : malformed) {
    EXPECT_THAT(failure_of([&] { ours.unbundle(bytes); }), StartsWith("22023")) << bytes.substr(0, 90);
    EXPECT_TRUE(ours.is_empty());
  }
}

TEST(Bundle, ThatIsRefusedLeavesTheFormatUndecided) {
  const GitRepo git(ObjectFormat::sha1);
  git.commit("One");
  const std::string bundle = git.bundle() + "x";
  EngineRepo ours(std::nullopt);
  Repository& repo = ours.repo();
  MemorySource source(bundle);
  EXPECT_THAT(failure_of([&] { repo.all_or_nothing([&] { unbundle(repo, source, false); }); }),
              StartsWith("22023"));
  EXPECT_EQ(repo.settings().format, std::nullopt);
  EXPECT_EQ(repo.format(), ObjectFormat::sha256);
}

TEST(Bundle, ThatIsInterruptedAnywhereCanBeTriedAgain) {
  static const volatile std::sig_atomic_t kPending = 1;
  static size_t checks_left = 0;
  for (const size_t commits : {5, 40}) {
    const GitRepo git;
    make_history(git, {.seed = 3, .commits = commits});
    const std::string bundle = git.bundle();
    EngineRepo ours(std::nullopt);
    interrupt_source = {&kPending, [] {
                          if (checks_left-- == 0) fail_invalid("cancelled");
                        }};
    size_t interruptions = 0;
    for (size_t allowed = 0;; allowed += 1 + allowed / 4, ++interruptions) {
      checks_left = allowed;
      if (failure_of([&] { ours.unbundle(bundle); }) != "22023 cancelled") break;
      EXPECT_TRUE(ours.is_empty());
    }
    interrupt_source = {};
    EXPECT_GT(interruptions, 15U);
    EXPECT_EQ(refs_of(ours), git.git_bytes({"show-ref", "-d"}));
    EXPECT_THAT(ours.problems(), IsEmpty());
  }
}

}  // namespace branchly::test::bundle_test
