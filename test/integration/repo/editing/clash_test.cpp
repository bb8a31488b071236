// Showing and resolving a clash between an edit and the tip.
#include "support/pg/site.hpp"

namespace branchly::test::clash_test {

using testing::ElementsAre;
using testing::HasSubstr;

struct Clash : Site {
  // Main gets `base` and then `ours`. The branch "side" gets `theirs`, which `edit` holds too.
  void diverge(Bytes base_bytes, Bytes ours, Bytes theirs) {
    const auto files = [&](Bytes bytes) {
      return db.value(
          "SELECT jsonb_build_array(jsonb_build_object('path', 'f', 'base64', encode($1, 'base64')))",
          Bytea{bytes});
    };
    base = db.value(sql("commit", "'Base', $1"), files(base_bytes));
    call("branch", "'side', force => true");
    db.exec(sql("commit", "'Theirs', $1, branch => 'side'"), edit = files(theirs));
    tip = db.value(sql("commit", "'Ours', $1"), files(ours));
  }
  std::string shown(Bytes expression, Bytes more = {}) {
    return db.value(concat("SELECT ", expression,
                           " FROM branchly_preview('acme/site', files => $1, base => $2", more, ")"),
                    edit, base);
  }
  // What the file would hold, or else the SQLSTATE.
  std::string resolved(const std::string& resolution) {
    db.exec("BEGIN");
    const std::string state = db.sqlstate(
        sql("commit", "'Save', $1, base => $2, resolutions => jsonb_build_object('f', $3::jsonb)"), edit,
        base, resolution);
    const std::string outcome = state == "00000" ? call("read", "'f'") : state;
    db.exec("ROLLBACK");
    return outcome;
  }

