// Edits and names that may not do what their caller thinks.
#include <gmock/gmock.h>

#include "support/pg/site.hpp"

namespace branchly::test::surprises_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Surprises : Site {
  Surprises() {
    call(
        "commit",
        R"('Start', '[{"path": "a", "content": "A"}, {"path": "b", "content": "B"}, {"path": "link", "content": "a", "symlink": true}]')");
  }
  std::string write(const std::string& files) { return db.sqlstate(sql("commit", "'Edit', $1"), files); }
};

TEST_F(Surprises, AMoveOntoAFileWarnsUnlessThatIsDeleted) {
  EXPECT_EQ(write(R"([{"path": "a", "move_from": "b"}, {"path": "b", "move_from": "a"}])"), "00000");
  call("commit", R"('Move', '[{"path": "link", "move_from": "a"}]', delete => '{link}')");
  EXPECT_THAT(db.take_notices(), IsEmpty());
  EXPECT_EQ(write(R"([{"path": "link", "move_from": "b"}])"), "00000");
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr(R"(moving "b" replaces the file "link")")));
  EXPECT_EQ(call("read_text", "'link'"), "A");
}

TEST_F(Surprises, ATagThatHidesABranchWarnsOnce) {
  const std::string start = id("main");
  call("branch", "'rc1'");
  call("tag", "'rc1'");
  const std::string tip = edit("rc1", "c");
  EXPECT_THAT(db.take_notices(), IsEmpty());
  EXPECT_EQ(call("merge", "'rc1'"), start);
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("is ambiguous")));
  EXPECT_EQ(call("merge", "'refs/heads/rc1'"), tip);
  EXPECT_THAT(db.take_notices(), IsEmpty());
}

TEST_F(Surprises, NoLinkGetsATargetThatCannotBeCheckedOut) {
  const std::string long_line(4096, 'x');
  for (const std::string& files :
       Row{R"({"link": "# Title\n"})", R"({"link": ""})", R"({"link": ")" + long_line + "\"}",
           R"([{"path": "new", "base64": "YQBi", "symlink": true}])"}) {
    const SqlError error = db.error(sql("commit", "'Edit', $1"), files);
    EXPECT_EQ(error.sqlstate, "22023") << files.substr(0, 40);
    EXPECT_THAT(error.hint, HasSubstr(R"("symlink": false)"));
  }
  EXPECT_EQ(write(R"({"link": "b"})"), "00000");
  check_out();
  EXPECT_EQ(git.read("link"), "B");
  EXPECT_EQ(write(R"([{"path": "link", "content": "# Title\n", "symlink": false}])"), "00000");
}

TEST_F(Surprises, ARuleForTagsCoversVersionedOnes) {
  call("branch", "'draft'");
  call("versioned_tag", "'v1'");
  call("protect", "'refs/tags/v*'");
  edit("main", "a");
  EXPECT_EQ(state("versioned_tag", "'v1', force => true"), "VC003");
  EXPECT_EQ(state("delete_versioned_tag", "'v1'"), "VC003");
  EXPECT_EQ(state("update_ref", "'refs/heads/main', 'draft', 'main'"), "VC003");
  edit("draft", "b");
  EXPECT_EQ(state("versioned_tag", "'v1', branch => 'draft'"), "VC003");
  for (const char* name : {"'v2'", "'other'", "'other', force => true"})
    EXPECT_EQ(state("versioned_tag", name), "00000");

  db.exec(sql("protect", "'refs/tags/v*', roles => $1"), Row{db.create_role("releaser")});
  EXPECT_EQ(state("versioned_tag", "'v3'"), "VC003");
  EXPECT_EQ(state("merge", "'main', 'draft'"), "00000");
  check_out();
  const std::string forged = git.shell(
      "git cat-file commit $(git commit-tree -p HEAD -m Forged HEAD^{tree}) | sed '/^committer/a "
      "branchly-tag v1 self' |"
      " git hash-object -w -t commit --stdin");
  EXPECT_THAT(push({forged + ":main"}), HasSubstr(R"(versioned tag "v1" is protected)"));
}

TEST_F(Surprises, APatchsRefsMoveBackOnlyByForce) {
  const std::string tip = "refs/topbloke-tips/" + call("topic_create", "'fix'");
  edit(tip, "a");
  edit("main", "b");
  const std::string rewind = concat("'", tip, "', '", tip, "~', '", tip, "'");
  EXPECT_EQ(state("update_ref", rewind), "VC003");
  EXPECT_EQ(state("rebase", "'" + tip + "', 'main'"), "VC003");
  EXPECT_EQ(state("update_ref", rewind + ", force => true"), "00000");
}

TEST_F(Surprises, BadJsonIsReportedWithItsLine) {
  db.exec(sql("commit", "'Break', jsonb_build_object('a.json', $1::text)"),
          "{\n  \"a\": 1,\n  \"b: c\": nope\n}\n");
  EXPECT_THAT(db.error(sql("read_json", "'a.json'")).message, HasSubstr("cannot be read as JSON: line 3: "));
}

// docs/merging.md lists this among the differences from Git.
TEST_F(Surprises, ALinkInPlaceOfADirectoryOutlivesTheRenameAboveIt) {
  edit("main", "old/sub/note");
  call("branch", "'side'");
  call("commit", R"('Rename', '[{"path": "new", "move_from": "old"}]', branch => 'side')");
  call("commit",
       R"('Link', '[{"path": "old/sub", "content": "elsewhere", "symlink": true}]', delete => '{old/sub}')");
  call("merge", "'side', favor => 'markers'");
  check_out();
  git.git({"fsck", "--strict"});
  EXPECT_THAT(git.git({"ls-tree", "-r", "HEAD"}),
              HasSubstr("120000 blob " + git.git({"hash-object", "--stdin"}, "elsewhere")));
}

}  // namespace branchly::test::surprises_test
