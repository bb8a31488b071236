#include "git/packing/writer.hpp"

#include <gmock/gmock.h>

#include <set>
#include <sstream>

#include "git/packing/pack_builder.hpp"
#include "support/engine_repo.hpp"
#include "support/handmade_pack.hpp"
#include "support/random_history.hpp"

namespace branchly::test::writer_test {

using testing::IsEmpty;
using Ids = std::multiset<std::string>;

enum class Tiers : uint8_t { loose, one_pack, overlapping_packs, mixed };
constexpr Tiers kAllTiers[] = {Tiers::loose, Tiers::one_pack, Tiers::overlapping_packs, Tiers::mixed};

// `git` has 90 commits.
void fill(EngineRepo& ours, const GitRepo& git, Tiers tiers) {
  if (tiers == Tiers::overlapping_packs) {
    // Each chooses its own deltas, so one pack's base is another's delta.
    ours.unpack(git.pack({"c45", "c44", "c43"}, {"--no-reuse-delta", "--window=2"}));
    ours.unpack(git.pack({"c70", "c69", "c68"}, {"--no-reuse-delta", "--depth=3"}));
    Arguments rest = split(git.git({"for-each-ref", "--format=%(refname)"}));
    rest.push_back("^c70");
    ours.unpack(git.pack(rest, {"--thin", "--no-reuse-delta"}));
    EXPECT_GE(ours.storage.usage().packs, 2U);
  } else if (tiers == Tiers::mixed) {
    ours.copy_loose(git, "c15");
    ours.unpack(git.pack({"c65", "c64", "c63", "c62", "^c15"}, {"--thin"}));
    ours.copy_loose(git);
    EXPECT_EQ(ours.storage.usage().packs, 1U);
  } else if (tiers == Tiers::one_pack) {
    ours.unpack(git.pack());
  } else {
    ours.copy_loose(git);
  }
  ours.copy_refs(git);
}

Ids listed(const GitRepo& git, Arguments revisions) {
  revisions.insert(revisions.begin(), {"rev-list", "--objects", "--no-object-names"});
  const auto lines = split(git.git(revisions));
  return {lines.begin(), lines.end()};
}

struct Received {
  Ids ids;
  unsigned deepest = 0;
  // Bases that git had to add.
  size_t borrowed = 0;
};

Received receive(const GitRepo& git, const std::string& pack, const Arguments& options = {"--strict"}) {
  Arguments command = {"index-pack", "--stdin"};
  command.insert(command.end(), options.begin(), options.end());
  const std::string name = git.git(command, pack).substr(5);
  Received received;
  for (const std::string& line : split(git.git({"verify-pack", "-v", ".git/objects/pack/pack-" + name}))) {
    std::istringstream fields(line);
    std::string id;
    std::string skipped;
    unsigned depth = 0;
    fields >> id >> skipped >> skipped >> skipped >> skipped >> depth;
    if (id.size() != 2 * id_size(git.format())) break;
    if (received.ids.size() == parse_pack_header(pack)) {
      ++received.borrowed;
    } else {
      received.ids.insert(id);
      received.deepest = std::max(received.deepest, depth);
    }
  }
  return received;
}

std::string written(PackSelection& selection, PackOptions options) {
  std::string pack;
  for (PackWriter writer(selection, options); writer.next(pack);) continue;
  return pack;
}

std::vector<ObjectId> every_tip(EngineRepo& ours) {
  std::vector<ObjectId> tips;
  ours.storage.list_refs("", [&](const Ref& ref) { tips.push_back(ref.id); });
  return tips;
}

// Replaces all that is stored with one pack.
void repack(EngineRepo& ours) {
  Repository& repo = ours.reopen();
  const std::vector<PackInfo> old_packs = ours.storage.list_packs();
  PackSelection selection(repo.graph());
  selection.add_range(every_tip(ours), {});
  for (CommitRef commit = 0; commit < repo.graph().size(); ++commit) selection.take_hints(commit);
  PackWriter writer(selection, {.for_storage = true});
  PackBuilder builder(repo.objects(), ours.storage.new_key());
  for (std::string piece; writer.next(piece); piece.clear()) builder.entries().append(piece);
  builder.finish(writer.indexed_entries(), 0);

  std::vector<ObjectId> loose;
  ours.storage.list_loose("", [&](const LooseInfo& info) { return loose.push_back(info.id), true; });
  ours.storage.delete_loose(loose);
  for (const PackInfo& pack : old_packs) ours.storage.remove_pack(pack.key);
  ours.cache.resize(0);
  ours.cache.resize(kMegabyte);
}

TEST(PackWriter, SendsAWholeHistoryExactlyBeforeAndAfterRepacking) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_history(git, {.seed = 10 + static_cast<unsigned>(format), .commits = 90});
    const Ids expected = listed(git, {"--all"});
    for (const Tiers tiers : kAllTiers) {
      SCOPED_TRACE(static_cast<int>(tiers));
      EngineRepo ours(format);
      fill(ours, git, tiers);
      EXPECT_EQ(receive(GitRepo(format), ours.exported()).ids, expected);
      EXPECT_EQ(receive(GitRepo(format), ours.exported({.wants = {{"c50"}}, .haves = {}})).ids,
                listed(git, {"c50"}));
      repack(ours);
      EXPECT_EQ(ours.storage.usage().packed_objects, expected.size());
      EXPECT_EQ(ours.difference_from(git), "");
      EXPECT_THAT(ours.problems(), IsEmpty());
      PackSelection selection(ours.reopen().graph());
      selection.add_range(every_tip(ours), {});
      EXPECT_EQ(receive(GitRepo(format), written(selection, {.offset_deltas = false})).ids, expected);
    }
  }
}

