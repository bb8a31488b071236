#include <gtest/gtest.h>

#include <set>

#include "base/charset.hpp"
#include "data/formats/file.hpp"
#include "data/merge/key_merge.hpp"
#include "support/process.hpp"
#include "unit/data/merge/random_documents.hpp"

namespace branchly::test::key_merge_test {

std::string render(DataFormat format, const Entry& document, const Renderer& renderer) {
  if (format == DataFormat::json) return renderer.json(document) + "\n";
  if (format == DataFormat::yaml) return (renderer.style == 1 ? "---\n" : "") + renderer.yaml(document);
  if (format == DataFormat::toml) return renderer.toml(document);
  return format == DataFormat::po ? renderer.catalogue(document) : renderer.table(document);
}

enum Saving : uint8_t { kPlain, kCrlf, kUtf8Mark, kUtf16, kNoFinalNewline, kSavings };

std::string saved(Bytes text, size_t how) {
  std::string lines;
  for (const char& c : text) lines += c == '\n' && (how == kCrlf || how == kUtf16) ? "\r\n" : Bytes(&c, 1);
  if (how == kUtf8Mark || how == kUtf16)
    return encode_text(lines, *find_byte_order_mark(how == kUtf16 ? "\xff\xfe" : "\xef\xbb\xbf"));
  return how == kNoFinalNewline ? lines.substr(0, lines.size() - 1) : lines;
}

// Keys and sections are each sorted, but not together, so additions at one place come in the sides' order.
std::multiset<std::string> lines_of(const std::string& text) {
  const auto lines = split(decode_text(text, "", "it") + "\n");
  std::multiset<std::string> all;
  for (const std::string& line : lines) all.insert(line.substr(0, line.find('\r')));
  return all;
}

void expect_disjoint_edits_to_merge(DataFormat format) {
  RandomDocuments random(GTEST_FLAG_GET(random_seed) + 1);
  const bool is_flat = format == DataFormat::csv || format == DataFormat::po;
  size_t conflicts_in_git = 0;
  for (size_t round = 0; round < 90; ++round) {
    const Entry document = random.container(is_flat ? Entry::Kind::list : Entry::Kind::map, is_flat ? 0 : 2,
                                            true, round % 7 == 0 ? 24 : 3);
    // Either all versions are saved alike, or one side saves it in a new way.
    const size_t how = round / 3 % kSavings;
    const size_t changer = random.below(3);
    States<std::string> texts;
    for (size_t state = 0; state < texts.size(); ++state)
      texts[state] = saved(render(format, document, {state, round % 3}),
                           changer == 0 || state == changer || state == kMerged ? how : kPlain);
    conflicts_in_git +=
        LineMerger().merge(texts[kBase], texts[kOurs], texts[kTheirs], {}).conflicts > 0 ? 1 : 0;
    for (const Side ours : kBothSides) {
      SCOPED_TRACE(
          concat("base:\n", texts[kBase], "\nours:\n", texts[ours], "\ntheirs:\n", texts[opposite(ours)]));
      const MergedByKey merged =
          merge_by_key({texts[kBase], texts[ours], texts[opposite(ours)]}, {format}, {});
      ASSERT_TRUE(merged.is_clean) << merged.reason << testing::PrintToString(merged.pointers)
                                   << merged.text.value_or("");
      if (format != DataFormat::toml || round % 3 == 2) {
        ASSERT_EQ(*merged.text, texts[kMerged]);
        continue;
      }
      ASSERT_EQ(merged.text->size(), texts[kMerged].size());
      ASSERT_EQ(lines_of(*merged.text), lines_of(texts[kMerged]));
      const std::string found = decode_text(*merged.text, "", "it");
      const std::string wanted = decode_text(texts[kMerged], "", "it");
      ASSERT_TRUE(DataFile(found, {format})->values->same_value(*DataFile(wanted, {format})->values))
          << found;
    }
  }
  EXPECT_GT(conflicts_in_git, 30);
}

TEST(EditsToDifferentKeys, MergeInJson) { expect_disjoint_edits_to_merge(DataFormat::json); }
TEST(EditsToDifferentKeys, MergeInYaml) { expect_disjoint_edits_to_merge(DataFormat::yaml); }
TEST(EditsToDifferentKeys, MergeInToml) { expect_disjoint_edits_to_merge(DataFormat::toml); }
TEST(EditsToDifferentKeys, MergeInTables) { expect_disjoint_edits_to_merge(DataFormat::csv); }
TEST(EditsToDifferentKeys, MergeInCatalogues) { expect_disjoint_edits_to_merge(DataFormat::po); }

}  // namespace branchly::test::key_merge_test
