#include <gtest/gtest.h>

#include "base/error.hpp"
#include "compare/merge_oracle.hpp"
#include "git/store/tree_editor.hpp"
#include "unit/git/diff/history.hpp"

namespace branchly::test {
namespace {

Version text(Bytes first = "1", Bytes last = "9", FileMode mode = FileMode::file) {
  return {concat(first, "\nsecond line\nthird line\nfourth line\nfifth line\nsixth line\n", last, "\n"),
          mode};
}

Version binary(Bytes content) { return {concat(Bytes("\0", 1), content)}; }

class MergeCaseTest : public testing::Test {
 protected:
  // Checks the merge against git's, and lists its conflicts as "type path; ".
  std::string merge(size_t ours, size_t theirs) {
    const GitRepo& repo = history_.import();
    pair_ = {history_.id(ours), history_.id(theirs)};
    loaded_ = std::make_unique<LoadedRepo>(repo);
    store_.reset(new ObjectStore(loaded_->open()));
    result_ = merge_by_engine(*store_, pair_);
    if (git_is_right_) {
      EXPECT_EQ(outcome_of(result_), merge_by_git(repo, {&pair_, 1})[0]);
    }
    std::string listed;
    for (const Conflict& conflict : result_.conflicts) {
      listed += concat(conflict_type_name(conflict.type), " ", conflict.path, "; ");
    }
    return with_side_names(listed);
  }

  std::string merge(const Snapshot& base, const Snapshot& ours, const Snapshot& theirs) {
    const size_t root = history_.commit(base);
    const size_t first = history_.commit(ours, {root});
    return merge(first, history_.commit(theirs, {root}));
  }

  std::string with_side_names(std::string text) const {
    for (const auto& [id, name] : {std::pair(pair_.ours, "ours"), std::pair(pair_.theirs, "theirs")}) {
      for (size_t at = 0; (at = text.find(id)) != std::string::npos;) text.replace(at, id.size(), name);
    }
    return text;
  }

  TreeItem item(Bytes path) { return store_->find_path(result_.tree, path); }
  std::string content(Bytes path) {
    return with_side_names(std::string(store_->read(item(path).id).bytes()));
  }

