// The fuzzers' entry points: on their seeds, and on what they have found.
#include <gtest/gtest.h>

#include <filesystem>

#include "fuzz/targets.hpp"
#include "support/process.hpp"

namespace branchly::test::seeds_test {

// A seed that is refused would leave its fuzzer at the first check.
TEST(Fuzzers, AcceptEachSeedAndSurviveItsHalves) {
  const TempDir seeds;
  output_of({"test/fuzz/seeds", seeds.path()});
  const std::map<std::string, bool (*)(Bytes)> targets = {
      {"objects", fuzz::objects},         {"packs", fuzz::packs},         {"protocol", fuzz::protocol},
      {"fast_import", fuzz::fast_import}, {"documents", fuzz::documents}, {"patches", fuzz::patches},
      {"data_files", fuzz::data_files},   {"hosts", fuzz::hosts},         {"signatures", fuzz::signatures}};
  for (const auto& [name, target] : targets) {
    EXPECT_FALSE(std::filesystem::is_empty(seeds / name));
    for (const auto& file : std::filesystem::directory_iterator(seeds / name)) {
      const std::string seed = read_file(file.path());
      EXPECT_TRUE(target(seed)) << file.path();
      EXPECT_NO_THROW(target(Bytes(seed).substr(0, seed.size() / 2))) << file.path();
    }
  }
}

}  // namespace branchly::test::seeds_test
