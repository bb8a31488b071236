// The rules of json_merge.
#include <gmock/gmock.h>

#include <map>
#include <random>
#include <set>

#include "base/charset.hpp"
#include "data/formats/file.hpp"
#include "data/merge/key_merge.hpp"

namespace branchly::test::json_merge_test {

using testing::ElementsAre;

struct MergedJson {
  std::string text;
  std::vector<std::string> clashes;
};

MergedJson merged(Bytes base, Bytes ours, Bytes theirs, Favor favor = Favor::markers) {
  const MergedByKey result = merge_by_key({base, ours, theirs}, {.is_json_merge = true}, {.favor = favor});
  EXPECT_EQ(result.is_clean, result.text && result.pointers.empty());
  return {result.text.value_or("by lines"), result.pointers};
}

TEST(JsonMerge, KeepsOrderSpacingAndSpelling) {
  EXPECT_EQ(merged(R"({"z":1.50,"a":1e3,"s":"\u00e9"})", R"({"z":1.50,"a":2E0,"s":"\u00e9"})",
                   R"({"new":[],"z":1.50,"a":1e3,"s":"\u00e9"})")
                .text,
            R"({"new":[],"z":1.50,"a":2E0,"s":"\u00e9"})");
  EXPECT_EQ(merged("{\r\n\t\"a\" : 1\r\n}\r\n", "{\r\n\t\"a\" : 1,\r\n\t\"b\" : 2\r\n}\r\n",
                   "{\r\n\t\"a\" : 1,\r\n\t\"c\" : 3\r\n}\r\n")
                .text,
            "{\r\n\t\"a\" : 1,\r\n\t\"b\" : 2,\r\n\t\"c\" : 3\r\n}\r\n");
  EXPECT_EQ(merged("{}", R"({"a": 1})", R"({"b": 2})").text, R"({"a": 1, "b": 2})");
  EXPECT_EQ(merged(R"({"a": 1, "b": 2})", R"({"b": 2})", R"({"a": 1})").text, "{}");
  EXPECT_EQ(merged(R"({"a":1,"b":2})", "{\n  \"b\": 2,\n  \"a\": 1\n}\n", R"({"a":3,"b":2})").text,
            "{\n  \"b\": 2,\n  \"a\": 3\n}\n");
  EXPECT_EQ(merged("", R"({"a": {"x": 1}})", R"({"a": {"y": 2}})").text, R"({"a": {"x": 1, "y": 2}})");
}

TEST(JsonMerge, KeepsAByteOrderMark) {
  for (const Bytes start : {"\xef\xbb\xbf", "\xff\xfe"}) {
    const auto saved = [&](Bytes text) { return encode_text(text, find_byte_order_mark(start).value()); };
    EXPECT_EQ(merged(saved(R"({"a":1,"b":1})"), saved(R"({"a":"é","b":1})"), saved(R"({"a":1,"b":2})")).text,
              saved(R"({"a":"é","b":2})"));
  }
}

TEST(JsonMerge, MergesArraysById) {
  const Bytes base = R"([{"id":1,"v":0},{"id":2,"v":0}])";
  EXPECT_EQ(merged(base, R"([{"id":2,"v":0},{"id":1,"v":0}])", R"([{"id":1,"v":5},{"id":2,"v":0}])").text,
            R"([{"id":2,"v":0},{"id":1,"v":5}])");
  EXPECT_EQ(merged(base, R"([{"id":2,"v":0},{"id":10}])", R"([{"id":1,"v":0},{"id":2,"v":7},{"id":9}])").text,
            R"([{"id":2,"v":7},{"id":9},{"id":10}])");
  EXPECT_THAT(merged(R"([{"id":1},{"id":2},{"id":3}])", R"([{"id":2},{"id":1},{"id":3}])",
                     R"([{"id":1},{"id":3},{"id":2}])")
                  .clashes,
              ElementsAre(""));
}

TEST(JsonMerge, NamesARealClashAndMarksOnlyIt) {
  const auto file = [](Bytes a, Bytes b) { return concat("{\n\"a/b\": ", a, ",\n\"c\": ", b, "\n}\n"); };
  const MergedJson result = merged(file("0", "0"), file("1", "0"), file("2", "3"));
  EXPECT_THAT(result.clashes, ElementsAre("/a~1b"));
  EXPECT_EQ(result.text, "{\n<<<<<<< ours\n\"a/b\": 1,\n=======\n\"a/b\": 2,\n>>>>>>> theirs\n\"c\": 3\n}\n");
  EXPECT_EQ(merged(file("0", "0"), file("1", "0"), file("2", "3"), Favor::ours).text, file("1", "3"));
  EXPECT_THAT(merged(R"({"a":{"x":1},"l":[1]})", R"({"l":[1,2]})", R"({"a":{"x":2},"l":[1,3]})").clashes,
              ElementsAre("/a", "/l"));
}

TEST(JsonMerge, StepsInWhenCleanLinesMakeUnsoundJson) {
  const Bytes middle = "\"m\": 0,\n\"n\": 0,\n";
  const std::string base = concat("{\n", middle, "\"z\": 0\n}");
  EXPECT_THAT(merged(base, concat("{\n\"k\": 1,\n", middle, "\"z\": 0\n}"),
                     concat("{\n", middle, "\"k\": 2,\n\"z\": 0\n}"))
                  .clashes,
              ElementsAre("/k"));
  EXPECT_EQ(merged(base, concat("{\n\"k\": 1,\n", middle, "\"z\": 0\n}"),
                   concat("{\n", middle, "\"k\": 1,\n\"z\": 0\n}"))
                .text,
            concat("{\n\"k\": 1,\n", middle, "\"z\": 0\n}"));
}

TEST(JsonMerge, LeavesToLinesWhatMergesThereOrDoesNotParse) {
  EXPECT_EQ(merged("[\n1,\n2,\n3\n]", "[\n0,\n2,\n3\n]", "[\n1,\n2,\n4\n]").text, "[\n0,\n2,\n4\n]");
  EXPECT_THAT(merged("[1,2,3]", "[0,2,3]", "[1,2,4]").clashes, ElementsAre(""));
  EXPECT_THAT(
      merged(R"([{"name":1,"a":0,"b":0}])", R"([{"name":1,"a":1,"b":0}])", R"([{"name":1,"a":0,"b":1}])")
          .clashes,
      ElementsAre(""));
  for (const Bytes bad : {R"({"a":1,})", R"({"a":1,"a":2})", "// c\n{}", ""})
    EXPECT_EQ(merged(R"({"a":0})", bad, R"({"a":0,"b":1})").text, "by lines");
}

// Three levels of containers, as a map from a leaf's three-digit path to its value. The middle level is
// an array with ids.
using Leaves = std::map<int, int>;

std::string render(const Leaves& leaves, Bytes blank) {
  std::string text = "{";
  for (int top = 0; top < 3; ++top) {
    text += concat(top > 0 ? "," : "", blank, "\"t", std::to_string(top), "\": [");
    bool first = true;
    for (int id = 0; id < 5; ++id) {
      std::string members;
      for (const auto& [path, value] : leaves) {
        if (path / 10 == top * 10 + id)
          members += concat(",", blank, "\"k", std::to_string(path % 10), "\": ", std::to_string(value));
      }
      if (id < 2 || !members.empty())
        text += concat(std::exchange(first, false) ? "" : ",", blank, "{\"id\": ", std::to_string(id),
                       members, "}");
    }
    text += "]";
  }
  return text + "}";
}

// Without regard to order, since concurrent insertions have no one right order.
std::multiset<std::string> leaves_of(const DataFile& document) {
  std::multiset<std::string> leaves;
  for (const DataNode& top : document->values->items) {
    for (const DataNode& element : top.items) {
      for (const DataNode& member : element.items)
        leaves.insert(concat(top.key, element.member("id")->text(), member.key, member.text()));
    }
  }
  return leaves;
}

TEST(JsonMerge, EditsToDifferentKeysAlwaysMergeAndInEitherOrder) {
  std::mt19937 dice(5);  // NOLINT(cert-msc51-cpp): seeded on purpose
  for (int round = 0; round < 300; ++round) {
    Trio<Leaves> sides;
    Leaves expected;
    for (int path = 0; path < 250; ++path) {
      if (path / 10 % 10 > 4 || path % 10 > 3) continue;
      // Only the first two elements of each array are in the base; the rest may be added.
      const bool in_base = path / 10 % 10 < 2 && dice() % 2 == 0;
      const size_t editor = dice() % 8;
      const bool deletes = in_base && dice() % 2 == 0;
      for (const Side side : kAllSides) {
        const bool edits = side != kBase && side == editor;
        if (edits ? !deletes : in_base) sides[side][path] = edits ? 1 : 0;
      }
      const Leaves& decider = sides[editor < 3 ? editor : 0];
      if (decider.contains(path)) expected[path] = decider.at(path);
    }
    const Bytes blank = std::array<Bytes, 3>{"", "\n  ", "\r\n\t"}[round % 3];
    const Trio<std::string> texts = {render(sides[kBase], blank), render(sides[kOurs], blank),
                                     render(sides[kTheirs], blank)};
    const auto merge_as = [&](Side ours) {
      const MergedJson result = merged(texts[kBase], texts[ours], texts[opposite(ours)]);
      EXPECT_TRUE(result.clashes.empty());
      return result.text;
    };
    const std::string one_way = merge_as(kOurs);
    const std::string other_way = merge_as(kTheirs);
    const std::string wanted = render(expected, blank);
    const DataFile one(one_way, {});
    const DataFile other(other_way, {});
    ASSERT_TRUE(one && other) << one_way;
    EXPECT_TRUE(one->values->same_value(*other->values)) << one_way << "\n" << other_way;
    ASSERT_EQ(leaves_of(one), leaves_of(DataFile(wanted, {}))) << texts[kBase] << "\n"
                                                               << texts[kOurs] << "\n"
                                                               << texts[kTheirs] << "\n"
                                                               << one_way;
  }
}

}  // namespace branchly::test::json_merge_test
