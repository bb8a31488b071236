// Hunks on one file, beside `git apply`.
#include <gmock/gmock.h>

#include "git/apply/content.hpp"
#include "git/apply/mail.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::hunks_test {

using testing::HasSubstr;
using testing::StartsWith;

// The result, or the error after "!".
std::string patched(Bytes before, Bytes text, bool recount = false) {
  std::string after;
  const std::string failure = failure_of([&] {
    const Mailbox mailbox = read_mailbox(text);
    const FilePatch file = parse_patch(mailbox.patches.at(0).diff, {recount}, {}).at(0);
    after = patched_content(before, file, file.paths.front(), {recount, recount || mailbox.had_crlf},
                            Limits().object_size)
                .view();
  });
  return failure.empty() ? after : "!" + failure;
}

std::string on_f(Bytes hunks) { return concat("--- a/f\n+++ b/f\n", hunks); }

using Lines = std::vector<std::string>;

// Of few different lines, so that a hunk often fits in several places.
Lines edited(Dice& dice, Lines lines, size_t edits, unsigned variety) {
  for (; edits > 0; --edits) {
    const auto at = lines.begin() + static_cast<long>(dice() % (lines.size() + 1));
    at != lines.end() && dice() % 4 == 0
        ? lines.erase(at)
        : lines.insert(at, std::to_string(dice() % variety) + (dice() % 30 == 0 ? "\r" : ""));
  }
  return lines;
}

std::string joined(const Lines& lines, bool is_open) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text.substr(0, text.size() - (is_open && !text.empty() ? 1 : 0));
}

TEST(Hunks, LandWhereGitPutsThemOrFailWhereItFails) {
  const GitRepo git;
  Dice dice(1);
  size_t moved = 0;
  size_t refused = 0;
  for (int round = 0; round < 250; ++round) {
    const unsigned variety = round % 2 == 0 ? 3 : 1000;
    const bool is_open = dice() % 8 == 0;
    const Lines base = edited(dice, {"first"}, dice() % 90, variety);
    git.write("a/f", joined(base, is_open));
    git.write("b/f", joined(edited(dice, base, 1 + dice() % 3, variety), is_open != (dice() % 10 == 0)));
    const std::string patch = git.try_git({"diff", "--no-index", "--no-prefix",
                                           "-U" + std::to_string(1 + dice() % 3), "a/f", "b/f"})
                                  .out;
    if (patch.empty()) continue;
    const std::string tip = joined(edited(dice, base, dice() % 4, variety), is_open);
    git.write("f", tip);
    SCOPED_TRACE(concat(patch, "on\n", tip));
    const RunResult oracle = git.try_git({"apply", "--verbose"}, patch);
    if (oracle.ok()) {
      EXPECT_EQ(patched(tip, patch), git.read("f"));
    } else {
      EXPECT_THAT(patched(tip, patch), StartsWith("!VC002 hunk"));
    }
    moved += oracle.err.find("offset") != std::string::npos ? 1 : 0;
    refused += oracle.ok() ? 0 : 1;
  }
  EXPECT_GT(moved, 30U);
  EXPECT_GT(refused, 30U);
}

TEST(Hunks, NeedNoContext) {
  const GitRepo git;
  Dice dice(2);
  for (int round = 0; round < 40; ++round) {
    const Lines base = edited(dice, {}, 30, 4);
    const std::string after = joined(edited(dice, base, 4, 4), false) + "last\n";
    git.write("a/f", joined(base, false));
    git.write("b/f", after);
    const std::string patch = run({"diff", "-U0", "a/f", "b/f"}, {.directory = git.path()}).out;
    EXPECT_EQ(patched(git.read("a/f"), patch), after) << patch;
  }
}

