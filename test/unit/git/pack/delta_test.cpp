#include "git/pack/delta.hpp"

#include <gmock/gmock.h>

#include "support/engine_repo.hpp"
#include "support/handmade_pack.hpp"
#include "support/random_history.hpp"

namespace branchly::test::delta_test {

using namespace std::string_literals;
using testing::StartsWith;

std::string scrambled(Dice& dice, std::string text) {
  for (unsigned edits = dice() % 6; edits > 0; --edits) {
    const size_t at = dice() % (text.size() + 1);
    const std::string piece =
        dice() % 2 == 0 ? noise(dice, dice() % 300) : text.substr(dice() % (text.size() + 1), dice() % 300);
    text.replace(at, dice() % 200, piece);
  }
  return text;
}

TEST(Delta, BuildsItsTargetHereAndInGit) {
  Dice dice(1);
  const GitRepo git;
  HandmadePack pack(git.format());
  std::vector<ObjectId> targets;
  for (int round = 0; round < 300; ++round) {
    const size_t size = round % 50 == 0 ? 200'000 : round < 40 ? round : dice() % 3000;
    const std::string base = round % 7 == 6 ? std::string(size, 'x') : noise(dice, size);
    const std::string target = scrambled(dice, base) + "!";
    const std::string delta = DeltaEncoder(base).encode(target, SIZE_MAX / 2).value_or("");
    ASSERT_EQ(delta_result_size(delta), target.size());
    ASSERT_EQ(apply_delta(base, delta).view(), target) << round;
    if (size == 200'000) EXPECT_LT(delta.size(), 2000U);
    const uint64_t base_offset = pack.next_offset();
    pack.add(ObjectType::blob, base);
    pack.add_delta(base_offset, delta);
    targets.push_back(hash_object(git.format(), ObjectType::blob, target));
  }
  git.git({"index-pack", "--stdin"}, pack.bytes());
  const auto objects = objects_of(git);
  for (const ObjectId& id : targets) EXPECT_TRUE(objects.contains(id));
}

TEST(Delta, IsGivenUpPastTheLongestAllowed) {
  Dice dice(2);
  for (int round = 0; round < 100; ++round) {
    const std::string base = noise(dice, 2000);
    const std::string target = scrambled(dice, base);
    const DeltaEncoder encoder(base);
    const std::string delta = encoder.encode(target, SIZE_MAX / 2).value_or("");
    EXPECT_EQ(encoder.encode(target, delta.size() + 16), delta);
    EXPECT_EQ(encoder.encode(target, delta.size() - 1), std::nullopt);
  }
}

TEST(Delta, CopySizeZeroMeans65536) {
  Dice dice(3);
  const std::string base = noise(dice, 70'000);
  EXPECT_EQ(apply_delta(base, delta_sizes(70'000, 65'536) + "\x81\x05").view(), base.substr(5, 65'536));
  EXPECT_EQ(apply_delta(base, delta_sizes(70'000, 65'537) + "\xd0\x01\x01").view(), base.substr(0, 65'537));
}

TEST(Delta, ThatDoesNotFitIsInvalid) {
  const std::string sizes = delta_sizes(10, 4);
  for (const std::string& delta :
       {""s, "\x0a"s, "\x0a\x84"s, std::string(30, '\xff'), delta_sizes(9, 4) + "\x90\x04", sizes,
        sizes + "\x90\x03", sizes + "\x90\x05", sizes + "\x91\x07\x04", sizes + "\x91\x07", sizes + "\x80",
        sizes + "\x9f\xff\xff\xff\xff\x04", sizes + "\x04xyz", sizes + "\x00\x90\x04"s,
        sizes + "\x90\x04\x01x"}) {
    EXPECT_THAT(failure_of([&] { apply_delta("0123456789", delta); }), StartsWith("22023")) << to_hex(delta);
  }
}

TEST(Compression, RoundTripsOnBothSidesOfTheStreamingThreshold) {
  Dice dice(4);
  const std::string block = noise(dice, 50'000);
  for (const size_t size : {0, 1, 70'000, 4 << 20, (4 << 20) + 1, 9 << 20}) {
    std::string content;
    while (content.size() < size) content += block.substr(0, size - content.size());
    std::string stream = "before";
    append_deflated(stream, content);
    const uint64_t end = stream.size();
    MemorySource source(stream += "after");
    const Inflated inflated = inflate_at(source, 6, stream.size(), size);
    EXPECT_TRUE(inflated.content.view() == content) << size;
    EXPECT_EQ(inflated.end, end);
    EXPECT_EQ(inflate_start(source, 6, end, 18), content.substr(0, 18));
    EXPECT_THAT(failure_of([&] { inflate_at(source, 6, end - 1, size); }), StartsWith("22023"));
    EXPECT_THAT(failure_of([&] { inflate_at(source, 6, end, size + 1); }), StartsWith("22023"));
    if (size > 0) EXPECT_THAT(failure_of([&] { inflate_at(source, 6, end, size - 1); }), StartsWith("22023"));
  }
}

}  // namespace branchly::test::delta_test
