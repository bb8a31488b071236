// Erasing a text that is not stored as UTF-8. The iconv program and git are the oracles.
#include "support/pg/lfs.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::erasure_encodings_test {

using testing::ElementsAre;
using testing::HasSubstr;

struct ErasureInEncodings : Site {
  static std::string encoded(const std::string& text, const std::string& encoding) {
    return run({"iconv", "-f", "UTF-8", "-t", encoding}, {text}).out;
  }
  void write(const std::string& content) {
    db.exec(sql("commit",
                "'Add', jsonb_build_array(jsonb_build_object('path', 'f', 'base64', encode($1, 'base64')))"),
            Bytea{content});
  }
  Row blockers(const std::string& text) {
    return db.column(
        "SELECT name FROM branchly_erase('acme/site', texts => ARRAY[$1], dry_run => true) WHERE kind = "
        "'blocker'",
        text);
  }
};

TEST_F(ErasureInEncodings, AFileWithAMarkKeepsItsEncoding) {
  const Row encodings = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "UTF-8"};
  for (const std::string& encoding : encodings) write(encoded("\uFEFFpw=Größe🔑, tulip42\r\n", encoding));
  db.exec(sql("erase", "texts => '{Größe🔑,tulip42}', replacement => '…'"));
  for (size_t n = 0; n < encodings.size(); ++n) {
    EXPECT_EQ(db.value(sql("read", "'f', $1"), "main~" + std::to_string(encodings.size() - 1 - n)),
              encoded("\uFEFFpw=…, …\r\n", encodings[n]));
  }
}

TEST_F(ErasureInEncodings, AFileThatDeclaresNoEncodingBlocksIt) {
  for (const auto& [encoding, text] :
       std::initializer_list<std::pair<std::string, std::string>>{{"UTF-16LE", "tulip42"},
                                                                  {"UTF-16BE", "Größe"},
                                                                  {"UTF-32LE", "tulip42"},
                                                                  {"UTF-32BE", "田中さん"},
                                                                  {"LATIN1", "Größe"},
                                                                  {"CP1252", "5€-pass"},
                                                                  {"KOI8-R", "пароль"},
                                                                  {"CP866", "пароль"},
                                                                  {"SJIS", "田中さん"},
                                                                  {"EUC-KR", "비밀번호"},
                                                                  {"GB18030", "密码🔑"},
                                                                  {"BIG5", "密碼"},
                                                                  {"ISO-2022-JP", "田中"},
                                                                  {"UTF-7", "pass!wörd"},
                                                                  {"IBM037", "tulip42"}}) {
    SCOPED_TRACE(encoding);
    db.exec("BEGIN");
    write(encoded(concat("name ", text, text, "\n"), encoding));
    ASSERT_THAT(db.value(sql("read_text", "'f', encoding => $1"), encoding), HasSubstr(text));
    EXPECT_THAT(blockers(text), ElementsAre(HasSubstr("erase the blob")));
    EXPECT_EQ(blockers("absent"), Row());
    db.exec("ROLLBACK");
  }
}

TEST_F(ErasureInEncodings, AWideFileThatDoesNotDecodeOrIsInLfsBlocksIt) {
  write(encoded("\uFEFFtulip42", "UTF-16LE") + "odd");
  commit_lfs(db, "acme/site", "a.bin", encoded("\uFEFF" + std::string(600'000, '.') + "rose77", "UTF-16BE"));
  EXPECT_THAT(blockers("tulip42"), ElementsAre(HasSubstr("binary file")));
  EXPECT_THAT(blockers("rose77"), ElementsAre(HasSubstr("LFS content")));
}

TEST_F(ErasureInEncodings, CommitsAndTagsLoseItWhateverTheirHeadersSay) {
  git.commit("Start");
  const auto add = [&](const std::string& text, const std::string& encoding, bool is_declared) {
    const std::string person = concat(text, " <a@example.com> 1700000000 +0000\n");
    const std::string content =
        concat("tree ", git.id("HEAD^{tree}").hex(), "\nparent ", git.id("HEAD").hex(), "\nauthor ", person,
               "committer ", person, is_declared ? concat("encoding ", encoding, "\n") : "", "\n", text,
               is_declared ? " ×\n" : "\n");
    git.git({"update-ref", "HEAD",
             git.git({"hash-object", "-w", "-t", "commit", "--stdin"}, encoded(content, encoding))});
  };
  add("Jürgen", "ISO-8859-1", true);
  add("田中", "SJIS", true);
  add("田中", "ISO-2022-JP", true);
  add("Jürgen", "ISO-8859-1", false);
  git.git({"tag", "-F", "-", "v1"}, encoded("By Jürgen\n", "ISO-8859-1"));
  load();
  db.exec(sql("erase", "texts => '{Jürgen,田中}', replacement => '€'"));
  check_out();
  EXPECT_EQ(git.git({"log", "-4", "--format=%an|%cn|%s"}), "€|€|€\n€|€|€ ×\n€|€|€ ×\n€|€|€ ×");
  EXPECT_THAT(db.value("SELECT message FROM branchly_tags('acme/site')"), HasSubstr("By €"));
}

}  // namespace branchly::test::erasure_encodings_test