TEST(Hunks, WithWrongNumbersAreRefusedUnlessRecounted) {
  const std::string body = " b\n-c\n+C\n+D\n d\n";
  for (const char* header : {"@@ -2,9 +2,9 @@\n", "@@ -2,1 +2,1 @@\n", "@@ -2,2 +2,2 @@\n",
                             "@@ -90,3 +2,7 @@\n", "@@ ... @@\n", "@@\n", "@@ -1,1 +1,2 @@\n"}) {
    EXPECT_THAT(patched("a\nb\nc\nd\ne\n", on_f(header + body)),
                testing::AllOf(StartsWith("!22023"), HasSubstr(R"(hunk 1 of "f")")))
        << header;
    EXPECT_EQ(patched("a\nb\nc\nd\ne\n", on_f(header + body), true), "a\nb\nC\nD\nd\ne\n") << header;
  }
}

TEST(Hunks, AsModelsWriteThemApplyOnlyWhereThereIsNoDoubt) {
  const std::string text = "f() {\n\n  x\n}\ng() {\n  x\n}";
  EXPECT_EQ(patched(text,
                    concat("Here it is:\n```diff\n", on_f("@@\n f() {\n\n-  x\n+  y\n\n@@\n-  x\n+  z\n }\n"),
                           "```\n\n- It changes x\n"),
                    true),
            "f() {\n\n  y\n}\ng() {\n  z\n}");
  EXPECT_THAT(patched(text, on_f("@@\n-  x\n+  y\n"), true), HasSubstr("more than one place"));
  EXPECT_THAT(patched(text, on_f("@@\n+new\n"), true), HasSubstr("more than one place"));
  EXPECT_THAT(patched(text, on_f("@@\n-f() {\n+h() {\n...\n-g() {\n"), true), StartsWith("!22023 line 7"));
  EXPECT_EQ(patched("a\n- \n", on_f("@@\n a\n-- \n"), true), "a\n");
  EXPECT_EQ(patched("a\nb\n", on_f("@@\n a\n-b\n-- \n2.39.5\n\n"), true), "a\n");
}

TEST(Hunks, LeaveTheMarkAndTheEncodingOfAFile) {
  const std::string patch = on_f("@@ -1,2 +1,2 @@\n-a\n+\xc3\xa9\n b\n");
  EXPECT_EQ(patched("\xef\xbb\xbf"
                    "a\nb\n\xe9\r\n",
                    patch),
            "\xef\xbb\xbf\xc3\xa9\nb\n\xe9\r\n");
  EXPECT_EQ(patched(Bytes("\xff\xfe"
                          "a\0\n\0b\0\n\0",
                          10),
                    patch),
            Bytes("\xff\xfe\xe9\0\n\0b\0\n\0", 10));
  EXPECT_EQ(patched("\xef\xbb\xbf"
                    "a\nb\n",
                    on_f("@@ -1,2 +1,2 @@\n-\xef\xbb\xbf"
                         "a\n+a\n b\n")),
            "a\nb\n");
}

TEST(Hunks, TakeTheFilesLineEndsOnlyIfThePatchsAreInDoubt) {
  const std::string plain = on_f("@@ -1,2 +1,2 @@\n-a\n+c\n b\n");
  const std::string pasted = "--- a/f\r\n+++ b/f\r\n@@ -1,2 +1,2 @@\r\n-a\r\n+c\r\n b";
  EXPECT_THAT(patched("a\r\nb\r\nz\n", plain), HasSubstr("has other line ends"));
  EXPECT_EQ(patched("a\r\nb\r\nz\n", plain, true), "c\r\nb\r\nz\n");
  EXPECT_EQ(patched("a\r\nb\r\n", pasted), "c\r\nb\r\n");
  EXPECT_EQ(patched("a\nb\n", pasted), "c\nb\n");
  std::string from_powershell = "\xff\xfe";
  for (const char c : pasted) from_powershell += {c, '\0'};
  EXPECT_EQ(patched("a\nb\n", from_powershell), "c\nb\n");
}

}  // namespace branchly::test::hunks_test
