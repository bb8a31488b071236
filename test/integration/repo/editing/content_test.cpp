// Searching, archiving, decoding and comparing files, as people save them.
#include <gmock/gmock.h>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::content_test {

using namespace std::string_literals;
using testing::HasSubstr;

struct Content : testing::Test {
  void load(const Files& files) {
    git.commit("Files", files);
    db.exec(
        "SELECT branchly_create_repo('t/r', initial_commit => false) WHERE NOT EXISTS (SELECT FROM "
        "branchly_repos())");
    db.exec("SELECT branchly_unbundle('t/r', $1)", Bytea{git.bundle()});
  }

  static std::string in_encoding(const std::string& utf8, const std::string& encoding) {
    return output_of({"iconv", "-f", "UTF-8", "-t", encoding}, {.input = utf8});
  }

  Rows json_diff(const std::string& before, const std::string& after) {
    load({{"f.json", before}});
    load({{"f.json", after}});
    return db.rows(
        "SELECT pointer, old_value, new_value FROM branchly_json_diff('t/r', 'main~', 'main', 'f.json')");
  }

  GitRepo git;
  Database db;
};

TEST_F(Content, GrepFindsTheLinesThatGitFinds) {
  load({{"a.txt", "one\ntwo\n\nTwo words\nno final newline two"},
        {"dir/b", "two\n"},
        {"binary", "two\0\n"s},
        {"empty", ""}});
  for (const char* pattern : {"two", "^two$", "[Tt]wo +w", "o$|^n"}) {
    EXPECT_EQ(db.column("SELECT concat_ws(':', path, line, content) FROM branchly_grep('t/r', $1)", pattern),
              split(git.git({"grep", "-nIE", pattern})))
        << pattern;
  }
  EXPECT_EQ(
      db.column(R"(SELECT line FROM branchly_grep('t/r', '\Atwo', path => 'a.txt', ignore_case => true))"),
      (Row{"2", "4"}));
  EXPECT_EQ(db.sqlstate("SELECT branchly_grep('t/r', '(')"), "22023");
}

TEST_F(Content, GrepReadsFilesHoweverTheyWereSaved) {
  const size_t kLongLine = size_t{10} << 20;
  load({{"bom", "\xef\xbb\xbfkey: 1\n"},
        {"crlf", "other\r\nkey: 1\r\n"},
        {"latin1", "caf\xe9\nkey: 1\n"},
        {"long", std::string(kLongLine, 'x') + "\nkey: 1"},
        {"utf16", in_encoding("key: 1\r\n", "UTF-16")}});
  EXPECT_EQ(db.column("SELECT concat_ws(':', path, line, content) FROM branchly_grep('t/r', '^key: 1$')"),
            (Row{"bom:1:key: 1", "crlf:2:key: 1", "latin1:2:key: 1", "long:2:key: 1", "utf16:1:key: 1"}));
  EXPECT_EQ(db.value("SELECT content FROM branchly_grep('t/r', 'caf')"), "caf\\xe9");
}

TEST_F(Content, TextIsDecodedByItsMarkOrAsToldAndNeverByGuessing) {
  const std::string text = "{\r\n\"name\": \"café €\"}\r\n";
  load({{"utf8", "\xef\xbb\xbf" + text},
        {"utf16le", "\xff\xfe" + in_encoding(text, "UTF-16LE")},
        {"utf16be", "\xfe\xff" + in_encoding(text, "UTF-16BE")},
        {"utf32", in_encoding(text, "UTF-32")},
        {"unmarked", in_encoding(text, "UTF-16LE")},
        {"windows", in_encoding(text, "CP1252")}});
  for (const auto& [path, encoding] : Files{{"utf8", "LATIN1"},
                                            {"utf16le", ""},
                                            {"utf16be", ""},
                                            {"utf32", ""},
                                            {"unmarked", "UTF-16LE"},
                                            {"windows", "WIN1252"}}) {
    EXPECT_EQ(db.row("SELECT branchly_read_text('t/r', $1, encoding => nullif($2, '')), "
                     "branchly_read_json('t/r', $1, encoding => nullif($2, '')) ->> 'name'",
                     path, encoding),
              (Row{text, "café €"}))
        << path;
  }
  EXPECT_THAT(db.error("SELECT branchly_read_json('t/r', 'windows')").message,
              HasSubstr("line 2 has the byte 0xe9"));
  EXPECT_THAT(db.error("SELECT branchly_read_text('t/r', 'unmarked')").hint, HasSubstr("UTF-16LE"));
  for (const char* unknown : {"klingon", "LATIN1//TRANSLIT"}) {
    EXPECT_EQ(db.sqlstate("SELECT branchly_read_text('t/r', 'windows', encoding => $1)", unknown), "22023");
  }
}

