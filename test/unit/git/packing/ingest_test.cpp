#include "git/packing/ingest.hpp"

#include <gmock/gmock.h>

#include "git/pack/delta.hpp"
#include "support/engine_repo.hpp"
#include "support/handmade_pack.hpp"
#include "support/random_history.hpp"

namespace branchly::test::ingest_test {

using testing::AllOf;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

constexpr ObjectFormat kFormat = ObjectFormat::sha256;

void expect_refused(EngineRepo& ours, const std::string& pack, const char* state, const char* words) {
  const uint64_t before = ours.storage.usage().bytes();
  EXPECT_THAT(failure_of([&] { ours.unpack(pack); }), AllOf(StartsWith(state), HasSubstr(words)));
  EXPECT_EQ(ours.storage.usage().bytes(), before);
}

ObjectId blob_id(Bytes content) { return hash_object(kFormat, ObjectType::blob, content); }

TEST(Ingest, TakesGitsPacksWithEitherKindOfDelta) {
  for (const ObjectFormat format : kBothFormats) {
    for (const size_t commits : {8, 80}) {
      const GitRepo git(format);
      make_history(git, {.seed = 1, .commits = commits});
      for (const char* deltas : {"--delta-base-offset", "--no-delta-base-offset"}) {
        // A repository of undecided format, and a cache too small to hide what storage holds.
        EngineRepo ours(std::nullopt, 16 << 10);
        EXPECT_EQ(ours.unpack(git.pack({}, {deltas})), objects_of(git).size());
        EXPECT_EQ(ours.settings.format, format);
        EXPECT_EQ(ours.storage.usage().packs, commits == 8 ? 0U : 1U);
        EXPECT_EQ(ours.difference_from(git), "");
        EXPECT_THAT(ours.problems(), IsEmpty());

        const uint64_t size = ours.storage.usage().bytes();
        ours.unpack(git.pack());
        EXPECT_EQ(ours.storage.usage().bytes(), size) << "the same objects were stored again";
      }
    }
  }
}

TEST(Ingest, CompletesThinPacksFromEitherTier) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.seed = 2, .commits = 130, .linear = true});
    EngineRepo ours(format);
    expect_refused(ours, git.pack({"c60", "^c5"}, {"--thin"}), "22023", "a delta's base");
    ours.unpack(git.pack({"c5"}));
    ours.unpack(git.pack({"c60", "^c5"}, {"--thin"}));
    ours.unpack(git.pack({"c65", "^c60"}, {"--thin"}));
    ours.unpack(git.pack({"main", "nested", "of-tree", "of-blob", "^c65"}, {"--thin"}));
    EXPECT_EQ(ours.storage.usage().packs, 2U);
    EXPECT_EQ(ours.difference_from(git), "");
    EXPECT_THAT(ours.problems(), IsEmpty());
  }
}

TEST(Ingest, TakesABaseThatFollowsItsDeltaEvenIfItIsStoredToo) {
  for (const bool large : {false, true}) {
    for (const bool stored : {false, true}) {
      EngineRepo ours(kFormat);
      if (stored) {
        HandmadePack earlier(kFormat);
        earlier.add(ObjectType::blob, "one");
        earlier.add(ObjectType::blob, "two");
        ours.unpack(earlier.bytes());
      }
      HandmadePack pack(kFormat);
      pack.add_delta(blob_id("two"), replacing_delta("two", "three"));
      pack.add_delta(blob_id("one"), replacing_delta("one", "two"));
      if (!stored) pack.add(ObjectType::blob, "one");
      if (large) pack.pad();
      ours.unpack(pack.bytes());
      EXPECT_EQ(ours.store().read(blob_id("three")).bytes(), "three");
      EXPECT_THAT(ours.problems(), IsEmpty());

      const GitRepo git(kFormat);
      const std::vector<std::string> wants = {blob_id("three").hex(), blob_id("two").hex(),
                                              blob_id("one").hex()};
      git.git({"index-pack", "--strict", "--stdin"}, ours.exported({.wants = wants, .haves = {}}));
      EXPECT_EQ(objects_of(git).size(), 3U);
    }
  }
}

TEST(Ingest, TakesChainsAsDeepAsTheLimitAndNoDeeper) {
  HandmadePack pack(kFormat);
  uint64_t base = pack.next_offset();
  pack.add(ObjectType::blob, "0");
  const auto extend = [&](int depth) {
    pack.add_delta(std::exchange(base, pack.next_offset()),
                   replacing_delta(std::to_string(depth - 1), std::to_string(depth)));
  };
  for (int depth = 1; depth <= 4095; ++depth) extend(depth);
  EngineRepo ours(kFormat, 0);
  EXPECT_EQ(ours.unpack(pack.bytes()), 4096U);
  EXPECT_EQ(ours.store().read(blob_id("4095")).bytes(), "4095");
  extend(4096);
  expect_refused(ours, pack.bytes(), "54000", "max_delta_depth");
}

