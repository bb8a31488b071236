#include <gmock/gmock.h>

#include "data/formats/file.hpp"
#include "support/process.hpp"
#include "unit/data/merge/random_documents.hpp"

namespace branchly::test::readers_test {

using key_merge_test::Entry;
using testing::HasSubstr;

std::string read(DataFormat format, Bytes text) {
  const DataFile file(text, {format});
  return file ? to_json(*file->values) : file.problem();
}

std::string repeated(Bytes text, size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST(DataFiles, AreReadAsPythonReadsThem) {
  constexpr const char* kScript = R"(
import csv, io, json, sys, tomllib, yaml
readers = {"yaml": yaml.safe_load, "toml": tomllib.loads}
for separator in ",;\t":
    readers[separator] = lambda text, by=separator: list(csv.DictReader(io.StringIO(text), delimiter=by))
cases = sys.stdin.read().split("\f")
for name, text, found in zip(cases[0::3], cases[1::3], cases[2::3]):
    print("same" if readers[name](text) == json.loads(found) else text + found)
)";
  key_merge_test::RandomDocuments random(1);
  std::string cases;
  for (size_t round = 0; round < 18; ++round) {
    const key_merge_test::Renderer renderer{0, round % 3};
    const Entry document = random.container(Entry::Kind::map, 2);
    const auto add = [&](Bytes name, DataFormat format, const std::string& text) {
      cases += concat(name, "\f", text, "\f", read(format, text), "\f");
    };
    add("yaml", DataFormat::yaml, renderer.yaml(document));
    add("toml", DataFormat::toml, renderer.toml(document));
    add(Bytes(",;\t").substr(round % 3, 1), DataFormat::csv,
        renderer.table(random.container(Entry::Kind::list, 0)));
  }
  EXPECT_EQ(split(output_of({"/usr/bin/python3", "-X", "utf8", "-c", kScript}, {.input = cases})),
            std::vector<std::string>(54, "same"));
}

TEST(DataFiles, YamlHasTheCoreSchemaAndMergeKeys) {
  EXPECT_EQ(read(DataFormat::yaml,
                 "[no, ~, True, 010, 0o17, 0x1F, +1., -.5e3, '1', !!int '2', !Ref x, -.inf, 2024-01-02, é]"),
            R"(["no",null,true,10,15,31,1,-0.5e3,"1",2,"x","-Infinity","2024-01-02","é"])");
  EXPECT_EQ(read(DataFormat::yaml, "- &a {x: 1, y: 1}\n- <<: [*a, {y: 2, z: 2}]\n  x: 3\n"),
            R"([{"x":1,"y":1},{"y":1,"z":2,"x":3}])");
  EXPECT_EQ(read(DataFormat::yaml, "a: 1\n---\n- b\n"), R"([{"a":1},["b"]])");
  EXPECT_EQ(read(DataFormat::yaml, "# nothing\n"), "null");
  // libyaml would give other values than YAML 1.2 does.
  for (const Bytes text : {"&a:b c", "[?x]", "a: 'b\xe2\x80\xa8 c'", "- |+\n   "})
    EXPECT_THAT(read(DataFormat::yaml, text), testing::StartsWith("line ")) << text;
}

TEST(DataFiles, TomlKeepsItsRules) {
  EXPECT_EQ(read(DataFormat::toml,
                 "a.b = 1_000\n[[p]]\n[x]\nd = 1979-05-27 07:32:00Z\n[p.q]\ns = '''\r\nx'''''\n[[p]]\nn = "
                 "[0b11, nan]"),
            R"({"a":{"b":1000},"p":[{"q":{"s":"x''"}},{"n":[3,"NaN"]}],"x":{"d":"1979-05-27 07:32:00Z"}})");
  for (const Bytes text : {"a = 1\na = 2", "[a]\n[a]", "a.b = 1\n[a]", "a = {}\na.b = 1", "a = []\n[[a]]"})
    EXPECT_EQ(read(DataFormat::toml, text), "line 2: the key \"a\" is defined twice");
}

TEST(DataFiles, TablesAreReadAsSpreadsheetsSaveThem) {
  for (const Bytes text :
       {"a;b\n1,5;2,5\n", "sep=|\r\na|b\r\n1,5|2,5", "Report;\r\n;\r\na;b\r\n\r\n1,5;2,5\r\n;\r\n",
        "a\tb\r1,5\t2,5\r", "a,b,\n  \n\"1,5\", \"2,5\",\n", "# Exported\n\"a\", b\n\"1,5\",\"2,5\"\n"})
    EXPECT_EQ(read(DataFormat::csv, text), R"([{"a":"1,5","b":"2,5"}])") << text;
  EXPECT_EQ(read(DataFormat::csv, ",a,a\n1,2,3,4\n"),
            R"x([{"(column 1)":"1","a":"2","a (column 3)":"3","(column 4)":"4"}])x");
  EXPECT_EQ(read(DataFormat::tsv, "a\tb\n\"x\" y\t5\"\n"), R"([{"a":"\"x\" y","b":"5\""}])");
  EXPECT_EQ(read(DataFormat::csv, "a,b\n1,\"x\n"), "line 2: a quote is not closed");
}

