#include "base/error.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace branchly::test::error_test {

using testing::AllOf;
using testing::HasSubstr;

TEST(Error, HasTheDocumentedSqlstates) {
  std::string states;
  for (const ErrorCode code :
       {ErrorCode::invalid, ErrorCode::not_found, ErrorCode::exists, ErrorCode::denied, ErrorCode::limit,
        ErrorCode::stale_ref, ErrorCode::conflict, ErrorCode::refused, ErrorCode::damaged}) {
    states += concat(sqlstate(code), " ");
  }
  EXPECT_EQ(states, "22023 42704 42710 42501 54000 VC001 VC002 VC003 XX001 ");
}

TEST(Error, GivesItsFactsAsJsonLedByTheRepository) {
  const Error error = Error(ErrorCode::stale_ref, "it moved")
                          .with("ref", "main")
                          .with("tries", 3)
                          .with_json("paths", "[1]")
                          .hint("Retry.");
  EXPECT_STREQ(error.what(), "it moved");
  EXPECT_EQ(error.hint(), "Retry.");
  EXPECT_EQ(error.detail(), R"({"ref":"main","tries":3,"paths":[1]})");
  EXPECT_EQ(error.detail("a/b"), R"({"repo":"a/b","ref":"main","tries":3,"paths":[1]})");
}

TEST(Error, KeepsItsOwnRepository) {
  EXPECT_EQ(Error(ErrorCode::exists, "taken").with("repo", "a/new").detail("a/old"), R"({"repo":"a/new"})");
}

TEST(Error, KeepsAnyBytesInsideAJsonString) {
  EXPECT_EQ(Error(ErrorCode::invalid, "bad").with("path", "\",\n\xff").detail(), R"({"path":"\",\n\\xff"})");
}

TEST(Error, QuotesAUsersTextOnOneShortValidLine) {
  EXPECT_EQ(in_quotes("caf\xc3\xa9\n\"\xff"), "\"caf\xc3\xa9\\n\\\"\\377\"");
  std::string long_text = "x";
  for (int i = 0; i < 5000; ++i) long_text += "\xc3\xa9";
  const std::string shown = branchly::in_quotes(long_text);
  EXPECT_LT(shown.size(), 400);
  EXPECT_TRUE(shown.ends_with("..."));
  EXPECT_TRUE(is_valid_text(shown));
}

TEST(Limit, AllowsItsMaximumAndNamesItselfPastIt) {
  const Limit limit{"branchly.max_things", "number of things", 41};
  limit.check(41);
  try {
    limit.check(42);
    FAIL() << "nothing was thrown";
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::limit);
    EXPECT_THAT(error.what(), AllOf(HasSubstr("number of things"), HasSubstr("41"), HasSubstr("42")));
    EXPECT_THAT(error.detail(), HasSubstr("branchly.max_things"));
  }
}

}  // namespace branchly::test::error_test