TEST(Ingest, RebuildsBasesThatDidNotFitInMemory) {
  // Deltas by id are taken in the order of the pack, so every link of this chain is held for its side branch.
  HandmadePack pack(kFormat);
  std::string content(7 * kMegabyte, 'a');
  ObjectId base = pack.add(ObjectType::blob, content);
  const std::string copy_all = delta_sizes(content.size(), content.size()) + "\xf0\xff\xff\x6f\x01";
  for (char last = 'b'; last < 'l'; ++last) {
    pack.add_delta(base, copy_all + last);
    pack.add_delta(base, delta_sizes(content.size(), 2) + "\x97\xff\xff\x6f\x01\x01!");
    content.back() = last;
    base = blob_id(content);
  }
  EngineRepo ours(kFormat);
  EXPECT_EQ(ours.unpack(pack.bytes()), 21U);
  for (char last = 'a'; last < 'k'; ++last)
    EXPECT_TRUE(ours.store().type_of(blob_id(std::string{last, '!'})));
  EXPECT_TRUE(ours.store().read(base).bytes() == content);
}

TEST(Ingest, RefusesEveryTruncationAndEveryAlteredByte) {
  const GitRepo git(ObjectFormat::sha1);
  Dice dice(5);
  const std::string text = to_hex(noise(dice, 100));
  git.commit("One", {{"dir/a", text}, {"b", "b"}});
  git.commit("Two", {{"dir/a", text + "more"}});
  const auto objects = objects_of(git);
  for (const char* deltas : {"--delta-base-offset", "--no-delta-base-offset"}) {
    const std::string pack = git.pack({}, {deltas});
    const std::string body = pack.substr(0, pack.size() - 20);
    EngineRepo ours(git.format());
    for (size_t at = 0; at < pack.size(); ++at) {
      SCOPED_TRACE(at);
      expect_refused(ours, pack.substr(0, at), "22023", "pack");
      if (at >= body.size()) continue;
      // With a checksum that matches, the damage reaches the parsers.
      expect_refused(ours, with_checksum(body.substr(0, at), git.format()), "22023", "pack");
      std::string altered = body;
      altered[at] = static_cast<char>(altered[at] ^ 1 << dice() % 8);
      expect_refused(ours, altered + pack.substr(body.size()), "22023", "pack");
      EngineRepo fresh(git.format());
      if (failure_of([&] { fresh.unpack(with_checksum(altered, git.format())); }).empty()) {
        // Some bits, such as those that pad a stream, mean nothing.
        for (const auto& [id, object] : objects) EXPECT_EQ(fresh.store().type_of(id), object.type);
      } else {
        EXPECT_TRUE(fresh.is_empty());
      }
    }
    expect_refused(ours, with_checksum(body + "x", git.format()), "22023", "after its last object");
    EngineRepo other(ObjectFormat::sha256);
    expect_refused(other, pack, "22023", "checksum");
  }
}

TEST(Ingest, RefusesPacksWhoseObjectsDoNotConnect) {
  for (const bool large : {false, true}) {
    EngineRepo ours(kFormat);
    HandmadePack earlier(kFormat);
    const ObjectId stored = earlier.add(ObjectType::blob, "stored");
    ours.unpack(earlier.bytes());
    const auto refuse = [&](const char* words, FunctionRef<void(HandmadePack&)> fill) {
      HandmadePack pack(kFormat);
      if (large) pack.pad();
      fill(pack);
      expect_refused(ours, pack.bytes(), "22023", words);
    };
    refuse("incomplete", [](HandmadePack& pack) { pack.add_commit(blob_id("absent")); });
    refuse("incomplete", [](HandmadePack& pack) {
      pack.add(ObjectType::tree, tree_entry("100644", "a", blob_id("absent")));
    });
    refuse("another type", [&](HandmadePack& pack) { pack.add_commit(stored); });
    refuse("another type", [](HandmadePack& pack) { pack.add_commit(pack.add(ObjectType::blob, "")); });
    refuse("another type", [](HandmadePack& pack) {
      pack.add(ObjectType::tree, tree_entry("100644", "a", empty_tree_id(kFormat)));
    });
    refuse("twice", [](HandmadePack& pack) {
      pack.add_delta(pack.add(ObjectType::blob, "same"), replacing_delta("same", "same"));
    });
    refuse("a delta's base", [](HandmadePack& pack) {
      pack.add_delta(blob_id("a"), replacing_delta("a", "b"));
      pack.add_delta(blob_id("b"), replacing_delta("b", "a"));
    });
    refuse("cycle", [&](HandmadePack& pack) {
      pack.add_delta(stored, replacing_delta("stored", "b"));
      pack.add_delta(blob_id("b"), replacing_delta("b", "stored"));
    });
    refuse("its own base",
           [](HandmadePack& pack) { pack.add_delta(pack.next_offset(), replacing_delta("a", "b")); });
    refuse("start of an entry", [](HandmadePack& pack) { pack.add_delta(1, replacing_delta("a", "b")); });
  }
}

