#include <gtest/gtest.h>

#include "data/merge/key_merge.hpp"

namespace branchly::test::key_cases_test {

// Gives the merged text, or "conflict" with the pointers and the reason.
struct Merger {
  std::string operator()(Bytes base, Bytes ours, Bytes theirs, Favor favor = Favor::markers) const {
    const MergedByKey merged = merge_by_key({base, ours, theirs}, {format, keys}, {.favor = favor});
    EXPECT_EQ(merge_by_key({base, theirs, ours}, {format, keys}, {.favor = favor}).is_clean, merged.is_clean)
        << ours;
    if (merged.is_clean) return *merged.text;
    EXPECT_NE(merged.text.value_or("<<<<<<<").find("<<<<<<<"), std::string::npos) << ours;
    std::string outcome = "conflict";
    for (const std::string& pointer : merged.pointers) outcome += concat(" '", pointer, "'");
    return merged.reason.empty() ? outcome : concat(outcome, ": ", merged.reason);
  }

  DataFormat format;
  Bytes keys = {};
};

constexpr Merger json{DataFormat::json};
constexpr Merger yaml{DataFormat::yaml};
constexpr Merger toml{DataFormat::toml};
constexpr Merger csv{DataFormat::csv};
constexpr Merger po{DataFormat::po};

TEST(MergeByKey, KeepsAKeyThatBothAddedOnceOrClashes) {
  EXPECT_EQ(yaml("a: 1\nb: 1\n", "t: 5\na: 1\nb: 1\n", "a: 1\nb: 1\nt: 60\n"), "conflict '/t'");
  EXPECT_EQ(yaml("a: 1\nb: 1\n", "t: 5\na: 1\nb: 1\n", "a: 1\nb: 1\nt: 5\n"), "t: 5\na: 1\nb: 1\n");
  EXPECT_EQ(yaml("a: 1\nb: 1\n", "t: 5\na: 1\nb: 1\n", "a: 1\nb: 1\nt: 60\n", Favor::theirs),
            "t: 60\na: 1\nb: 1\n");
  EXPECT_EQ(json("{}", R"({"a": {"x": 1}})", R"({"a": {"y": 2}})"), "conflict '/a'");
  EXPECT_EQ(json("", R"({"a": 1})", R"({"b": 2})"), R"({"a": 1, "b": 2})");
  EXPECT_EQ(csv("id,v\n1,a\n2,b\n", "id,v\n3,c\n1,a\n2,b\n", "id,v\n1,a\n2,b\n3,d\n"), "conflict '/0'");
}

TEST(MergeByKey, MergesListsByKeyOrByElement) {
  EXPECT_EQ(json("[1, 2, 3]", "[0, 2, 3]", "[1, 4, 3, 5]"), "[0, 4, 3, 5]");
  EXPECT_EQ(json("[1, 2, 3, 4]", "[2, 3, 3, 5]", "[1, 2, 9, 4]"), "[2, 3, 9, 5]");
  EXPECT_EQ(json(R"(["a", "b", "c"])", R"(["b", "c"])", R"(["a", "c"])"), R"(["c"])");
  EXPECT_EQ(json(R"(["a"])", R"(["a", "x>=2"])", R"(["a", "x>=3"])"), "conflict ''");
  EXPECT_EQ((Merger{DataFormat::json, "."}(R"(["a"])", R"(["a", "c"])", R"(["a", "b"])")),
            R"(["a", "b", "c"])");
  EXPECT_EQ(yaml("- a\n- b\n", "- x\n- a\n- b\n", "- a\n- b\n- x\n"), "conflict ''");
  EXPECT_EQ(yaml("- {host: a, port: 1}\n", "- {host: n, port: 7}\n- {host: b, port: 1}\n",
                 "- {host: a, port: 2}\n"),
            "- {host: n, port: 7}\n- {host: b, port: 2}\n");
  // The edit was not meant for the element that took its place.
  EXPECT_EQ(
      json(R"([{"a": 1, "b": 1, "c": 1}])", R"([{"a": 2, "b": 2, "c": 1}])", R"([{"a": 1, "b": 1, "c": 3}])"),
      "conflict '/0'");
  EXPECT_EQ((Merger{DataFormat::yaml, "x,port+proto"}("- {port: 1, proto: t}\n",
                                                      "- {port: 1, proto: t}\n- {port: 2, proto: t}\n",
                                                      "- {port: 1, proto: t}\n- {port: 1, proto: u}\n")),
            "- {port: 1, proto: t}\n- {port: 1, proto: u}\n- {port: 2, proto: t}\n");
  EXPECT_EQ(yaml("- {name: a, v: 1}\n", "- {name: b, v: 1}\n", "- {name: c, v: 1}\n"), "conflict ''");
}

TEST(MergeByKey, IsNotHinderedByOddValuesThatNeitherTouched) {
  for (const Bytes odd : {"1e400", R"("\ud83d")", R"(1, "c": 2)", "\"caf\xe9\""}) {
    const auto file = [&](Bytes a, Bytes b) {
      return concat(R"({"a":)", a, R"(,"c":)", odd, R"(,"b":)", b, "}");
    };
    EXPECT_EQ(json(file("0", "0"), file("1", "0"), file("0", "2")), file("1", "2"));
  }
  EXPECT_EQ(csv("id,v\n1,a\n1,b\n", "id,v\n1,a\n1,b\n3,c\n", "id,v\n1,a\n1,b\n2,d\n"),
            "id,v\n1,a\n1,b\n2,d\n3,c\n");
  EXPECT_EQ(yaml("k: 1\nx: 0\n", "k: 1\nx: 0\nk: 2\n", "k: 3\nx: 0\n"), "conflict ''");
  EXPECT_EQ(yaml("? [1]\n: .inf\na: 0\nb: 0\n", "? [1]\n: .inf\na: 1\nb: 0\n", "? [1]\n: .inf\na: 0\nb: 2\n"),
            "? [1]\n: .inf\na: 1\nb: 2\n");
}

TEST(MergeByKey, LosesAndDoublesNoComment) {
  EXPECT_EQ(yaml("# Head\nm: 1\nn: 1\n", "# Head\na: 1\nm: 1\nn: 1\n", "# Head\nb: 1\nm: 1\nn: 1\n"),
            "# Head\na: 1\nb: 1\nm: 1\nn: 1\n");
  EXPECT_EQ(yaml("# Head\na: 1\nb: 1\nc: 1\n", "# Head\nb: 1\nc: 1\n", "# Head\na: 1\nc: 1\n"),
            "# Head\nc: 1\n");
  EXPECT_EQ(toml("a = 1\n# More\n", "a = 1\n# More\nb = 1\n", "a = 1\n# More\nc = 1\n"),
            "a = 1\n# More\nb = 1\nc = 1\n");
  EXPECT_EQ(yaml("a: 1 # x\n", "a: 2 # x\n", "a: 1 # y\n"), "a: 2 # y\n");
  EXPECT_EQ(yaml("a: 1 # x\n", "a: 1 # y\n", "a: 1 # z\n"), "conflict: both sides changed one comment");
  EXPECT_EQ(json("{\n \"a\": 1 // x\n}", "{\n \"a\": 1, // x\n \"b\": 2\n}", "{\n \"a\": 3 // x\n}"),
            "{\n \"a\": 3, // x\n \"b\": 2\n}");
  EXPECT_EQ(json("{ // c\n\"a\":1\n}", "{ // c\n\"s\":1,\n\"a\":1\n}", "{ // c\n\"t\":1,\n\"a\":1\n}"),
            "{ // c\n\"s\":1,\n\"t\":1,\n\"a\":1\n}");
}

TEST(MergeByKey, FollowsYamlsLayouts) {
  EXPECT_EQ(yaml("m:\n  a: 1\n", "m:\n    a: 1\n", "m:\n  a: 1\n  b:\n    - |\n      x\n"),
            "m:\n    a: 1\n    b:\n      - |\n        x\n");
  EXPECT_EQ(yaml("- a: 1\n  b: 1\n  c: 1\n", "- b: 1\n  c: 1\n", "- a: 1\n  b: 2\n  c: 1\n"),
            "- b: 2\n  c: 1\n");
  EXPECT_EQ(yaml("m:\n  a: 1\n  b: 1\n", "m:\n  a: 1\n", "m:\n  b: 1\n"), "m:\n   {}\n");
  for (const Bytes empty : {"m:\n", "m: {}\n"})
    EXPECT_EQ(yaml(empty, "m:\n  a: 1\n", "m:\n  b: 1\n"), "m:\n  a: 1\n  b: 1\n");
  EXPECT_EQ(yaml("a: 1\nb: 1\n", "a:\n  - 1\nb: 1\n", "a: 1\nb:\n"), "a:\n  - 1\nb:\n");
  EXPECT_EQ(yaml("s: |\n  a\n  b\n  c\nt: 1\n", "s: |\n  A\n  b\n  c\nt: 2\n", "s: |\n  a\n  b\n  C\nt: 1\n"),
            "s: |\n  A\n  b\n  C\nt: 2\n");
  EXPECT_EQ(yaml("v: 3.9\n", "v: 3.10\n", "v: 3.1\n"), "conflict '/v'");
  EXPECT_EQ(yaml("v: no\n", "v: 'no'\n", "v: yes\n"), "conflict '/v'");
  EXPECT_EQ(yaml("v: 'old'\n", "v: \"old\"\n", "v: 'new'\n"), "v: 'new'\n");
}

TEST(MergeByKey, MergesYamlsDocumentsAndAnchors) {
  const auto object = [](Bytes name, Bytes spec) {
    return concat("kind: Pod\nmetadata: {name: ", name, "}\nspec: ", spec, "\n");
  };
  EXPECT_EQ(yaml(object("b", "1"), concat(object("a", "1"), "---\n", object("b", "1")),
                 concat(object("b", "2"), "---\n", object("c", "1"))),
            concat(object("a", "1"), "---\n", object("b", "2"), "---\n", object("c", "1")));
  EXPECT_EQ(yaml("a: 1\n---\nb: 1\nc: 1\n", "a: 1\n---\nb: 2\nc: 1\n", "a: 1\n---\nb: 3\nc: 1\n"),
            "conflict '/1/b'");
  const auto shared = [](Bytes x, Bytes y, Bytes more) {
    return concat("d: &d\n  x: ", x, "\n  y: ", y, "\nj:\n  <<: *d\n", more);
  };
  EXPECT_EQ(yaml(shared("0", "0", ""), shared("1", "0", "  x: 5\n"), shared("0", "2", "")),
            shared("1", "2", "  x: 5\n"));
  EXPECT_EQ(yaml(shared("0", "0", ""), shared("1", "0", ""), shared("0", "0", "k: *d\n")),
            "conflict '/k': the sides' changes, as they are written, would together give a value that "
            "neither meant");
  EXPECT_EQ(yaml("a: &x 1\nb: 1\nc: 1\n", "b: 1\nc: 1\n", "a: &x 1\nb: 1\nc: *x\n"),
            "conflict: the sides' changes together cannot be read as YAML: line 2: the alias \"x\" has no "
            "anchor before it");
}

TEST(MergeByKey, MergesTomlsTables) {
  EXPECT_EQ(toml("a = 1\n", "a = 1\n[tool.x]\nk = 1\n", "a = 1\nb = 2\n[tool.y]\nk = 1\n"),
            "a = 1\nb = 2\n[tool.x]\nk = 1\n[tool.y]\nk = 1\n");
  EXPECT_EQ(toml("[t.a]\nk = 1\n", "# none\n", "[t.a]\nk = 1\n[t.b]\nk = 1\n"), "[t.b]\nk = 1\n# none\n");
  EXPECT_EQ(toml("a = 1\n", "a = 1\n[[bin]]\nname = 'y'\n", "a = 1\n[[bin]]\nname = 'x'\n"),
            "a = 1\n[[bin]]\nname = 'x'\n[[bin]]\nname = 'y'\n");
  EXPECT_EQ(toml("d = { v = '1', f = [] }\n", "d = { v = '2', f = [] }\n", "d = { v = '1', f = ['x'] }\n"),
            "d = { v = '2', f = ['x'] }\n");
  EXPECT_EQ(toml("[a.b]\n'c.d' = 1\n", "[a.b]\n'c.d' = 2\n", "[a.b]\n'c.d' = 2.0\n"), "conflict '/a/b/c.d'");
  // By lines, the new key would end up in the table before.
  EXPECT_EQ(toml("[a]\nx = 1\n[b]\ny = 1\nz = 1\n", "[a]\nx = 1\ny = 1\nz = 1\n",
                 "[a]\nx = 1\n[b]\ny = 1\nz = 1\nw = 1\n"),
            "conflict '/b'");
}

TEST(MergeByKey, MergesATablesColumns) {
  const Bytes base = "id,a,b\n1,x,y\n2,z,w\n";
  const Bytes longer = "id,a,b\n1,X,y\n2,z,w\n3,p;q,r\n";
  EXPECT_EQ(csv(base, "id,n,a,b\n1,5,x,y\n2,,z,w\n", longer), "id,n,a,b\n1,5,X,y\n2,,z,w\n3,,p;q,r\n");
  EXPECT_EQ(csv(base, "id,A,b\n1,x,y\n2,z,w\n", longer), "id,A,b\n1,X,y\n2,z,w\n3,p;q,r\n");
  EXPECT_EQ(csv(base, "b;id;a\r\ny;1;x\r\nw;2;z\r\n", longer), "b;id;a\r\ny;1;X\r\nw;2;z\r\nr;3;\"p;q\"\r\n");
  EXPECT_EQ(csv(base, "id,a\n1,x\n2,z\n", "id,a,b\n1,X,y\n2,z,w\n"), "id,a\n1,X\n2,z\n");
  EXPECT_EQ(csv(base, "id,a\n1,x\n2,z\n", longer).substr(0, 14), "conflict '/2':");
  EXPECT_EQ(csv(base, "id,a,c\n1,x,5\n2,z,6\n", longer).substr(0, 14), "conflict '/2':");
  EXPECT_EQ(csv(base, "id,A,b\n1,x,y\n2,z,w\n", "id,Z,b\n1,x,y\n2,z,w\n"),
            "conflict: the sides gave the column \"a\" two names");
  EXPECT_EQ((Merger{DataFormat::csv, "item_no"}("v,Item No\n1,a\n", "v,Item No\n1,a\n1,c\n",
                                                "v,Item No\n2,a\n1,b\n")),
            "v,Item No\n2,a\n1,b\n1,c\n");
  EXPECT_EQ(csv("id,a,b\r\n1,\"x\ny\",0\r\n", "id,a,b\r\n1,\"x\ny\",1\r\n", "id,a,b\r\n1,\"x\nz\",0\r\n"),
            "id,a,b\r\n1,\"x\nz\",1\r\n");
  EXPECT_EQ(csv("id,a\n1,x\n2,y\n", "id,a\n1,\xe9\n2,y\n", "id,a\n1,x\n2,é\n"),
            "conflict: one side saved it as Unicode, and the other in another encoding");
}

TEST(MergeByKey, TakesWhatToolsWriteFromTheLaterCatalogue) {
  const auto file = [](Bytes date, Bytes a, Bytes b) {
    return concat("msgid \"\"\nmsgstr \"\"\n\"PO-Revision-Date: 2024-01-", date, "\\n\"\n\n#: x.c:", date,
                  "\nmsgid \"a\"\nmsgstr \"", a, "\"\n\nmsgid \"b\"\nmsgstr \"", b, "\"\n");
  };
  EXPECT_EQ(po(file("01", "", ""), file("02", "A", ""), file("03", "", "B")), file("03", "A", "B"));
  EXPECT_EQ(po(file("01", "", ""), file("02", "A", ""), file("03", "X", "")), "conflict '/a/msgstr'");
  EXPECT_EQ(
      po("msgid \"a\"\nmsgstr \"1\"\n", "#~ msgid \"a\"\n#~ msgstr \"1\"\n", "msgid \"a\"\nmsgstr \"2\"\n"),
      "conflict '/a/msgstr'");
}

TEST(MergeByKey, SaysWhyItWentByLines) {
  EXPECT_EQ(toml("a = 1\n", "a = 2\n", "a = 1\nb = yes\n"),
            "conflict: it was merged by lines, since their version cannot be read as TOML: line 2: \"yes\" "
            "is no number, date or boolean, and has no quotes");
  EXPECT_FALSE(merge_by_key({"a: 1\n", "{{ if x }}\na: 1\n", "a: 2\n"}, {DataFormat::yaml}, {}).text);
}

}  // namespace branchly::test::key_cases_test