TEST_F(Content, ArchivesUnpackToWhatGitArchiveGives) {
  git.shell("echo run >tool && chmod +x tool && ln -s tool link && ln -s " + std::string(150, 't') + " far");
  load({{"dir/sub/é.txt", std::string(5000, 'a')},
        {"dir/empty", ""},
        {std::string(120, 'd') + "/" + std::string(200, 'f'), "long"}});
  const auto unpacked = [&](const std::string& format, const std::string& archive) {
    const TempDir directory;
    write_file(directory / "archive", archive);
    const std::string unpack = format == "zip" ? "unzip -q ../archive" : "tar -xf ../archive";
    return output_of(
        {"bash", "-ec",
         "mkdir out; cd out; " + unpack +
             R"(; find . -mindepth 1 \( -type f -printf '%p %m %Ts ' -exec md5sum {} \; -o -printf '%p %y %l\n' \) | sort)"},
        {.env = {{"LC_ALL", "C.UTF-8"}}, .directory = directory.path()});
  };
  for (const std::string format : {"tar", "tar.gz", "zip"}) {
    EXPECT_EQ(unpacked(format, db.value("SELECT branchly_archive('t/r', format => $1)", format)),
              unpacked(format, git.git_bytes({"archive", "--format=" + format, "main"})));
  }
  EXPECT_EQ(db.value("SELECT branchly_archive('t/r', path => 'dir/sub', prefix => 'site')"),
            git.git_bytes({"archive", "--prefix=site/", "main", "dir/sub"}));
  EXPECT_EQ(db.sqlstate("SELECT branchly_archive('t/r', path => 'absent')"), "42704");
  EXPECT_EQ(db.sqlstate("SELECT branchly_archive('t/r', prefix => '../up')"), "22023");
}

TEST_F(Content, JsonDiffNamesEachChangedValue) {
  EXPECT_EQ(json_diff(R"({"a": {"b": 1, "c/d~": null}, "gone": [1], "same": 1.50, "s": "\u00e9"})",
                      "\xef\xbb\xbf"
                      R"({"s":"é","same":15e-1,"a":{"c/d~":0,"b":1},"new":{}})"),
            (Rows{{"/a/c~1d~0", "null", "0"}, {"/new", kNull, "{}"}, {"/gone", "[1]", kNull}}));
  EXPECT_EQ(json_diff(R"([{"id": 1, "v": 1}, {"id": 2, "v": 2}])", R"([{"id": 2, "v": 3}, {"id": 3}])"),
            (Rows{{"/0/v", "2", "3"}, {"/1", kNull, R"({"id": 3})"}, {"/0", R"({"v": 1, "id": 1})", kNull}}));
  EXPECT_EQ(json_diff("[1, 2, 3]", in_encoding("[1, 9, 2, 3]", "UTF-16")), (Rows{{"/1", kNull, "9"}}));
  EXPECT_EQ(json_diff("[]", "7"), (Rows{{"", "[]", "7"}}));
  load({{"f.json", "{\n\"a\": 1,\n]"}});
  EXPECT_THAT(db.error("SELECT branchly_json_diff('t/r', 'main~', 'main', 'f.json')").message,
              HasSubstr("line 3"));
  load({{"f.json", std::string(100'000, '[')}});
  EXPECT_EQ(db.sqlstate("SELECT branchly_json_diff('t/r', 'main', 'main', 'f.json')"), "22023");
}

}  // namespace branchly::test::content_test