TEST(PackWriter, SendsWhatARangeNeedsThinOrNot) {
  const GitRepo git(ObjectFormat::sha1);
  make_history(git, {.seed = 20, .commits = 90});
  Dice dice(20);
  size_t borrowed = 0;
  for (const Tiers tiers : kAllTiers) {
    EngineRepo ours(git.format());
    fill(ours, git, tiers);
    for (int round = 0; round < 6; ++round) {
      const size_t from = dice() % 80;
      const std::string have = "c" + std::to_string(from);
      const std::string want = "c" + std::to_string(from + dice() % (90 - from));
      SCOPED_TRACE(concat(have, "..", want, " from tiers ", std::to_string(static_cast<int>(tiers))));
      const bool thin = round % 2 == 0;
      PackSelection selection(ours.reopen().graph());
      selection.add_range(std::vector{git.id(want)}, std::vector{git.id(have)});

      const GitRepo receiver(git.format());
      receiver.git({"index-pack", "--stdin"}, git.pack({have}));
      const Received received = receive(receiver, written(selection, {.thin = thin}),
                                        {"--strict", thin ? "--fix-thin" : "--strict"});
      borrowed += received.borrowed;
      const Ids wanted = listed(git, {want});
      const Ids had = listed(git, {have});
      for (const std::string& id : wanted) EXPECT_TRUE(had.contains(id) || received.ids.contains(id)) << id;
      for (const std::string& id : received.ids) EXPECT_EQ(wanted.count(id), received.ids.count(id)) << id;
      EXPECT_FALSE(received.ids.contains(git.id(have).hex()));
    }
  }
  EXPECT_GT(borrowed, 0U);
}

TEST(PackWriter, KeepsChainsWithin50AndPacksAsSmallAsGits) {
  const GitRepo git;
  Dice dice(30);
  std::string text = to_hex(noise(dice, 3000));
  std::string script;
  for (int version = 0; version < 300; ++version) {
    text.replace(dice() % 5900, 40, to_hex(noise(dice, 20)));
    script += concat("commit refs/heads/main\ncommitter ", kAuthor, " ", std::to_string(kTime + version),
                     " +0000\ndata 0\nM 100644 inline file\ndata 6000\n", text, "\n");
  }
  git.git({"fast-import", "--quiet", "--depth=4095"}, script);
  const std::string deep = git.pack({}, {"--depth=4095"});
  ASSERT_GT(receive(GitRepo(), deep).deepest, 200U);
  const size_t gits = git.pack({}, {"--no-reuse-delta"}).size();
  ASSERT_LT(gits, git.pack({}, {"--no-reuse-delta", "--window=0"}).size() / 4);

  for (const bool loose : {true, false}) {
    EngineRepo ours(git.format());
    loose ? ours.copy_loose(git) : void(ours.unpack(deep));
    ours.copy_refs(git);
    for (int repacks = 0; repacks < 2; ++repacks, repack(ours)) {
      const std::string pack = ours.exported();
      const Received received = receive(GitRepo(), pack);
      EXPECT_EQ(received.ids.size(), 900U);
      EXPECT_LE(received.deepest, 50U);
      EXPECT_LT(pack.size(), gits * 5 / 4) << loose << repacks;
    }
  }
}

TEST(PackWriter, FiltersAsGitDoes) {
  const GitRepo git;
  make_history(git, {.seed = 40, .commits = 90});
  const std::pair<const char*, ObjectFilter> filters[] = {{"blob:none", {.blob_size = 0}},
                                                          {"blob:limit=1600", {.blob_size = 1600}},
                                                          {"tree:0", {.depth = 0}},
                                                          {"tree:1", {.depth = 1}},
                                                          {"tree:3", {.depth = 3}}};
  for (const Tiers tiers : {Tiers::loose, Tiers::mixed}) {
    EngineRepo ours(git.format());
    fill(ours, git, tiers);
    for (const auto& [name, filter] : filters) {
      PackSelection selection(ours.reopen().graph(), filter);
      selection.add_range(std::vector{git.id("main")}, {});
      EXPECT_EQ(receive(GitRepo(), written(selection, {}), {}).ids,
                listed(git, {concat("--filter=", name), "main"}))
          << name;
    }
  }
}

TEST(PackWriter, CarriesLargeFilesWideCommitsAndTheEmptyTree) {
  const GitRepo git;
  Dice dice(50);
  git.commit("Empty");
  Files files = {{"large", noise(dice, 5 << 20)}};
  // More paths than a commit's filter holds, in directories that repeat.
  for (int i = 0; i < 700; ++i)
    files[concat("d", std::to_string(i / 10), "/sub/f", std::to_string(i % 10))] = std::to_string(i % 30);
  git.commit("Wide", files);
  git.commit("Edit", {{"large", files["large"] + "more"}, {"d69/sub/f1", "edited"}});
  for (const bool loose : {true, false}) {
    EngineRepo ours(git.format());
    loose ? ours.copy_loose(git) : void(ours.unpack(git.pack()));
    ours.copy_refs(git);
    EXPECT_EQ(ours.store().measures(git.id("main")).paths, split(git.git({"ls-tree", "-rt", "main"})).size());
    const std::string pack = ours.exported();
    EXPECT_LT(pack.size(), 6U << 20);
    EXPECT_EQ(receive(GitRepo(), pack).ids, listed(git, {"main"}));
  }
}

}  // namespace branchly::test::writer_test
