#include <gmock/gmock.h>

#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::fsck_test {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

TEST(Fsck, FindsLooseObjectsThatAreMissingOrAlteredThoughCached) {
  const GitRepo git;
  git.commit("One", {{"dir/a", "1"}});
  git.commit("Two", {{"dir/a", "2"}});
  git.git({"tag", "-m", "Tag", "v1"});
  EngineRepo ours(git.format());
  ours.unbundle(git.bundle());
  for (const auto& [id, object] : objects_of(git)) {
    const LooseObject sound = ours.storage.read_loose(id).value_or(LooseObject{});
    ours.storage.delete_loose({&id, 1});
    EXPECT_THAT(ours.problems(), Contains(AllOf(HasSubstr(id.hex()), HasSubstr("missing"))));

    LooseObject altered{sound.info, SharedBytes(sound.content.view())};
    altered.content.fill()[0] ^= 1;
    ours.storage.write_loose({&altered, 1});
    EXPECT_THAT(ours.problems(), Contains(AllOf(HasSubstr(id.hex()), HasSubstr("does not match"))));

    ours.storage.delete_loose({&id, 1});
    ours.storage.write_loose({&sound, 1});
    EXPECT_THAT(ours.problems(), IsEmpty());
  }
}

TEST(Fsck, FindsBadRefs) {
  const GitRepo git;
  git.commit("One", {{"a", "1"}});
  for (const Ref& ref :
       {Ref{"refs/heads/a..b", git.id("main"), {}}, Ref{"refs/heads/blob", git.id("main:a"), {}},
        Ref{"refs/tags/peeled", git.id("main"), git.id("main:a")},
        Ref{"refs/tags/lost", ObjectId(std::string(32, 'x')), {}}}) {
    EngineRepo ours(git.format());
    ours.unbundle(git.bundle());
    ours.storage.swap_ref(ref, {});
    EXPECT_THAT(ours.problems(), testing::ElementsAre(HasSubstr(ref.name)));
  }
}

// The memory adapter keeps no checksums, so this reaches the readers with damage that they alone must
// survive.
TEST(Fsck, PassesADamagedPackOnlyIfItStillGivesTheSameHistory) {
  const GitRepo git(ObjectFormat::sha1);
  make_history(git, {.seed = 1, .commits = 25});
  const auto objects = objects_of(git);
  EngineRepo ours(git.format());
  ours.unbundle(git.bundle());
  const PackInfo pack = ours.storage.list_packs().at(0);
  Dice dice(1);
  for (const PackPart part : {PackPart::entries, PackPart::index, PackPart::graph}) {
    std::string page;
    ours.storage.read_pages(pack.key, part, 0, 1, [&](Bytes bytes) { page = bytes; });
    int found = 0;
    for (int round = 0; round < (part == PackPart::graph ? 120 : 40); ++round) {
      std::string altered = page;
      const size_t at = dice() % page.size();
      altered[at] = static_cast<char>(altered[at] ^ 1 << dice() % 8);
      SCOPED_TRACE(concat("part ", std::to_string(static_cast<int>(part)), " byte ", std::to_string(at)));
      ours.storage.write_page(pack.key, part, 0, altered);
      ours.cache.resize(0);
      ours.cache.resize(kMegabyte);
      std::string sent;
      const std::string failure = failure_of([&] { sent = ours.exported(); });
      if (!ours.problems().empty()) {
        ++found;
        continue;
      }
      ASSERT_EQ(failure, "");
      EngineRepo copy(git.format());
      EXPECT_EQ(failure_of([&] { EXPECT_EQ(copy.unpack(sent), objects.size()); }), "");
    }
    EXPECT_GT(found, 30);
    ours.storage.write_page(pack.key, part, 0, page.substr(1));
    EXPECT_THAT(ours.problems(), Not(IsEmpty()));
    ours.storage.write_page(pack.key, part, 0, page);
  }
  EXPECT_THAT(ours.problems(), IsEmpty());
}

}  // namespace branchly::test::fsck_test
