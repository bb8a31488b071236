#include <gmock/gmock.h>

#include "support/pg/programs.hpp"
#include "support/random_history.hpp"

namespace branchly::test::import_export_test {

using testing::HasSubstr;
using testing::IsEmpty;

TEST(ImportExport, ABundleSurvivesTheRoundTripInItsOwnFormat) {
  Database db;
  const TempDir files;
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.commits = 10});
    const std::string repo = concat("acme/", format_name(format));
    ASSERT_EQ(run_branchly(db, {"import", files.write("in", git.bundle()), repo}).err, "");
    ASSERT_EQ(run_branchly(db, {"export", repo, files / "out"}).err, "");
    EXPECT_EQ(GitRepo::clone(files / "out", {"--mirror"}).git({"show-ref"}), git.git({"show-ref"}));
    EXPECT_EQ(run_branchly(db, {"export", repo, "-"}).out, read_file(files / "out"));
  }
}

TEST(ImportExport, AStreamMayOutgrowThePushLimitAndOneBatch) {
  Database db;
  db.exec("ALTER DATABASE " + quote_identifier(db.name()) + " SET branchly.max_push_size = '1MB'");
  std::string stream;
  for (char letter = 'a'; letter < 'u'; ++letter) {
    stream += concat("commit refs/heads/trunk\ncommitter C <c@example.com> 1 +0000\ndata 0\nM 644 inline d/",
                     Bytes(&letter, 1), "\ndata 1000000\n", std::string(1'000'000, letter), "\n");
  }
  const GitRepo git(ObjectFormat::sha1);
  git.git({"fast-import", "--quiet"}, stream);
  ASSERT_EQ(run_branchly(db, {"import", "--object-format=sha1", "-", "acme/site"}, stream).err, "");
  EXPECT_EQ(db.value("SELECT branchly_resolve('acme/site', 'HEAD')"), git.id("trunk").hex());
  EXPECT_THAT(db.rows("SELECT * FROM branchly_fsck('acme/site')"), IsEmpty());

  db.exec("ALTER DATABASE " + quote_identifier(db.name()) + " SET branchly.max_unpacked_size = '1MB'");
  EXPECT_THAT(run_branchly(db, {"import", "-", "acme/other"}, stream).err, HasSubstr("unpacked size"));
}

TEST(ImportExport, AFailureLeavesNothingBehind) {
  Database db;
  const RunResult bad = run_branchly(db, {"import", "-", "acme/site"}, "blob\ndata 1\nx\nnonsense\n");
  EXPECT_EQ(bad.status, 1);
  EXPECT_THAT(bad.err, HasSubstr("line 4"));
  EXPECT_THAT(run_branchly(db, {"import", "-", "acme/site"}).err, HasSubstr("is empty"));
  EXPECT_EQ(db.number("SELECT count(*) FROM branchly.repos"), 0);

  const TempDir files;
  const RunResult missing = run_branchly(db, {"export", "acme/site", files.write("out", "earlier")});
  EXPECT_EQ(missing.status, 1);
  EXPECT_THAT(missing.err, HasSubstr("does not exist\nhint: "));
  EXPECT_EQ(output_of({"ls", "-A", files.path()}), "out\n");
  EXPECT_EQ(read_file(files / "out"), "earlier");
}

TEST(ImportExport, ReplacesHistoryOnlyWhenForced) {
  Database db;
  db.exec("SELECT branchly_create_repo('acme/site'), branchly_commit('acme/site', 'Mine', '{\"a\": \"1\"}')");
  const GitRepo git;
  const std::string theirs = git.commit("Theirs", {{"b", "2"}});
  const std::string stream = git.git_bytes({"fast-export", "main"});
  EXPECT_THAT(run_branchly(db, {"import", "-", "acme/site"}, stream).err, HasSubstr("Pass --force"));
  EXPECT_THAT(run_branchly(db, {"import", "--force", "--object-format=sha1", "-", "acme/site"}, stream).err,
              HasSubstr("holds sha256"));
  EXPECT_TRUE(run_branchly(db, {"import", "--force", "-", "acme/site"}, stream).ok());
  EXPECT_EQ(db.value("SELECT branchly_resolve('acme/site', 'main')"), theirs);
}

TEST(ImportExport, ATerminalGetsAProgressBar) {
  Database db;
  GitRepo git;
  connect_programs(git, db);
  git.commit("First");
  git.write("in", git.bundle());
  EXPECT_THAT(git.shell("script -qec 'branchly import in acme/site' /dev/null"), HasSubstr("Sending ["));
}

// The script leaves a stream with a tag called v1 in the file `stream`.
void expect_converted_as_git(const std::string& script) {
  Database db;
  const GitRepo git;
  git.shell(script);
  git.git({"fast-import", "--quiet"}, git.read("stream"));
  ASSERT_EQ(run_branchly(db, {"import", git.path() + "/stream", "acme/site"}).err, "");
  EXPECT_EQ(shown_refs(db, "acme/site"), split(git.git({"show-ref"})));
  EXPECT_EQ(db.value("SELECT branchly_read_text('acme/site', 'a b', 'v1')"), "one\n");
}

TEST(ImportExport, SubversionHistoryArrivesWithItsTags) {
  expect_converted_as_git(R"(
    svnadmin create r; url=file://$PWD/r
    echo one >one; echo two >two
    svnmucc -U "$url" -m First mkdir trunk mkdir tags mkdir branches put one 'trunk/a b'
    svnmucc -U "$url" -m Tag cp 1 trunk tags/v1 cp 1 trunk branches/side
    svnmucc -U "$url" -m Second put two 'branches/side/a b' mv 'trunk/a b' trunk/c
    printf '%s\n' 'create repository p' 'end repository' \
      'match /trunk/' 'repository p' 'branch master' 'end match' \
      'match /branches/([^/]+)/' 'repository p' 'branch \1' 'end match' \
      'match /tags/([^/]+)/' 'repository p' 'branch refs/tags/\1' 'annotated true' 'end match' \
      'match /' 'end match' >rules
    svn-all-fast-export --rules rules --create-dump --add-metadata-notes r
    mv p.fi stream)");
}

TEST(ImportExport, CvsHistoryArrivesWithItsTags) {
  expect_converted_as_git(R"(
    export CVSROOT=$PWD/root
    cvs -Q init; mkdir root/p; cvs -Q checkout p; cd p
    echo one >'a b'; cvs -Q add 'a b'; cvs -Q commit -m First; cvs -Q tag v1
    echo two >'a b'; cvs -Q commit -m Second
    cd ../root/p; find . -name '*,v' | cvs-fast-export >../../stream)");
}

TEST(ImportExport, BazaarHistoryArrivesWithItsTags) {
  expect_converted_as_git(R"(
    export BRZ_EMAIL='Test <test@example.com>' BRZ_HOME=$PWD BRZ_LOG=/dev/null
    brz init -q b; cd b
    echo one >'a b'; brz add -q; brz commit -q -m First; brz tag -q v1
    brz mv -q 'a b' c; brz commit -q -m Second
    brz fast-export -q . >../stream)");
}

}  // namespace branchly::test::import_export_test
