#include "repo/transport/fast_import.hpp"

#include <gmock/gmock.h>

#include "base/error.hpp"
#include "git/fast_import/parser.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::fast_import_test {

using testing::IsEmpty;
using testing::StartsWith;

void load(EngineRepo& engine, Bytes stream, bool force = false) {
  MemorySource source(stream);
  Repository& repo = engine.reopen();
  repo.all_or_nothing([&] { import_stream(repo, source, force); });
}

std::string refs_of(EngineRepo& engine) {
  std::string refs;
  engine.storage.list_refs("", [&](const Ref& ref) { refs += concat(ref.id.hex(), " ", ref.name, "\n"); });
  return refs;
}

// Each stream is an import of its own.
void expect_as_git(const std::vector<std::string>& streams, ObjectFormat format = ObjectFormat::sha1) {
  const GitRepo git(format);
  EngineRepo engine(format);
  for (const std::string& stream : streams) {
    git.git({"fast-import", "--quiet"}, stream);
    load(engine, stream);
    EXPECT_EQ(refs_of(engine), git.git_bytes({"show-ref"}));
  }
  EXPECT_THAT(engine.problems(), IsEmpty());
}

// Three lines.
std::string commit_on(Bytes ref, Bytes date = "1700000000 +0100") {
  return concat("commit ", ref, "\ncommitter C <c@example.com> ", date, "\ndata 0\n");
}

const std::string kOnMain = commit_on("refs/heads/main");

const std::string kEveryCommand = R"(feature done
feature notes
option git quiet
option other whatever
# A comment.
blob
mark :18446744073709551614
original-oid anything
data 3
abc
blob
mark :2
data <<END
# Not a comment.
END is not the end

END

progress half way
commit refs/heads/main
mark :3
original-oid 12
author <nameless@example.com> 1 -0700
committer A B <a@example.com> 1700000000 +0530
encoding ISO-8859-1
data 10
no newlineM 644 :18446744073709551614 a b/c d.txt
M 100755 :2 "quo\"ted\n\303\251"
M 100644 :2 half "quoted
# Another.
M 120000 inline link
data 3
a bM 100644 inline dir/sub/file
data <<X
X

checkpoint

commit refs/heads/side
mark :4
committer C <> 5 +0000
data 0
from refs/heads/main^0
C "a b" copy of it
M 100644 :2 dir/sub/new
R dir link/dir
D "a b/c d.txt"
D absent
M 160000 :3 module
commit refs/heads/main
committer C <> 6 +0000
data 0
merge refs/heads/side
merge :3
M 100644 :2 lost
deleteall
M 100644 :2 kept/file
C "" nested
R kept ""
commit refs/heads/no-first-parent
committer C <> 7 +0000
data 0
merge :4
commit SCRATCH_NAME
committer C <> 8 +0000
data 0
from :4

alias
mark :5
to SCRATCH_NAME

reset refs/tags/light
from :5

reset refs/heads/never
reset refs/tags/v1
from :3
tag v1
mark :6
from refs/heads/side
original-oid 13
tagger T <t@example.com> 9 -0000
data 2
v1
tag nested
from :6
data 0
tag of-blob
from :2
data 0
done
ignored
)";

TEST(FastImport, EveryCommandGivesTheIdsThatGitGives) {
  for (const ObjectFormat format : kBothFormats) expect_as_git({kEveryCommand}, format);
}

TEST(FastImport, TakesWhatFastExportWrites) {
  GitRepo source(ObjectFormat::sha1);
  make_history(source, {.commits = 30});
  source.git({"tag", "-d", "of-tree"});
  const std::string stream = source.git_bytes({"fast-export", "--all", "--mark-tags", "--show-original-ids"});
  expect_as_git({stream});
}

TEST(FastImport, RandomFileCommandsApplyInOrder) {
  Dice dice(1);
  const auto path = [&] {
    const char* names[] = {"a", "a.b", "b"};
    std::string joined = names[dice() % 3];
    for (unsigned depth = dice() % 3; depth > 0; --depth) joined += concat("/", names[dice() % 3]);
    return joined;
  };
  std::string stream;
  for (int commit = 0; commit < 150; ++commit) {
    stream += commit_on("refs/heads/b" + std::to_string(dice() % 3));
    for (unsigned steps = dice() % 6; steps > 0; --steps) {
      const std::string file = path();
      stream += concat("M 644 inline ", file, "\ndata 1\n", std::to_string(dice() % 10), "\n");
      const std::string source = dice() % 2 == 0 ? file : file.substr(0, file.find('/'));
      const unsigned kind = dice() % 4;
      if (kind == 0) stream += concat("D ", path(), "\n");
      if (kind > 1) stream += concat(kind == 2 ? "C " : "R ", source, " ", path(), "\n");
    }
  }
  expect_as_git({stream});
}

TEST(FastImport, NotesFanOutAndBackAsGitsDo) {
  const auto notes = [](int first, int last, Bytes content) {
    std::string commands = commit_on("refs/notes/commits");
    for (int n = first; n <= last; ++n)
      commands +=
          concat("N ", content, " :", std::to_string(n), content == "inline" ? "\ndata 1\nx\n" : "\n");
    return commands;
  };
  std::string stream;
  for (int n = 1; n <= 260; ++n)
    stream += kOnMain + concat("alias\nmark :", std::to_string(n), "\nto refs/heads/main\n\n");
  stream += notes(1, 250, "inline") + notes(251, 260, "inline") + notes(1, 2, "inline") +
            notes(1, 9, std::string(40, '0'));
  expect_as_git({stream});
}