TEST(Ingest, TakesAnEmptyPack) {
  EngineRepo ours(kFormat);
  EXPECT_EQ(ours.unpack(HandmadePack(kFormat).bytes()), 0U);
  EXPECT_TRUE(ours.is_empty());
}

TEST(Ingest, HoldsEachLimitExactly) {
  for (const bool large : {false, true}) {
    HandmadePack pack(kFormat);
    if (large) pack.pad();
    const ObjectId blob = pack.add(ObjectType::blob, std::string(5000, 'x'));
    const ObjectId inner =
        pack.add(ObjectType::tree, tree_entry("100644", "a", blob) + tree_entry("100644", "b", blob));
    const ObjectId outer = pack.add(ObjectType::tree, tree_entry("40000", "in", inner));
    pack.add_commit(pack.add(ObjectType::tree, tree_entry("40000", "out", outer)));
    const GitRepo git(kFormat);
    git.git({"index-pack", "--stdin"}, pack.bytes());
    uint64_t unpacked = 0;
    for (const auto& [id, object] : objects_of(git)) unpacked += object.content.size();
    EngineRepo unlimited(kFormat);
    unlimited.unpack(pack.bytes());

    const std::pair<Limit Limits::*, uint64_t> needs[] = {
        {&Limits::object_size, 5000},       {&Limits::push_size, pack.bytes().size()},
        {&Limits::unpacked_size, unpacked}, {&Limits::tree_depth, 2},
        {&Limits::tree_paths, 4},           {&Limits::repo_size, unlimited.storage.usage().bytes()}};
    for (const auto& [member, needed] : needs) {
      EngineRepo ours(kFormat);
      Limit& limit = ours.limits.*member;
      limit.maximum = needed - 1;
      expect_refused(ours, pack.bytes(), "54000", limit.setting);
      limit.maximum = needed;
      EXPECT_EQ(failure_of([&] { ours.unpack(pack.bytes()); }), "");
      EXPECT_THAT(ours.problems(), IsEmpty());
    }
  }
}

TEST(Ingest, RefusesHugeSizesBeforeExpandingAnything) {
  EngineRepo ours(kFormat);
  HandmadePack whole(kFormat);
  whole.add_entry({.type = ObjectType::blob, .base_id = {}, .size = uint64_t{1} << 50}, "x");
  expect_refused(ours, whole.bytes(), "54000", "max_object_size");

  HandmadePack one(kFormat);
  one.add_delta(one.add(ObjectType::blob, "x"), delta_sizes(1, uint64_t{1} << 50) + "\x90\x01");
  expect_refused(ours, one.bytes(), "54000", "max_object_size");

  HandmadePack many(kFormat);
  const ObjectId base = many.add(ObjectType::blob, "x");
  for (int i = 0; i < 400; ++i) many.add_delta(base, delta_sizes(1, 100 * kMegabyte) + "\x90\x01");
  expect_refused(ours, many.bytes(), "54000", "max_unpacked_size");
}

TEST(Ingest, RefusesTreeBombsWithoutWalkingThem) {
  const auto nested = [](int levels, int width, bool large) {
    HandmadePack pack(kFormat);
    if (large) pack.pad();
    ObjectId below = pack.add(ObjectType::blob, "leaf");
    for (int level = 0; level < levels; ++level) {
      std::string tree;
      for (int i = 0; i < width; ++i)
        tree += tree_entry(level == 0 ? "100644" : "40000", std::to_string(i), below);
      below = pack.add(ObjectType::tree, tree);
    }
    const ObjectId commit = pack.add_commit(below);
    return std::pair(commit, pack.bytes());
  };
  for (const bool large : {false, true}) {
    EngineRepo ours(kFormat);
    expect_refused(ours, nested(10, 10, large).second, "54000", "max_tree_paths");
    expect_refused(ours, nested(70, 2, large).second, "54000", "max_tree_paths");
    const auto [commit, pack] = nested(6, 10, large);
    ours.unpack(pack);
    EXPECT_EQ(ours.store().measures(commit).paths, 1'111'110U);
    EXPECT_EQ(parse_pack_header(ours.exported({.wants = {{commit.hex()}}, .haves = {}})), 8U);
  }
  EngineRepo ours(kFormat);
  expect_refused(ours, nested(2050, 1, false).second, "54000", "max_tree_depth");
  EXPECT_EQ(ours.unpack(nested(2049, 1, false).second), 2051U);
}

}  // namespace branchly::test::ingest_test
