#include <gmock/gmock.h>

#include <set>

#include "base/error.hpp"
#include "git/object/hash.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::cache_test {

using Key = ObjectCache::Key;

ObjectCache::Value blob(Bytes content) { return {{ObjectType::blob, SharedBytes(content)}}; }

TEST(ObjectCache, KeepsTheMostRecentlyUsedWithinItsCapacity) {
  ObjectCache cache(100'000);
  Dice dice(1);
  std::vector<uint32_t> by_use;
  const auto content = [](uint32_t rank) { return std::string(rank, static_cast<char>(rank)); };
  for (int step = 0; step < 5000; ++step) {
    const uint32_t rank = dice() % 600;
    if (const auto* found = cache.find(Key::packed({}, rank))) {
      ASSERT_EQ(found->object.bytes(), content(rank));
    } else {
      cache.put(Key::packed({}, rank), blob(content(rank)));
    }
    ASSERT_LE(cache.used(), 100'000U);
    by_use.push_back(rank);
  }
  EXPECT_EQ(cache.hits() + cache.misses(), 5000U);
  std::vector<bool> kept;
  std::set<uint32_t> seen;
  for (auto rank = by_use.rbegin(); rank != by_use.rend(); ++rank) {
    if (seen.insert(*rank).second) kept.push_back(cache.find(Key::packed({}, *rank)) != nullptr);
  }
  EXPECT_TRUE(std::is_sorted(kept.rbegin(), kept.rend()));
  EXPECT_TRUE(kept[100]);
  EXPECT_FALSE(kept.back());
  cache.resize(0);
  EXPECT_EQ(cache.used(), 0U);
}

TEST(ObjectCache, GrowsOnlyForWhatIsWantedAgain) {
  ObjectCache cache(64 * kMegabyte);
  const std::string content(10'000, 'x');
  const auto misses_in_a_scan = [&] {
    const uint64_t before = cache.misses();
    for (uint32_t rank = 0; rank < 3000; ++rank) {
      if (cache.find(Key::packed({}, rank)) == nullptr) cache.put(Key::packed({}, rank), blob(content));
    }
    return cache.misses() - before;
  };
  misses_in_a_scan();
  EXPECT_LE(cache.used(), 4 * kMegabyte);
  misses_in_a_scan();
  EXPECT_EQ(misses_in_a_scan(), 0U);
}

TEST(ObjectCache, TellsOwnersAndKindsOfKeyApart) {
  ObjectCache cache(kMegabyte);
  std::vector<Key> keys;
  for (const StorageKey& owner : {StorageKey{}, StorageKey{1}, StorageKey{0, 0, 0, 0, 0, 0, 0, 0, 0, 1}}) {
    keys.insert(keys.end(), {Key::loose(owner, empty_blob_id(ObjectFormat::sha1)), Key::packed(owner, 0),
                             Key::page(owner, PackPart::entries, 0), Key::page(owner, PackPart::index, 0)});
  }
  for (size_t i = 0; i < keys.size(); ++i) cache.put(keys[i], blob(std::to_string(i)));
  for (size_t i = 0; i < keys.size(); ++i) EXPECT_EQ(cache.find(keys[i])->object.bytes(), std::to_string(i));

  cache.put(Key::packed({}, 1), blob(std::string(kMegabyte / 2, 'x')));
  EXPECT_EQ(cache.find(Key::packed({}, 1)), nullptr);
}

TEST(ObjectCache, NeverMakesAnUndoneObjectExist) {
  for (const size_t commits : {5, 60}) {
    const GitRepo git;
    make_history(git, {.seed = 1, .commits = commits});
    const std::string pack = git.pack();
    EngineRepo ours(git.format());
    Repository& repo = ours.repo();
    MemorySource source(pack);
    const auto abandoned = [&] {
      unpack(repo, source);
      repo.objects().read(git.id("main"));
      fail_invalid("undo");
    };
    ASSERT_EQ(failure_of([&] { repo.all_or_nothing(abandoned); }), "22023 undo");
    EXPECT_EQ(repo.objects().type_of(git.id("main")), std::nullopt);
    EXPECT_TRUE(repo.objects().find_by_prefix(git.id("main").brief(), 2).empty());

    unpack(repo, source);
    ours.cache.resize(0);
    EXPECT_EQ(ours.difference_from(git), "");
  }
}

TEST(ObjectStore, PersistsOnlyWhatIsReachedAndOnlyOnce) {
  EngineRepo ours(ObjectFormat::sha1);
  const ObjectId wanted = ours.store().stage(ObjectType::blob, "wanted");
  const ObjectId unwanted = ours.store().stage(ObjectType::blob, "unwanted");
  EXPECT_TRUE(ours.is_empty());
  EXPECT_TRUE(ours.store().persist(wanted));
  ObjectStore& later = ours.reopen().objects();
  EXPECT_EQ(later.type_of(unwanted), std::nullopt);
  EXPECT_FALSE(later.persist(later.stage(ObjectType::blob, "wanted")));
  EXPECT_EQ(ours.storage.usage().loose_objects, 1U);
}

TEST(ObjectStore, FindsEveryIdWithAPrefixInBothTiers) {
  const GitRepo git(ObjectFormat::sha1);
  make_history(git, {.seed = 2, .commits = 100, .linear = true});
  git.git({"mktree"});
  EngineRepo ours(git.format());
  ours.unpack(git.pack({"c70"}));
  ours.copy_loose(git);
  std::map<std::string, std::vector<ObjectId>> expected;
  for (const auto& [id, object] : objects_of(git)) {
    for (const size_t digits : {1, 2, 3, 39}) expected[id.hex().substr(0, digits)].push_back(id);
  }
  for (const auto& [prefix, ids] : expected) {
    std::vector<ObjectId> found = ours.store().find_by_prefix(prefix, 1000);
    std::sort(found.begin(), found.end());
    EXPECT_EQ(found, ids) << prefix;
  }
}

}  // namespace branchly::test::cache_test