TEST(FastImport, ReadsEachDateFormat) {
  expect_as_git({"feature date-format=raw-permissive\n" + commit_on("refs/heads/odd", "1 +051800"),
                 "feature date-format=rfc2822\n" +
                     commit_on("refs/heads/a", "Tue Feb 6 11:22:18 2007 -0500") +
                     commit_on("refs/heads/b", "Thu, 29 Feb 2024 23:59 +0530") +
                     commit_on("refs/heads/c", "1 January 99 00:00:01 PDT") +
                     commit_on("refs/heads/d", "Mon, 3 Jul 2006 17:18:43 -0000 (UTC)")});
  EngineRepo engine(ObjectFormat::sha1);
  load(engine, "feature date-format=now\n" + commit_on("HEAD", "now"));
  const Object commit = engine.store().read(engine.storage.read_ref("refs/heads/main")->id);
  EXPECT_THAT(std::string(commit.content.view()), testing::ContainsRegex("> [0-9]+ \\+0000\n"));
}

TEST(FastImport, BuildsOnWhatTheRepositoryHolds) {
  const GitRepo git(ObjectFormat::sha1);
  const std::string first = kOnMain + "M 644 inline d/f\ndata 1\nx\n";
  git.git({"fast-import", "--quiet"}, first);
  expect_as_git(
      {first, concat(kOnMain, "from refs/heads/main^0\nM 644 ", git.id("main:d/f").hex(), " g\nM 040000 ",
                     git.id("main:d").hex(), " e\nM 160000 ", std::string(40, '7'), " module\n")});
}

TEST(FastImport, LosesNoHistoryUnlessForced) {
  EngineRepo engine(ObjectFormat::sha1);
  load(engine, kOnMain + kOnMain + "reset refs/tags/v1\nfrom refs/heads/main\n");
  const std::string deletion = concat("reset refs/tags/v1\nfrom ", std::string(40, '0'), "\n");
  for (const std::string& stream : {"feature force\n" + kOnMain, deletion}) {
    const std::string before = refs_of(engine);
    EXPECT_THAT(failure_of([&] { load(engine, stream); }), StartsWith("VC001"));
    EXPECT_EQ(refs_of(engine), before);
    load(engine, stream, true);
    EXPECT_NE(refs_of(engine), before);
  }
}

TEST(FastImport, ErrorsNameTheLine) {
  const std::string blob = "blob\nmark :1\ndata 2\n\n\n\n";
  const std::vector<std::tuple<std::string, const char*, int>> cases{
      {blob + "nonsense\n", "22023", 7},
      {"blob\ndata 9\nshort", "22023", 2},
      {"blob\ndata <<END\nno end\n", "22023", 2},
      {"blob\ndata 999999999999\n", "54000", 2},
      {"feature done\n" + blob, "22023", 4},
      {"feature export-marks=marks\n", "0A000", 1},
      {"get-mark :1\n", "0A000", 1},
      {commit_on("refs/heads/a..b"), "22023", 3},
      {commit_on("refs/heads/a", "yesterday"), "22023", 2},
      {"commit refs/heads/a\ndata 0\n", "22023", 2},
      {kOnMain + "from :1\n", "22023", 4},
      {kOnMain + "from refs/heads/absent\n", "42704", 4},
      {kOnMain + "R absent other\n", "22023", 4},
      {kOnMain + "M 644 " + std::string(40, '7') + " a\n", "42704", 4},
      {blob + kOnMain + "merge :1\n", "22023", 10},
      {blob + kOnMain + "M 600 :1 a\n", "22023", 10},
      {blob + kOnMain + "M 040000 :1 a\n", "22023", 10},
      {blob + kOnMain + "M 644 :1 a/.GIT/config\n", "22023", 10},
      {blob + kOnMain + "M 644 :1 ../a\n", "22023", 10},
      {blob + kOnMain + "M 120000 :1 a\nR a .gitmodules\n", "22023", 11},
      {blob + kOnMain + "M 644 :1 cut sh", "22023", 10}};
  for (const auto& [stream, state, line] : cases) {
    EngineRepo engine(ObjectFormat::sha1);
    const Bytes input = stream;
    EXPECT_THAT(failure_of([&] { load(engine, input); }),
                StartsWith(concat(state, " line ", std::to_string(line), " ")))
        << stream;
    EXPECT_TRUE(engine.is_empty());
  }
}

TEST(FastImport, ADamagedStreamIsRefusedOrLeavesASoundRepository) {
  Dice dice(1);
  int refused = 0;
  for (int round = 0; round < 300; ++round) {
    std::string stream = kEveryCommand;
    stream.replace(dice() % stream.size(), dice() % 3, stream.substr(dice() % stream.size(), dice() % 3));
    EngineRepo engine(ObjectFormat::sha1);
    const std::string failure = failure_of([&] { load(engine, stream); });
    refused += failure.empty() ? 0 : 1;
    EXPECT_THAT(failure, testing::Not(StartsWith("XX"))) << stream;
    EXPECT_THAT(engine.problems(), IsEmpty()) << stream;
  }
  EXPECT_GT(refused, 50);
  EXPECT_LT(refused, 300);
}

TEST(FastImport, TheParserNeedsNoRepository) {
  struct Counter : fast_import::Handler {
    void end_commit() override { ++commits; }
    int commits = 0;
  } counter;
  MemorySource source(kEveryCommand);
  fast_import::parse_stream(source, Limits(), 0, counter);
  EXPECT_EQ(counter.commits, 5);
}

}  // namespace branchly::test::fast_import_test