  History history_{ObjectFormat::sha256};
  bool git_is_right_ = true;
  MergePair pair_;
  std::unique_ptr<LoadedRepo> loaded_;
  std::unique_ptr<ObjectStore> store_;
  MergeResult result_;
};

TEST_F(MergeCaseTest, MarkersAroundAnUnterminatedCrlfLineGetTheirOwnLines) {
  EXPECT_EQ(merge({{"f", {"a\r\nb"}}}, {{"f", {"a\r\nc"}}}, {{"f", {"a\r\nd"}}}), "content f; ");
  EXPECT_EQ(content("f"), "a\r\n<<<<<<< ours\r\nc\r\n=======\r\nd\r\n>>>>>>> theirs\r\n");
  EXPECT_EQ(result_.conflicts.at(0).merged, item("f"));
  result_ = merge_by_engine(*store_, pair_, {.favor = Favor::theirs});
  EXPECT_EQ(content("f"), "a\r\nd");
}

TEST_F(MergeCaseTest, ThreeBasesWithBackwardDatesAreMergedFirst) {
  const size_t root = history_.commit({{"f", text()}, {"g", text()}}, {}, kTime + 90);
  const std::vector<size_t> bases{history_.commit({{"f", text("a")}, {"g", text()}}, {root}, kTime + 50),
                                  history_.commit({{"f", text("1", "b")}, {"g", text()}}, {root}, kTime + 70),
                                  history_.commit({{"f", text()}, {"g", text("c")}}, {root}, kTime + 60)};
  const size_t ours = history_.commit({{"f", text("x", "b")}, {"g", text("c")}}, bases, kTime + 20);
  const size_t theirs = history_.commit({{"f", text("a", "y")}, {"g", text("z")}}, bases, kTime + 10);
  EXPECT_EQ(merge(ours, theirs), "");
  EXPECT_EQ(content("f"), text("x", "y").content);
}

TEST_F(MergeCaseTest, TwoBasesThatWereResolvedDifferentlyConflict) {
  const size_t root = history_.commit({{"f", text()}});
  const std::vector<size_t> bases{history_.commit({{"f", text("a")}}, {root}),
                                  history_.commit({{"f", text("b")}}, {root})};
  const size_t ours = history_.commit({{"f", text("a")}}, bases);
  EXPECT_EQ(merge(ours, history_.commit({{"f", text("b")}}, bases)), "content f; ");
}

TEST_F(MergeCaseTest, UnrelatedHistoriesMergeAgainstTheEmptyTree) {
  const size_t ours = history_.commit({{"f", text("a")}, {"g", text()}});
  EXPECT_EQ(merge(ours, history_.commit({{"f", text("b")}, {"h", text()}})), "add-add f; ");
}

TEST_F(MergeCaseTest, ARenameKeepsItsModeChangeAndTakesTheOtherSidesEdit) {
  EXPECT_EQ(merge({{"f", text()}}, {{"g", text("a", "9", FileMode::executable)}}, {{"f", text("1", "b")}}),
            "");
  EXPECT_EQ(content("g"), text("a", "b").content);
  EXPECT_EQ(item("g").mode, FileMode::executable);
}

TEST_F(MergeCaseTest, ARenameAgainstAnIdenticalAddIsClean) {
  EXPECT_EQ(merge({{"f", text()}}, {{"g", text()}}, {{"f", text()}, {"g", text()}}), "");
}

TEST_F(MergeCaseTest, AConflictInARenamedFileGivesEachVersionsPath) {
  ASSERT_EQ(merge({{"f", text()}}, {{"g", text("a")}}, {{"f", text("b")}}), "content g; ");
  const Conflict& conflict = result_.conflicts[0];
  EXPECT_EQ(concat(conflict.base.path, conflict.ours.path, conflict.theirs.path), "fgf");
}

TEST_F(MergeCaseTest, EmptyFilesAreNeverRenames) {
  EXPECT_EQ(merge({{"f", {""}}}, {{"g", {""}}}, {{"f", text()}}), "modify-delete f; ");
}

TEST_F(MergeCaseTest, TwoNewNamesConflict) {
  EXPECT_EQ(merge({{"f", text()}}, {{"g", text()}}, {{"h", text()}}),
            "rename-rename f; rename-rename g; rename-rename h; ");
}

TEST_F(MergeCaseTest, ARenameAgainstADeletionConflicts) {
  EXPECT_EQ(merge({{"f", text()}}, {{"g", text()}}, {}), "rename-delete g; ");
}

TEST_F(MergeCaseTest, AFileMayReplaceAnUntouchedDirectory) {
  EXPECT_EQ(merge({{"p/x", text()}}, {{"p", {"file\n"}}}, {{"p/x", text()}, {"q", {"new\n"}}}), "");
}

TEST_F(MergeCaseTest, AFileMakesWayForADirectoryUnderAFreeName) {
  EXPECT_EQ(merge({}, {{"p", text("a")}}, {{"p/x", text("b")}}), "file-directory p~ours; ");
  const auto tree_with = [&](std::initializer_list<Bytes> paths) {
    TreeEditor editor(*store_, {});
    for (const Bytes path : paths) editor.set(path, item("p/x"));
    return editor.write();
  };
  const auto name_given = [&](const ObjectId& ours, const ObjectId& theirs, const char* label) {
    return merge_trees(*store_, {}, ours, theirs, {.ours_label = label}).conflicts.at(0).path;
  };
  EXPECT_EQ(name_given(tree_with({"p", "p~a_b"}), tree_with({"p/x"}), "a/b"), "p~a_b_0");
  EXPECT_EQ(name_given(tree_with({"git"}), tree_with({"git/x"}), "1"), "git~_1");
}

TEST_F(MergeCaseTest, AFileAddedToARenamedDirectoryConflictsAtItsNewPlace) {
  EXPECT_EQ(merge({{"A/f", text()}}, {{"B/f", text()}}, {{"A/f", text()}, {"A/new", {"new\n"}}}),
            "file-location B/new; ");
  EXPECT_EQ(result_.conflicts.at(0).theirs.path, "A/new");
}

TEST_F(MergeCaseTest, ADirectoryThatWentTwoWaysConflictsWithoutAFile) {
  const Snapshot base{{"A/f", text()}, {"A/g", {"g\n"}}};
  Snapshot theirs = base;
  theirs["A/new"] = {"new\n"};
  EXPECT_EQ(merge(base, {{"B/f", text()}, {"C/g", {"g\n"}}}, theirs), "directory-rename-split A; ");
  EXPECT_FALSE(result_.conflicts.at(0).has_versions());
}

TEST_F(MergeCaseTest, AFileDoesNotFollowItsDirectoryOntoAnother) {
  EXPECT_EQ(
      merge({{"A/f", text()}}, {{"B/f", text()}}, {{"A/f", text()}, {"A/n", {"1\n"}}, {"B/n", {"2\n"}}}),
      "directory-rename-collision B/n; ");
}

TEST_F(MergeCaseTest, ABinaryFileThatBothEditedConflictsAndStaysOurs) {
  EXPECT_EQ(merge({{"f", binary("a")}}, {{"f", binary("b")}}, {{"f", binary("c")}}), "content f; ");
  EXPECT_EQ(content("f"), binary("b").content);
}

TEST_F(MergeCaseTest, SubmodulesAndKindsConflict) {
  EXPECT_EQ(merge({{"m", {"1", FileMode::submodule}}}, {{"m", {"2", FileMode::submodule}}, {"f", text()}},
                  {{"m", {"3", FileMode::submodule}}, {"f", {"target", FileMode::symlink}}}),
            "distinct-types f; distinct-types f~ours; submodule m; ");
}

TEST_F(MergeCaseTest, DepthIsLimitedWhereTreesAreReadAndOnlyThere) {
  std::string deep;
  for (int level = 0; level < 500; ++level) deep += "d/";
  EXPECT_EQ(merge({{deep + "f", text()}}, {{deep + "f", text("a")}}, {{deep + "f", text("1", "b")}}), "");
  const auto tree_of = [&](const std::string& commit) {
    CommitGraph graph(*store_);
    return graph.tree(graph.ref(ObjectId::parse(commit, store_->format()).value_or(ObjectId())));
  };
  loaded_->limits().tree_depth.maximum = 10;
  EXPECT_THROW(merge_by_engine(*store_, pair_), Error);
  const ObjectId base = tree_of(history_.id(0));
  EXPECT_EQ(merge_trees(*store_, base, base, tree_of(pair_.theirs), {}).tree, tree_of(pair_.theirs));
}

TEST_F(MergeCaseTest, TheMemoryHeldForPathsIsLimited) {
  EXPECT_EQ(merge({{"a/b/f", text()}}, {{"a/b/f", text("a")}}, {{"a/b/f", text("1", "b")}}), "");
  loaded_->limits().tree_paths.maximum = 10;
  EXPECT_THROW(merge_by_engine(*store_, pair_), Error);
}

// Git 2.39 loses content in these merges.
class SaferThanGitTest : public MergeCaseTest {
 protected:
  SaferThanGitTest() { git_is_right_ = false; }
};

TEST_F(SaferThanGitTest, AnIdenticalAddDoesNotHideMarkersInARenamedFile) {
  EXPECT_EQ(merge({{"f", text()}}, {{"g", text("a")}}, {{"f", text("b")}, {"g", text("a")}}), "add-add g; ");
}

TEST_F(SaferThanGitTest, AnIdenticalAddDoesNotDropAnEditToARenamedFile) {
  ASSERT_EQ(merge({{"f", text()}}, {{"f", text("a")}, {"g", text()}}, {{"g", text()}}), "add-add g; ");
  EXPECT_EQ(store_->read(result_.conflicts[0].theirs.item.id).bytes(), text("a").content);
}

TEST_F(SaferThanGitTest, AFileThatARenamedDirectoryBringsBackIsKept) {
  const Version g{"g\n"};
  const Version h{"h\n"};
  EXPECT_EQ(merge({{"A/f", text()}, {"A/h", h}, {"B/g", g}}, {{"B/f", text()}, {"A/h", h}, {"B/g", g}},
                  {{"A/f", text("a")}, {"A/h", h}, {"A/g", g}}),
            "file-location A/f; ");
  EXPECT_EQ(content("A/f"), text("a").content);
}

TEST_F(SaferThanGitTest, ARenamedDirectoryOverwritesNothingAtItsNewPlace) {
  const Snapshot base{{"A/f", text()}, {"B/file", {"1\n"}}, {"B/sub/old", {"2\n"}}};
  Snapshot ours = base;
  ours["B/f"] = ours.extract("A/f").mapped();
  Snapshot theirs = base;
  theirs.insert({{"A/new", {"3\n"}}, {"A/file/new", {"4\n"}}, {"A/sub/new", {"5\n"}}});
  EXPECT_EQ(
      merge(base, ours, theirs),
      "file-location B/file/new; file-directory B/file~ours; file-location B/new; file-location B/sub/new; ");
  EXPECT_EQ(content("B/file~" + pair_.ours), "1\n");
  EXPECT_EQ(content("B/sub/old"), "2\n");
}

}  // namespace
}  // namespace branchly::test
