// Merging by key, reading values, line ends and UTF-16, from SQL.
#include "base/charset.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::data_files_test {

using testing::HasSubstr;

struct DataFilesInSql : Site {
  static std::string write_sql(Bytes more = {}) {
    return sql("commit", concat("'Edit', jsonb_build_array(jsonb_build_object('path', $1::text, 'base64', "
                                "encode($2, 'base64'))), allow_empty => true",
                                more));
  }
  void write(Bytes path, Bytes content) { db.exec(write_sql(), path, Bytea{content}); }
  std::string read(Bytes path) { return db.value(sql("read", "$1"), path); }

  // Two people edit one file. Gives what it then holds, or the second's error.
  std::string both(Bytes path, Bytes base, Bytes ours, Bytes theirs, Bytes more = {}) {
    write(path, base);
    write(path, ours);
    const SqlError error = db.error(write_sql(concat(", base => 'main~'", more)), path, Bytea{theirs});
    return error.sqlstate == "00000" ? read(path) : concat(error.sqlstate, " ", error.message);
  }
  std::string neighbours(Bytes path, Bytes more = {}) {
    return both(path, "a: 1\nb: 1\n", "a: 2\nb: 1\n", "a: 1\nb: 2\n", more).substr(0, 10);
  }
};

TEST_F(DataFilesInSql, MergeByKeyWhereACallASettingOrAnAttributeAsks) {
  const std::string merged = "a: 2\nb: 2\n";
  const std::string conflict = "VC002 merg";
  write(".gitattributes", "*.conf merge=yaml\nplain.yml merge=text\n*.csv merge-key=b\n");
  EXPECT_EQ(neighbours("x.yml"), conflict);
  EXPECT_EQ(neighbours("x.yml", ", json_merge => true"), conflict);
  EXPECT_EQ(neighbours("X.YAML", ", merge_by_key => true"), merged);
  EXPECT_EQ(neighbours("x.conf"), merged);
  EXPECT_EQ(neighbours("x.conf", ", merge_by_key => false"), conflict);

  db.exec(sql("alter_repo", "merge_by_key => true") + "; SELECT branchly_fork('acme/site', 'acme/copy')");
  EXPECT_EQ(db.rows("SELECT * FROM branchly_options('acme/copy')"),
            (Rows{{"fsck_objects", "false"}, {"merge_by_key", "true"}, {"normalize", "false"}}));
  EXPECT_EQ(neighbours("x.yml"), merged);
  EXPECT_EQ(neighbours("plain.yml"), conflict);
  EXPECT_EQ(neighbours("x.txt"), conflict);
  EXPECT_EQ(both("t.csv", "a,b\n1,x\n", "a,b\n2,x\n", "a,b\n1,x\n1,y\n"), "a,b\n2,x\n1,y\n");
  EXPECT_EQ(both("Cargo.lock", "a = 1\nb = 1\n", "a = 2\nb = 1\n", "a = 1\nb = 2\n"), "a = 2\nb = 2\n");
}

