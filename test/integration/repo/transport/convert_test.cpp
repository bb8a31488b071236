// Forks in the other object format. The oracle is git fast-export, piped into git fast-import.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/pg/programs.hpp"
#include "support/random_history.hpp"

namespace branchly::test::convert_test {

using testing::ElementsAre;
using testing::HasSubstr;

struct Convert : testing::TestWithParam<ObjectFormat> {
  // Loads `git` as acme/old, and forks that as acme/new.
  void convert() {
    db.exec("SELECT branchly_unbundle(branchly_create_repo('acme/old'), $1)", Bytea{git.bundle()});
    fork("acme/old", "acme/new", other);
  }

  void fork(const std::string& from, const std::string& to, ObjectFormat format) {
    db.exec("SELECT branchly_fork($1, $2, object_format => $3)", from, to, format_name(format));
    EXPECT_EQ(db.rows("SELECT * FROM branchly_fsck($1)", to), Rows());
  }

  GitRepo exported(const std::string& repo) {
    return GitRepo::from_bundle(db.value("SELECT branchly_bundle($1)", repo), {"--mirror"});
  }

  Row converted_by_git() const {
    const GitRepo copy(other);
    copy.git({"fast-import", "--quiet"},
             git.git_bytes({"fast-export", "--all", "--signed-tags=strip", "--reencode=no"}));
    return split(copy.git({"show-ref"}));
  }

  const ObjectFormat other = GetParam() == ObjectFormat::sha1 ? ObjectFormat::sha256 : ObjectFormat::sha1;
  Database db;
  GitRepo git{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(From, Convert, testing::ValuesIn(kBothFormats),
                         [](const auto& each) { return format_name(each.param); });

TEST_P(Convert, GivesTheIdsThatGitDoesAndComesBack) {
  Dice dice(1);
  for (int i = 0; i < 40; ++i) {
    if (i % 8 == 0) git.git({"checkout", "-qB", "side"});
    git.commit("Step", {{"dir/long.txt", std::string(4000, 'x') + std::to_string(i)},
                        {"a/b/" + std::to_string(i % 7), noise(dice, 99)}});
    if (i % 8 == 7) git.shell("git checkout -qB main HEAD~3 && git merge -q --no-ff side");
  }
  git.shell(
      R"(ln -s dir link && chmod +x dir/long.txt && git add . && git -c i18n.commitEncoding=latin1 commit -qm $'Jos\xe9'
               git tag light HEAD~2 && git tag -m Annotated v1 && git tag -m 'Of a blob' blob HEAD:link)");
  convert();
  EXPECT_EQ(shown_refs(db, "acme/new"), converted_by_git());
  EXPECT_EQ(split(exported("acme/new").git({"show-ref"})), converted_by_git());
  exported("acme/new").git({"fsck", "--strict"});
  EXPECT_EQ(db.take_notices(), Row());
  fork("acme/new", "other/back", GetParam());
  EXPECT_EQ(shown_refs(db, "other/back"), split(git.git({"show-ref"})));
}

TEST_P(Convert, DropsSignaturesAndSaysSo) {
  git.commit("One", {{"a", "a"}});
  git.shell(R"(
    signed() { git cat-file commit main | sed "/^committer/a gpgsig -----BEGIN PGP SIGNATURE-----\n \n $1\n -----END PGP SIGNATURE-----" |
               git hash-object -w -t commit --stdin; }
    git branch one $(signed AAAA) && git branch two $(signed BBBB)
    git tag -m $'Release\n-----BEGIN PGP SIGNATURE-----\nCCCC\n-----END PGP SIGNATURE-----' v1)");
  convert();
  EXPECT_EQ(shown_refs(db, "acme/new"), converted_by_git());
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("drops 3 signatures")));
}

TEST_P(Convert, DropsSubmodulesAndSaysSo) {
  const std::string first = git.commit("One", {{"a", "a"}});
  git.git(
      {"update-index", "--add", "--cacheinfo", "160000," + std::string(first.size(), '7') + ",vendor/lib"});
  git.git({"commit", "-qm", "Two"});
  convert();
  EXPECT_EQ(exported("acme/new").git({"ls-tree", "-rt", "--name-only", "main"}), "a");
  EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr(R"(1 submodule commit, such as that of "lib")")));
}

TEST_P(Convert, NotesAndReplacementsFollowTheirCommits) {
  for (const std::string step : {"1", "2", "3"}) {
    git.commit("Step " + step, {{"a", step}});
    git.git({"notes", "add", "-m", "Note " + step});
  }
  git.shell("git notes remove HEAD~ && git replace HEAD~2 $(git commit-tree -m Instead HEAD^{tree})");
  convert();
  EXPECT_EQ(exported("acme/new").git({"log", "--format=%s %N", "main"}),
            git.git({"log", "--format=%s %N", "main"}));
}

TEST_P(Convert, VersionedTagsAndLineageFollowTheirCommits) {
  git.commit("One", {{"a", "a"}});
  db.exec("SELECT branchly_unbundle(branchly_create_repo('acme/old'), $1)", Bytea{git.bundle()});
  db.exec(R"(SELECT branchly_commit('acme/old', 'Two', '{"b": "b"}', tags => '{own}');
             SELECT branchly_branch('acme/old', 'draft');
             SELECT branchly_versioned_tag('acme/old', 'earlier', 'main~');
             SELECT branchly_versioned_tag('acme/old', 'gone');
             SELECT branchly_delete_versioned_tag('acme/old', 'gone'))");
  fork("acme/old", "acme/new", other);
  const GitRepo copy = exported("acme/new");
  EXPECT_EQ(db.rows("SELECT * FROM branchly_versioned_tags('acme/new')"),
            Rows({{"earlier", copy.id("draft~").hex()}, {"own", copy.id("draft").hex()}}));
  EXPECT_EQ(db.value("SELECT metadata->>'manifest_size' FROM branchly_ref_metadata('acme/new')"),
            copy.git({"cat-file", "-s", "draft^{tree}"}));
  fork("acme/new", "acme/back", GetParam());
  EXPECT_EQ(shown_refs(db, "acme/back"), shown_refs(db, "acme/old"));
}

TEST_P(Convert, GivesARepositoryWithoutObjectsItsFormat) {
  fork(db.value("SELECT branchly_create_repo('acme/old', initial_commit => false)"), "acme/new", other);
  EXPECT_EQ(db.column("SELECT object_format FROM branchly_repos()"), Row({format_name(other), kNull}));
  EXPECT_EQ(db.sqlstate("SELECT branchly_fork('acme/old', 'acme/md5', 'md5')"), "22023");
}

}  // namespace branchly::test::convert_test
