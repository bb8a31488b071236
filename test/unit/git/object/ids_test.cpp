#include <gmock/gmock.h>

#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "repo/editing/commit.hpp"
#include "repo/refs/refs.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::ids_test {

using namespace std::string_literals;
using testing::StartsWith;

TEST(ObjectIds, OfBlobsAndTheEmptyTreeAreGits) {
  Dice dice(1);
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    for (const size_t size : {0, 1, 9, 10, 55, 56, 64, 100'000}) {
      const std::string content = noise(dice, size);
      EXPECT_EQ(hash_object(format, ObjectType::blob, content).hex(),
                git.git({"hash-object", "--stdin"}, content));
    }
    EXPECT_EQ(empty_tree_id(format).hex(), git.git({"mktree"}));
    EXPECT_EQ(empty_blob_id(format).hex(), git.git({"hash-object", "--stdin"}));
  }
}

TEST(ObjectIds, OfCommitsAndTagsAreGits) {
  struct Case {
    const char* name;
    const char* email;
    int64_t seconds;
    int minutes;
    const char* zone;
    const char* message;
  };
  const Case cases[] = {{"Ada", "ada@example.com", kTime, 0, "+0000", "Plain\n"},
                        {"Zoë Ångström", "", 0, 330, "+0530", "Subject\n\n\n  body  \n\n"},
                        {git_is_newer() ? " \"A. B., Jr\" " : " \"A. B., Jr.\" ",
                         git_is_newer() ? " ;odd@example.com, " : " ;odd@example.com. ", 4'000'000'000, -30,
                         "-0030", "\nLate\n"},
                        {"O'Hara", "x y", kTime, -720, "-1200", ""}};
  for (const ObjectFormat format : kBothFormats) {
    GitRepo git(format);
    EngineRepo ours(format);
    int number = 0;
    for (const Case& one : cases) {
      for (const std::string role : {"AUTHOR", "COMMITTER"}) {
        git.set_env("GIT_" + role + "_NAME", one.name);
        git.set_env("GIT_" + role + "_EMAIL", one.email);
      }
      git.set_time(one.seconds, one.zone);
      const Signature who(concat(one.name, " <", one.email, ">"), one.seconds, one.minutes);
      git.git({"commit", "--allow-empty", "--allow-empty-message", "--cleanup=verbatim", "--file=-"},
              one.message);
      EXPECT_EQ(commit(ours.reopen(), {{RefName::branch("main")}, one.message, {who, who}, {}, true}).hex(),
                git.id("main").hex());

      for (const char* target : {"main", "main^{tree}", "t0"}) {
        const std::string name = "t" + std::to_string(number++);
        git.git({"tag", "--cleanup=verbatim", "--file=-", name, target}, one.message);
        EXPECT_EQ(create_tag(ours.reopen(), {RefName::tag(name), target, {{one.message, who}}}).hex(),
                  git.id(name).hex());
      }
    }
    EXPECT_EQ(ours.difference_from(git), "");
  }
}

TEST(Signature, RefusesWhatCouldBeMisread) {
  for (const std::string& person : {""s, " <a@b>"s, "..."s, "A\nB <a@b>"s, "A <a\n@b>"s, "A <<a@b>"s,
                                    "A> <a@b>"s, "A <a@b"s, "A <a> <b>"s, "A\0 <a@b>"s}) {
    EXPECT_THAT(failure_of([&] { Signature(person, 0, 0).line(); }), StartsWith("22023")) << person;
  }
  EXPECT_THAT(failure_of([] { Signature("A <a@b>", -1, 0).line(); }), StartsWith("22023"));
}

TEST(Signature, ReadsOddLinesAsGitLogDoes) {
  const GitRepo git;
  for (const char* author :
       {"A <> 5 +0000", "A <a<b@c> 5 +051800", "A  B   <a@b>   4294967296 -0700", "<a@b> 5 +0000",
        "A <a@b> <c@d> 5 +0100", "First <a@b> 5 +0000\nauthor Second <c@d> 6 +0000"}) {
    const std::string content =
        concat("tree ", git.git({"mktree"}), "\nauthor ", author, "\ncommitter C <c@d> 1 +0000\n\nM\n");
    const std::string id = git.git({"hash-object", "--literally", "-w", "-t", "commit", "--stdin"}, content);
    const SignatureView view = parse_signature(parse_commit(content, git.format()).author);
    EXPECT_EQ(concat(view.name, "|", view.email, "|", std::to_string(view.time.value_or(0))),
              git.git({"log", "--format=%an|%ae|%at", id}));
  }
}

}  // namespace branchly::test::ids_test
