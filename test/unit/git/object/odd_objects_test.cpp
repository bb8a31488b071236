#include <gmock/gmock.h>

#include <numeric>
#include <set>

#include "git/object/check.hpp"
#include "git/object/path.hpp"
#include "git/store/tree_walk.hpp"
#include "support/engine_repo.hpp"
#include "support/handmade_pack.hpp"
#include "support/random_history.hpp"

namespace branchly::test::odd_objects_test {

using namespace std::string_literals;
using testing::IsEmpty;
using testing::StartsWith;

ObjectId literally(const GitRepo& git, const char* type, const std::string& content) {
  return git.id(git.git({"hash-object", "--literally", "-w", "-t", type, "--stdin"}, content));
}

void make_odd_history(const GitRepo& git) {
  const ObjectId blob = literally(git, "blob", "content");
  const ObjectId inner = literally(git, "tree", tree_entry("100664", "caf\xe9", blob));
  const ObjectId tree = literally(
      git, "tree",
      tree_entry("100644", "config.txt", blob) + tree_entry("040000", "config", inner) +
          tree_entry("100644", "config0", blob) + tree_entry("40000", "empty", literally(git, "tree", "")) +
          tree_entry("160000", "module", hash_object(git.format(), ObjectType::commit, "absent")));
  const std::string plain = "author A <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n";
  const auto by = [](Bytes line) { return concat("author ", line, "\ncommitter ", line, "\n\nMessage\n"); };
  std::string parent;
  ObjectId tip;
  for (const std::string& rest :
       {by("A <a@b> 1 +051800"), by("A <a@b> 1 --700"), by("A <a@b> 1 0000"), by("A <a@b> 4294967296 +0000"),
        by("A <a@b> 9223372036854775809 +0000"), by("A <a@b> 99999999999999999999999 +0000"),
        by("A <> 1 +0000"), by("A <a<b> 1 +0000"), "author B <b@c> 2 +0000\n" + plain + "\nTwo authors\n",
        plain + "gpgsig -----BEGIN-----\n \n tree 1234\n parent 1234\n -----END-----\n\nSigned\n",
        plain + "mergetag object 1234\n type commit\n \n tree x\n\nMerged\n", plain + "\ncaf\xe9",
        plain + "encoding ISO-8859-1\n\ncaf\xe9\n", plain}) {
    tip = literally(git, "commit", concat("tree ", tree.hex(), "\n", parent, rest));
    parent = concat("parent ", tip.hex(), "\n");
  }
  const auto tag = [&](const char* name, const ObjectId& target, const char* type, const char* rest) {
    const ObjectId id =
        literally(git, "tag", concat("object ", target.hex(), "\ntype ", type, "\ntag ", name, "\n", rest));
    git.git({"update-ref", concat("refs/tags/", name), id.hex()});
    return id;
  };
  tag("no-tagger", tip, "commit", "\nMessage\n");
  tag("no-message", tree, "tree", "tagger A <a@b> 1 +0000\n");
  tag("caf\xe9", tag("bare", blob, "blob", ""), "tag", "tagger A <a@b> 1 +0000\n\nNested\n");
  git.git({"update-ref", "refs/heads/main", tip.hex()});
}

TEST(OddObjects, GoInAndComeOutWithTheirBytes) {
  for (const ObjectFormat format : kBothFormats) {
    const GitRepo git(format);
    make_odd_history(git);
    for (const bool large : {false, true}) {
      EngineRepo ours(format);
      HandmadePack pack(format);
      for (const auto& [id, object] : objects_of(git)) pack.add(object.type, object.bytes());
      if (large) pack.pad();
      ours.unpack(pack.bytes());
      EXPECT_EQ(ours.unbundle(git.bundle()), 5U);
      EXPECT_EQ(ours.difference_from(git), "");
      EXPECT_THAT(ours.problems(), IsEmpty());
      const GitRepo clone =
          GitRepo::from_bundle(ours.exported({.wants = {}, .haves = {}, .bundle = true}), {"--mirror"});
      EXPECT_EQ(clone.git({"show-ref", "-d"}), git.git({"show-ref", "-d"}));
      EXPECT_EQ(objects_of(clone).size(), objects_of(git).size());
    }
  }
}

TEST(OddObjects, ModeSpellingsAreNoChange) {
  EngineRepo ours(ObjectFormat::sha1);
  ObjectStore& store = ours.store();
  const ObjectId blob = store.stage(ObjectType::blob, "x");
  const auto tree = [&](const char* file, const char* directory) {
    return store.stage(ObjectType::tree, tree_entry(file, "a", blob) +
                                             tree_entry(directory, "b", empty_tree_id(store.format())));
  };
  std::string changed;
  for (const ObjectId& other : {tree("100664", "040000"), tree("100775", "40000")}) {
    walk_changes(store, tree("100644", "40000"), other, [&](Bytes path, const TreeItem&, const TreeItem&) {
      changed += path;
      return Walk::enter;
    });
  }
  EXPECT_EQ(changed, "a");
}

TEST(HarmfulObjects, NamesAreRefusedWhereGitFsckObjects) {
  const GitRepo git;
  const ObjectId blob = literally(git, "blob", "x");
  std::map<std::string, std::pair<const char*, std::string>> trees;
  for (const char* name : {".",
                           "..",
                           "...",
                           ".git",
                           ".GIT",
                           ".gIt",
                           ".git.",
                           ".git ",
                           ".git . .",
                           ".git::$INDEX_ALLOCATION",
                           "git~1",
                           "GIT~1 ",
                           "git~2",
                           "a\\.git",
                           ".git\\a",
                           "a\\b",
                           ".g\xe2\x80\x8cit",
                           "\xef\xbb\xbf.git",
                           ".git\xe2\x81\xaf",
                           ".g\xe2\x80\x8bit",
                           ".gitx",
                           "x.git",
                           " .git",
                           "a/b",
                           ".gitmodules",
                           ".GitModules .",
                           "gitmod~1",
                           "gitmod~4",
                           "gi7eba~9",
                           "gi7eb~10",
                           ".gitmodules:x",
                           ".git\xe2\x80\x8dmodules",
                           ".gitmodule",
                           "caf\xe9",
                           "a\nb"}) {
    for (const char* mode : {"100644", "120000"})
      trees[literally(git, "tree", tree_entry(mode, name, blob)).hex()] = {mode, name};
  }
  const std::string complaints = git.try_git({"fsck", "--strict"}).err;
  for (const auto& [id, entry] : trees) {
    const auto& [mode, name] = entry;
    HandmadePack pack(git.format());
    pack.add(ObjectType::tree, tree_entry(mode, name, pack.add(ObjectType::blob, "x")));
    const std::string failure = failure_of([&] { EngineRepo(git.format()).unpack(pack.bytes()); });
    EXPECT_EQ(failure.substr(0, 5), complaints.find(id) != std::string::npos ? "22023" : "")
        << mode << " " << name;
  }
}

TEST(HarmfulObjects, MalformedOnesAreRefusedWholeOrAsDeltas) {
  constexpr ObjectFormat kFormat = ObjectFormat::sha1;
  const ObjectId blob = empty_blob_id(kFormat);
  const std::string tree = empty_tree_id(kFormat).hex();
  const auto file = [&](Bytes name) { return tree_entry("100644", name, blob); };
  const auto directory = [&](Bytes name) { return tree_entry("40000", name, empty_tree_id(kFormat)); };
  const std::map<ObjectType, std::vector<std::string>> malformed = {
      {ObjectType::tree,
       {file(""), file("a") + file("a"), file("a") + directory("a"),
        file("a") + file("a.txt") + directory("a"), file("a.txt") + file("a"), directory("a") + file("a.txt"),
        file("a") + file("a.txt") + file(".git"), file("a").substr(0, 28), file("a") + "100644",
        tree_entry("", "a", blob), tree_entry("10064x", "a", blob), tree_entry("060644", "a", blob)}},
      {ObjectType::commit,
       {"x", "tree 123\n", "tree " + tree, "tree " + tree + "0\n", "tree " + tree + "\nparent xyz\n",
        "tree " + std::string(40, '0') + "\n", "tree " + tree + "\nauthor A\0 <a@b> 1 +0000\n\n"s}},
      {ObjectType::tag,
       {"x", "object " + tree + "\n", "object " + tree + "\ntype twig\ntag a\n",
        "object " + tree + "\ntype tree\n"}}};
  const std::map<ObjectType, std::string> sound = {
      {ObjectType::tree, file("a") + file("a.txt")},
      {ObjectType::commit, "tree " + tree + "\n"},
      {ObjectType::tag, "object " + tree + "\ntype tree\ntag a\n"}};
  for (const auto& [type, contents] : malformed) {
    for (const std::string& content : contents) {
      HandmadePack whole(kFormat);
      whole.add(ObjectType::blob, "");
      const ObjectId base = whole.add(type, sound.at(type));
      EXPECT_EQ(EngineRepo(kFormat).unpack(whole.bytes()), 2U);
      HandmadePack delta = whole;
      whole.add(type, content);
      delta.add_delta(base, replacing_delta(sound.at(type), content));
      for (const HandmadePack& pack : {whole, delta})
        EXPECT_THAT(failure_of([&] { EngineRepo(kFormat).unpack(pack.bytes()); }), StartsWith("22023"))
            << content;
    }
  }
}

TEST(HarmfulObjects, ACheckedBaseNeverChangesTheVerdict) {
  constexpr ObjectFormat kFormat = ObjectFormat::sha1;
  const char* const names[] = {"a", "a-", "a.b", "a", "a0", "b"};
  Dice dice(1);
  const auto some_tree = [&] {
    std::vector<std::string> entries;
    for (int i = 0; i < 6; ++i) {
      const ObjectId id(std::string(20, dice() % 8 == 0 ? '\0' : 'x'));
      if (dice() % 3 != 0)
        entries.push_back(tree_entry(i == 3 || dice() % 9 == 0 ? "40000" : "100644", names[i], id));
    }
    if (entries.size() > 1 && dice() % 4 == 0)
      entries[dice() % entries.size()] = entries[dice() % entries.size()];
    return std::accumulate(entries.begin(), entries.end(), ""s);
  };
  const auto passes = [&](const std::string& tree, const std::string& base,
                          std::set<std::pair<ObjectId, ObjectType>>& links) {
    return failure_of([&] {
             check_object(
                 kFormat, ObjectType::tree, tree,
                 [&](const ObjectId& id, ObjectType type) { links.emplace(id, type); }, base);
           })
        .empty();
  };
  for (int round = 0; round < 3000; ++round) {
    const std::string base = some_tree();
    const std::string tree = some_tree();
    std::set<std::pair<ObjectId, ObjectType>> with_base;
    if (!passes(base, "", with_base)) continue;
    auto alone = with_base;
    const bool passed = passes(tree, "", alone);
    ASSERT_EQ(passes(tree, base, with_base), passed) << round;
    if (passed) ASSERT_EQ(with_base, alone);
  }
}

TEST(RepoPath, RefusesPathsThatLeaveOrHideInTheTree) {
  for (const std::string& path :
       {"/a"s, "a//b"s, "a//"s, "//"s, "./a"s, "a/.."s, "a/.Git/b"s, "a\0b"s, "a/"s, ""s, "."s})
    EXPECT_THAT(failure_of([&] { RepoPath::parse_file(path); }), StartsWith("22023")) << path;
  EXPECT_EQ(RepoPath::parse("a/b/").bytes(), "a/b");
  EXPECT_TRUE(RepoPath::parse("a").covers("a/b"));
  EXPECT_FALSE(RepoPath::parse("a").covers("ab"));
}

}  // namespace branchly::test::odd_objects_test