TEST(DataFiles, CataloguesGiveTheirMessages) {
  EXPECT_EQ(
      read(DataFormat::po,
           "msgid \"\"\nmsgstr \"\"\n\"Language: \"\n\"de\\n\"\n\n#, fuzzy\nmsgctxt \"c\"\nmsgid "
           "\"a\"\n\"b\"\nmsgstr \"\\101\\n\"\n"
           "#~ msgid \"x\"\n#~ msgstr \"y\"\n# end"),
      R"({"":{"msgid":"","msgstr":{"Language":"de"}},"c\u0004ab":{"flags":"fuzzy","msgctxt":"c","msgid":"ab","msgstr":"A\n"}})");
  EXPECT_EQ(read(DataFormat::po, "msgid \"a\"\nmsgid \"b\"\n"), "line 2: a message has no msgstr");
}

// Items are found in the similar file by a hash with a random seed, so each case comes many times.
void expect_read_as_alone(DataFormat format, Bytes item, Bytes similar_ending, Bytes ending) {
  for (size_t before = 10; before < 40; ++before) {
    std::string start;
    for (size_t at = 0; at < before; ++at)
      start += std::string(item).replace(item.find('N'), 1, std::to_string(at));
    const std::string similar_text = concat(start, similar_ending);
    const std::string text = concat(start, ending);
    const DataFile similar(similar_text, {format, Purpose::merge});
    const DataFile alone(text, {format, Purpose::merge});
    const DataFile helped(text, {format, Purpose::merge, {}, &similar});
    ASSERT_TRUE(similar && alone && helped) << helped.problem();
    ASSERT_EQ(to_json(*helped->values), to_json(*alone->values));
  }
}

TEST(DataFiles, AQuoteThatALaterRowClosesIsNotTakenFromASimilarFile) {
  expect_read_as_alone(DataFormat::tsv, "N\tx\n", "a\t\"open\nb\tplain\nc\tplain\n",
                       "a\t\"open\nb\tplain\nc\tclosed\"\n");
  expect_read_as_alone(DataFormat::csv, "N,x\n", "a, \"open\nb,plain\nc,plain\n",
                       "a, \"open\nb,plain\nc,closed\"\n");
}

TEST(DataFiles, AMessageThatGoesOnIsNotTakenFromASimilarFile) {
  const std::string last = "msgid \"a\"\nmsgstr \"b\"\n" + std::string(20, ' ');
  expect_read_as_alone(DataFormat::po, "msgid \"N\"\nmsgstr \"x\"\n", last + "msgid \"c\"\nmsgstr \"d\"\n",
                       last + "\"more\"\n");
}

TEST(DataFiles, HaveBounds) {
  for (const auto& [format, text] : {std::pair(DataFormat::json, repeated("[", 5000)),
                                     {DataFormat::yaml, repeated("- ", 5000)},
                                     {DataFormat::yaml, repeated("[", 5000)},
                                     {DataFormat::toml, "a = " + repeated("[", 5000)},
                                     {DataFormat::toml, repeated("a.", 5000) + "a = 1"}})
    EXPECT_EQ(read(format, text), "line 1: it nests deeper than 1000");
  std::string laughs = "a0: &a0 x\n";
  for (int level = 1; level < 10; ++level)
    laughs += concat("a", std::to_string(level), ": &a", std::to_string(level), " [",
                     repeated(concat("*a", std::to_string(level - 1), ","), 10), "]\n");
  EXPECT_THAT(read(DataFormat::yaml, laughs), HasSubstr("line 8: its aliases stand for more than"));
  EXPECT_THAT(read(DataFormat::yaml, "&a [*a]"), HasSubstr("inside its own anchor"));
  EXPECT_THAT(read(DataFormat::csv, repeated(",", 30'000)), HasSubstr("more than 20000 cells"));
}

}  // namespace branchly::test::readers_test
