// The manual is held against the product.
#include <gmock/gmock.h>

#include <filesystem>
#include <regex>
#include <set>

#include "base/error.hpp"
#include "base/text.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::docs_test {

std::set<std::string> pages() {
  std::set<std::string> paths = {"README.md", "CONTRIBUTING.md"};
  for (const auto& entry : std::filesystem::directory_iterator("docs")) {
    if (entry.path().extension() == ".md") paths.insert(entry.path().string());
  }
  return paths;
}

// What stands between each `open` and the `close` after it.
std::vector<std::string> enclosed(const std::string& text, const std::string& open,
                                  const std::string& close) {
  std::vector<std::string> pieces;
  for (size_t at = 0; (at = text.find(open, at)) != std::string::npos;) {
    at += open.size();
    pieces.push_back(text.substr(at, text.find(close, at) - at));
  }
  return pieces;
}

// As GitHub makes them of headings.
std::set<std::string> anchors_of(const std::string& page) {
  std::set<std::string> anchors;
  for (const std::string& line : split(read_file(page))) {
    if (!line.starts_with('#')) continue;
    std::string anchor;
    for (const char c : line.substr(line.find(' ') + 1)) {
      if (std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ') anchor += c == ' ' ? '-' : ascii_lower(c);
    }
    anchors.insert(anchor);
  }
  return anchors;
}

TEST(Docs, TheSqlOfEachPageRunsInOrderInAFreshDatabase) {
  // Pages create roles under plain names.
  const Cluster cluster;
  size_t blocks = 0;
  for (const std::string& page : pages()) {
    std::string script;
    for (const std::string& block : enclosed(read_file(page), "```sql\n", "```")) {
      script += block;
      ++blocks;
    }
    if (script.empty()) continue;
    Connection admin(cluster.server().conninfo());
    {
      const Database db({.server = cluster.server(), .extension = false});
      // A reader's connection is a new one, which has not loaded the library.
      if (script.find("CREATE EXTENSION branchly") == std::string::npos)
        db.connect().exec("CREATE EXTENSION branchly");
      const RunResult result =
          run({"psql", "-Xq", "-v", "ON_ERROR_STOP=1"}, {.input = script, .env = db.env()});
      EXPECT_TRUE(result.ok()) << page << ": " << result.err;
      // A block marked as text is what psql shows.
      const std::string shown = std::regex_replace(result.out, std::regex(" +\n"), "\n");
      for (const std::string& block : enclosed(read_file(page), "```text\n", "```"))
        EXPECT_THAT(shown, testing::HasSubstr(block)) << page;
    }
    for (const std::string& role : admin.column("SELECT oid::regrole FROM pg_roles WHERE oid >= 16384"))
      admin.sqlstate("DROP ROLE " + role);
  }
  EXPECT_GT(blocks, 30);
}

TEST(Docs, TheReferenceIsThatOfTheCatalog) {
  const Database db;
  const std::string reference = read_file("docs/reference.md");
  EXPECT_EQ(
      output_of({"psql", "-X", "-v", "ON_ERROR_STOP=1", "-f", "scripts/reference.sql"}, {.env = db.env()}),
      reference)
      << "run make reference";
  for (const std::string& name :
       db.connect().column("SELECT proname FROM pg_proc WHERE proname ^@ 'branchly_'"))
    EXPECT_NE(reference.find("### " + name + "\n"), std::string::npos)
        << name << " has no topic in scripts/reference.sql";
  for (auto code = static_cast<int>(ErrorCode::invalid); code <= static_cast<int>(ErrorCode::unsupported);
       ++code) {
    EXPECT_THAT(reference, testing::HasSubstr(concat("| `", sqlstate(static_cast<ErrorCode>(code)), "` |")));
  }
}

TEST(Docs, LinksLeadSomewhereAndTheReadmeListsEveryPage) {
  for (const std::string& page : pages()) {
    for (const std::string& link : enclosed(read_file(page), "](", ")")) {
      if (link.starts_with("http")) continue;
      Bytes anchor = link;
      const Bytes file = take_until(anchor, '#');
      const std::string target =
          file.empty() ? page : (std::filesystem::path(page).parent_path() / file).string();
      ASSERT_TRUE(std::filesystem::exists(target)) << page << ": " << link;
      EXPECT_TRUE(anchor.empty() || anchors_of(target).contains(std::string(anchor))) << page << ": " << link;
    }
    EXPECT_TRUE(page == "README.md" || read_file("README.md").find("(" + page + ")") != std::string::npos)
        << page;
  }
}

}  // namespace branchly::test::docs_test
