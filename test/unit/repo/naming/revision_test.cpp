#include "repo/naming/revision.hpp"

#include <gmock/gmock.h>

#include "git/object/hash.hpp"
#include "repo/refs/ref_update.hpp"
#include "repo/refs/refs.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::revision_test {

using testing::StartsWith;

// The id, or the SQLSTATE.
std::string resolved(EngineRepo& ours, const std::string& revision) {
  std::string id;
  const std::string failure = failure_of([&] { id = resolve(ours.reopen(), revision).hex(); });
  return failure.empty() ? id : failure.substr(0, 5);
}

TEST(Revision, ResolvesAsInGit) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.seed = 1, .commits = 60});
    const std::string id = git.id("c40").hex();
    git.shell(
        "git branch v1 c9; git update-ref refs/remotes/origin/x c8; git update-ref refs/c7 c6; git branch " +
        id.substr(0, 9) + " c5");
    EngineRepo ours(format);
    ours.unpack(git.pack({"c40", "c39", "c38"}));
    ours.copy_loose(git);
    ours.copy_refs(git);

    std::string upper = id;
    std::transform(upper.begin(), upper.end(), upper.begin(), ::toupper);
    const std::string names[] = {"HEAD", "@", "main", "c50", "c7", "heads/c7", "refs/heads/c33", "v1",
                                 "heads/v1", "tags/v1", "nested", "light", "of-tree", "of-blob", "origin/x",
                                 "remotes/origin/x", "absent", id, upper, id.substr(0, 3), id.substr(0, 7),
                                 id.substr(0, 9), upper.substr(0, 10),
                                 // A newer git ignores the digits after a whole SHA-1 id.
                                 id + (git_is_newer() ? "x" : "0"), empty_tree_id(format).hex()};
    const char* const steps[] = {"~",
                                 "~",
                                 "^",
                                 "^",
                                 "~0",
                                 "~2",
                                 "~007",
                                 "~99",
                                 "^0",
                                 "^1",
                                 "^2",
                                 "^2",
                                 "^3",
                                 "^{}",
                                 "^{commit}",
                                 "^{tree}",
                                 "^{blob}",
                                 "^{tag}",
                                 "^{object}",
                                 "^{twig}",
                                 "^{",
                                 "~x",
                                 "~99999999999999999999999"};
    Dice dice(1);
    std::vector<std::string> revisions(std::begin(names), std::end(names));
    std::string input;
    while (revisions.size() < 1200) {
      std::string& revision = revisions.emplace_back(names[dice() % std::size(names)]);
      for (unsigned count = 1 + dice() % 3; count > 0; --count) revision += steps[dice() % std::size(steps)];
    }
    for (const std::string& revision : revisions) input += revision + '\n';
    // It reads revisions as rev-parse does, but goes on after a bad one.
    const auto answers = split(git.git({"cat-file", "--batch-check=%(objectname)"}, input));
    for (size_t i = 0; i < revisions.size(); ++i) {
      if (answers[i].ends_with(" missing")) {
        EXPECT_THAT(resolved(ours, revisions[i]), testing::AnyOf("42704", "22023")) << revisions[i];
      } else {
        EXPECT_EQ(resolved(ours, revisions[i]), answers[i]) << revisions[i];
      }
    }
  }
}

TEST(Revision, RefusesAnAmbiguousPrefix) {
  EngineRepo ours(ObjectFormat::sha1);
  std::map<std::string, ObjectId> by_prefix;
  for (int n = 0;; ++n) {
    const ObjectId id = ours.store().stage(ObjectType::blob, std::to_string(n));
    ours.store().persist(id);
    if (by_prefix.emplace(id.hex().substr(0, 4), id).second) continue;
    EXPECT_EQ(resolved(ours, id.hex().substr(0, 4)), "22023");
    EXPECT_EQ(resolved(ours, id.brief()), id.hex());
    break;
  }
}

TEST(Revision, FollowsVersionsAndTheReflogThroughRenames) {
  const GitRepo git;
  make_history(git, {.seed = 1, .commits = 6, .linear = true});
  EngineRepo ours(git.format());
  ours.unpack(git.pack());
  std::vector<Instant> times;
  ObjectId held;
  std::string name = "a";
  for (int n = 0; n < 6; ++n) {
    if (n == 2 || n == 4) {
      const std::string old = std::exchange(name, n == 2 ? "a/b" : "a");
      rename_branch(ours.reopen(), RefName::branch(old), RefName::branch(name));
    }
    const ObjectId id = git.id("c" + std::to_string(n));
    update_ref(ours.reopen(), {RefName::branch(name), std::exchange(held, id), id, "test"});
    times.push_back(ours.storage.read_ref("refs/heads/" + name).value_or(Ref{}).updated_at);
  }
  for (int n = 0; n < 6; ++n) {
    const std::string id = git.id("c" + std::to_string(n)).hex();
    EXPECT_EQ(resolved(ours, "a@{t" + std::to_string(times[n]) + "}"), id) << n;
    EXPECT_EQ(resolved(ours, "a@{v" + std::to_string(n + 1) + "}"), id) << n;
  }
  EXPECT_EQ(resolved(ours, "a@{0}"), git.id("c5").hex());
  EXPECT_EQ(resolved(ours, "a@{1}~1"), git.id("c3").hex());
  for (const char* absent : {"a@{t1}", "a@{v0}", "a@{v7}", "a@{99}", "b@{0}", "HEAD", "tag:a"})
    EXPECT_EQ(resolved(ours, absent), "42704") << absent;
  for (const char* invalid : {"", "a@{", "a@{soon}", "a@{0}x"})
    EXPECT_EQ(resolved(ours, invalid), "22023") << invalid;
}

TEST(RefName, IsValidWhereGitCheckRefFormatSaysSo) {
  const char* const pieces[] = {"a",     "b",    "c", "a", "/", "/",    ".", ".",
                                ".lock", "lock", "@", "{", "-", "\xe9", "}"};
  std::vector<std::string> names;
  for (int c = 1; c < 128; ++c) {
    if (std::isalnum(c) == 0)
      names.push_back(concat("refs/heads/a", std::string(1, static_cast<char>(c)), "b"));
  }
  for (Dice dice(1); names.size() < 350;) {
    std::string& name = names.emplace_back("refs/");
    for (unsigned count = dice() % 6; count > 0; --count) name += pieces[dice() % std::size(pieces)];
  }
  const GitRepo git;
  for (const std::string& name : names)
    EXPECT_EQ(ref_name_problem(name) == nullptr, git.try_git({"check-ref-format", name}).ok()) << name;
  for (const char* name : {"", "HEAD", "@", "-x", "refs/heads/"})
    EXPECT_THAT(failure_of([&] { RefName::branch(name); }), StartsWith("22023")) << name;
}

}  // namespace branchly::test::revision_test