TEST_F(DataFilesInSql, AConflictNamesItsKeysOrItsReason) {
  db.exec(sql("alter_repo", "merge_by_key => true"));
  EXPECT_THAT(both("x.yml", "a: 1\nb: 1\n", "t: 5\na: 1\nb: 1\n", "a: 1\nb: 1\nt: 60\n"),
              HasSubstr(R"(conflicts at "x.yml" ("/t"))"));
  EXPECT_THAT(both("y.yml", "a: 1\n", "a: 2\n", "a: [\n"),
              HasSubstr("by lines, since their version cannot be read as YAML: line 2"));
  EXPECT_EQ(db.row("SELECT c ->> 'pointers', c ->> 'reason' LIKE 'it was merged by lines%', c -> 'merged' "
                   "->> 'content' "
                   "FROM branchly_preview('acme/site', files => $1, base => 'main~'), "
                   "jsonb_array_elements(conflicts) AS c",
                   R"({"y.yml": "a: [\n"})"),
            (Row{"[]", "t", "<<<<<<< main\na: 2\n=======\na: [\n>>>>>>> edit\n"}));
  write(".gitattributes", "*.lock -merge\n");
  EXPECT_THAT(both("z.lock", "1\n\n2\n", "3\n\n2\n", "1\n\n4\n"),
              HasSubstr("its attributes say not to merge it"));
}

TEST_F(DataFilesInSql, ATextareasLineEndsNeedNotConflict) {
  const auto saved = [&](Bytes more) {
    return both("a.md", "one\n\ntwo\n", "one\n\nTWO\n", "ONE\r\n\r\ntwo\r\n", more);
  };
  write(".gitattributes", "* text=auto\n");
  EXPECT_THAT(saved(""), HasSubstr("VC002"));
  EXPECT_EQ(saved(", ignore_whitespace => 'eol'"), "ONE\r\n\nTWO\n");
  EXPECT_EQ(saved(R"(, "normalize" => true)"), "ONE\n\nTWO\n");
  EXPECT_THAT(saved(", ignore_whitespace => 'some'"), HasSubstr("22023"));

  db.exec(sql("alter_repo", R"("normalize" => true)"));
  EXPECT_EQ(both("b.md", "a\n", "b\n", "c\n", R"(, resolutions => '{"b.md": {"content": "d\r\n"}}')"), "d\n");
  db.exec(sql("apply", "$1, 'Patch'"), "--- a/b.md\n+++ b/b.md\n@@ -1 +1,2 @@\n d\n+e\r\n");
  EXPECT_EQ(read("b.md"), "d\ne\n");
  db.exec(write_sql(R"(, "normalize" => false)"), "c.md", Bytea{"kept\r\n"});
  EXPECT_EQ(read("c.md"), "kept\r\n");
}

TEST_F(DataFilesInSql, Utf16IsTextOnRequest) {
  const auto wide = [](Bytes text) { return encode_text(text, *find_byte_order_mark("\xff\xfe")); };
  const auto saved = [&](Bytes more) {
    return both("a.rc", wide("é\r\n\r\nb\r\n"), wide("É\r\n\r\nb\r\n"), wide("é\r\n\r\nB\r\n"), more);
  };
  EXPECT_THAT(saved(""), HasSubstr("VC002"));
  EXPECT_EQ(saved(", decode_utf16 => true"), wide("É\r\n\r\nB\r\n"));
  EXPECT_EQ(db.value("SELECT is_binary FROM branchly_diff('acme/site', 'main')"), "t");
  EXPECT_THAT(
      db.value("SELECT patch FROM branchly_diff_file('acme/site', 'a.rc', 'main', decode_utf16 => true)"),
      HasSubstr(" É\r\n \r\n-b\r\n+B\r\n"));
  EXPECT_EQ(db.rows("SELECT content, oid FROM branchly_blame('acme/site', 'a.rc', decode_utf16 => true) "
                    "WHERE line <> 2"),
            (Rows{{"É\r", id("main~")}, {"B\r", id("main")}}));
}

TEST_F(DataFilesInSql, AreReadAndComparedAsJsonb) {
  write(".gitattributes", "*.conf merge=toml\n");
  for (const auto& [path, text] : {std::pair("a.yml", "# c\nk: [1]\n"),
                                   {"a.conf", "k = [1]"},
                                   {"a.jsonc", "{\"k\": [1,], /* c */}"},
                                   {"a.toml", "{\"k\": [1]}"}}) {
    write(path, text);
    EXPECT_EQ(db.value(sql("read_json", "$1"), path), R"({"k": [1]})") << path;
  }
  write("rows", "id;v\r\n1;\xe9\r\n2;b\r\n");
  write("rows", "id;v\r\n0;n\r\n1;\xe9\r\n2;c\r\n");
  EXPECT_EQ(
      db.rows(sql("json_diff", "'main~', 'main', 'rows', 'WIN1252', format => 'csv'")),
      (Rows{{"/0", kNull, R"({"v": "n", "id": "0"})", "added"}, {"/2/v", R"("b")", R"("c")", "modified"}}));
  write("bad.yaml", "a: 1\n b: 2\n");
  const SqlError error = db.error(sql("read_json", "'bad.yaml'"));
  EXPECT_EQ(error.sqlstate, "22023");
  EXPECT_THAT(error.message, HasSubstr("cannot be read as YAML: line 2"));
  EXPECT_EQ(state("read_json", "'a.yml', format => 'xml'"), "22023");

  write("many.json", "[" + db.value("SELECT repeat('0,', 2000000)") + "]");
  EXPECT_THAT(db.error(sql("read_json", "'many.json'")).message, HasSubstr("more than two million values"));
  write(".gitattributes", std::string(5 << 20, '#'));
  EXPECT_EQ(state("archive", ""), "54000");
}

}  // namespace branchly::test::data_files_test