  std::string base;
  std::string tip;
  std::string edit;
};

TEST_F(Clash, IsShownWithGitsMarkersAndNothingIsWritten) {
  const Files sides = {
      {"base", "a\nb\nc\nd\ne\n"}, {"main", "a\nsame\nours\nd\ne\n"}, {"edit", "a\nsame\ntheirs\nd\ne\n"}};
  for (const auto& [name, content] : sides) git.write(name, content);
  diverge(sides.at("base"), sides.at("main"), sides.at("edit"));
  db.exec("BEGIN READ ONLY");
  EXPECT_EQ(shown("(clean, source_oid, target_oid, conflicts #>> '{0,type}')"),
            concat("(f,", base, ",", tip, ",content)"));
  EXPECT_EQ(shown("conflicts #>> '{0,merged,content}'"),
            git.try_git({"merge-file", "-p", "main", "base", "edit"}).out);
  const std::string diff3 = git.try_git({"merge-file", "-p", "--diff3", "main", "base", "edit"}).out;
  EXPECT_EQ(shown("conflicts #>> '{0,merged,content}'", ", conflict_style => 'diff3'"), diff3);
  EXPECT_THAT(
      db.value("SELECT merged FROM branchly_conflicts('acme/site', 'side', conflict_style => 'diff3')"),
      HasSubstr(diff3.substr(0, diff3.find(">>>"))));
  db.exec("ROLLBACK");

  EXPECT_EQ(db.sqlstate(sql("commit", "'Save', $1, base => $2"), edit, base), "VC002");
  db.exec(sql("commit", "'Save', $1, base => $2, favor => 'union', expected => $3"), edit, base, tip);
  EXPECT_EQ(call("read", "'f'"), git.git_bytes({"merge-file", "-p", "--union", "main", "base", "edit"}));
  EXPECT_EQ(db.value("SELECT parents FROM branchly_get_commit('acme/site', 'main')"), "{" + tip + "}");
}

TEST_F(Clash, ACleanPreviewStillGivesItsIds) {
  diverge("a\n\n\nb\n", "A\n\n\nb\n", "a\n\n\nB\n");
  EXPECT_THAT(db.row(sql("preview", "'side'")), ElementsAre("t", id("side"), tip, "[]"));
  EXPECT_EQ(shown("(clean, source_oid, target_oid)"), concat("(t,", base, ",", tip, ")"));
  EXPECT_EQ(resolved(R"({"take": "ours"})"), "22023");
  for (const char* arguments :
       {"", "'side', files => '{}'", "'side', base => 'main'", "'side', conflict_style => 'x'"})
    EXPECT_EQ(state("preview", arguments), "22023") << arguments;
}

TEST_F(Clash, EveryVersionCanBeSentBackUnharmed) {
  const std::string wide("\xff\xfeJ\0\xe9\0\n\0", 8);
  for (const std::string& name :
       Row{"Jos\xe9\r\n", "\xef\xbb\xbfJos\xc3\xa9", wide, "C:\\xe9\n", "\\xe9 is \xe9\n", "\x81\\\n"}) {
    const Files sides = {{"base", name + "1"}, {"ours", name + "22"}, {"theirs", name + "33"}};
    diverge(sides.at("base"), sides.at("ours"), sides.at("theirs"));
    for (const auto& [side, bytes] : sides) {
      for (const char* encoding : {"NULL", "'WIN1252'", "'UTF-16LE'"})
        EXPECT_EQ(resolved(shown("conflicts #> '{0," + side + "}'", concat(", encoding => ", encoding))),
                  bytes)
            << encoding;
      EXPECT_EQ(resolved(db.value("SELECT jsonb_build_object('content', " + side +
                                  ") FROM branchly_conflicts('acme/site', 'side')")),
                bytes);
    }
  }
}

TEST_F(Clash, ALegacyFileCanBeEditedAsText) {
  diverge("Jos\xe9\n", "Jos\xe9 A\n", "Jos\xe9 B\n");
  EXPECT_EQ(shown("conflicts #>> '{0,ours,content}'", ", encoding => 'WIN1252'"), "José A\n");
  EXPECT_EQ(resolved(R"({"content": "José €", "encoding": "WIN1252"})"), "Jos\xe9 \x80");
  EXPECT_EQ(resolved(R"({"content": "Ж", "encoding": "WIN1252"})"), "22023");
  EXPECT_EQ(resolved(R"({"content": "Jos\\xe9 C, \\x41"})"), "Jos\xe9 C, \\x41");
  diverge("\\xe9 \xe9\n", "\\xe9 \xe9 A\n", "\\xe9 \xe9 B\n");
  EXPECT_EQ(resolved(R"({"content": "\\xe9 \\xe9 C"})"), "22023");
}

TEST_F(Clash, WithADeletionOffersThatAsAVersion) {
  diverge("a\n", "b\n", "c\n");
  call("commit", "'Gone', delete => '{f}'");
  EXPECT_EQ(shown("conflicts #> '{0,ours}'"), R"({"delete": true})");
  EXPECT_EQ(resolved(shown("conflicts #> '{0,theirs}'")), "c\n");
}

TEST(ClashInLatin1, WhatTheDatabaseLacksComesBackToo) {
  Database db({.encoding = "LATIN1"});
  db.exec(
      R"(SELECT branchly_create_repo('a/b'), branchly_commit('a/b', '1', '[{"path": "f", "base64": "0JYx"}]'), branchly_branch('a/b', 'side'),
    branchly_commit('a/b', '2', '[{"path": "f", "base64": "0JYy"}]'), branchly_commit('a/b', '3', '[{"path": "f", "base64": "0JYz"}]', branch => 'side'))");
  EXPECT_EQ(db.value("SELECT conflicts #>> '{0,theirs,base64}' FROM branchly_preview('a/b', 'side')"),
            "0JYz");
  db.exec(
      "SELECT branchly_merge('a/b', 'side', resolutions => jsonb_build_object(path, "
      "jsonb_build_object('content', theirs))) FROM branchly_conflicts('a/b', 'side')");
  EXPECT_EQ(db.value("SELECT branchly_read('a/b', 'f')"), "Ж3");
}

}  // namespace branchly::test::clash_test
