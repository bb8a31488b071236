#include "git/history/ancestry.hpp"

#include <gmock/gmock.h>

#include <set>

#include "git/pack/path_filter.hpp"
#include "git/pack/stored_pack.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::ancestry_test {

using Ids = std::set<std::string>;

constexpr size_t kCommits = 150;

// A history whose parents cross from packs to loose commits and back, and between packs.
struct Scattered {
  Scattered(ObjectFormat format, unsigned seed) : git(format), ours(format) {
    make_history(git, {.seed = seed, .commits = kCommits});
    ours.copy_loose(git, "c12");
    ours.unpack(git.pack({"c60", "c59", "c58", "c57", "^c12"}));
    ours.unpack(git.pack({"c120", "c119", "c118", "c117", "^c50"}));
    ours.copy_loose(git);
    EXPECT_EQ(ours.storage.usage().packs, 2U);
    for (const std::string& line :
         split(git.git({"rev-list", "--branches", "--parents", "--topo-order", "--reverse"}))) {
      const std::vector<std::string> ids = split(line, ' ');
      commits.push_back(ids[0]);
      Ids& reached = ancestors[ids[0]] = {ids[0]};
      for (size_t i = 1; i < ids.size(); ++i)
        reached.insert(ancestors[ids[i]].begin(), ancestors[ids[i]].end());
    }
  }

  CommitGraph& graph() { return ours.repo().graph(); }
  CommitRef ref(const std::string& hex) { return graph().ref(ObjectId(from_hex(hex).value_or(""))); }
  Ids ids(std::span<const CommitRef> refs) {
    Ids found;
    for (const CommitRef commit : refs) EXPECT_TRUE(found.insert(graph().id(commit).hex()).second);
    return found;
  }

  GitRepo git;
  EngineRepo ours;
  std::vector<std::string> commits;
  std::map<std::string, Ids> ancestors;
};

TEST(CommitGraph, AgreesWithGitLog) {
  for (const ObjectFormat format : kBothFormats) {
    Scattered history(format, 1);
    CommitGraph& graph = history.graph();
    for (const std::string& line : split(history.git.git({"log", "--branches", "--format=%H %T %ct %P"}))) {
      const std::string id = split(line, ' ')[0];
      const CommitRef commit = history.ref(id);
      std::string ours = concat(id, " ", graph.tree(commit).hex(), " ", std::to_string(graph.time(commit)));
      uint64_t generation = graph.time(commit);
      const auto parents = graph.parents(commit);
      for (const CommitRef parent : parents) {
        ours += " " + graph.id(parent).hex();
        generation = std::max(generation, graph.generation(parent) + 1);
      }
      EXPECT_EQ(split(ours, ' '), split(line, ' '));
      EXPECT_EQ(graph.generation(commit), generation);
      EXPECT_EQ(graph.version(commit), parents.empty() ? 1 : graph.version(parents[0]) + 1);
      EXPECT_EQ(graph.content(commit).view(), history.ours.store().read(graph.id(commit)).bytes());
      if (commit % 8 != 0) continue;
      EXPECT_EQ(history.ours.store().measures(graph.id(commit)).paths,
                split(history.git.git({"ls-tree", "-rt", id})).size());
    }
  }
}

TEST(CommitGraph, PathFiltersAdmitEveryChangeAndLittleElse) {
  Scattered history(ObjectFormat::sha1, 2);
  size_t changes = 0;
  size_t false_alarms = 0;
  std::string filter;
  for (const std::string& line :
       split(history.git.git({"log", "--branches", "--format=%H", "--diff-merges=first-parent",
                              "--no-renames", "-t", "--name-only"}))) {
    if (history.ancestors.contains(line)) {
      const auto [pack, number] = history.graph().position(history.ref(line));
      filter = pack != nullptr ? pack->graph()->path_filter(number) : "";
    } else if (!line.empty() && !filter.empty()) {
      ++changes;
      EXPECT_TRUE(path_filter_admits(filter, hash_path(line))) << line;
      false_alarms += path_filter_admits(filter, hash_path(line + "x")) ? 1 : 0;
    }
  }
  EXPECT_GT(changes, 200U);
  EXPECT_LT(false_alarms, changes / 20);
}

TEST(Ancestry, MergeBasesAreGits) {
  size_t with_several = 0;
  for (const ObjectFormat format : kBothFormats) {
    Scattered history(format, 3 + static_cast<unsigned>(format));
    Dice dice(3);
    for (int round = 0; round < 1500; ++round) {
      const std::string& one = history.commits[dice() % kCommits];
      const std::string& other = history.commits[dice() % kCommits];
      ASSERT_EQ(is_ancestor(history.graph(), history.ref(one), history.ref(other)),
                history.ancestors[other].contains(one));
      const auto bases = merge_bases(history.graph(), history.ref(one), history.ref(other));
      if (round >= 60 && (bases.size() < 2 || ++with_several % 4 != 0)) continue;
      const auto expected = split(history.git.try_git({"merge-base", "--all", one, other}).out);
      ASSERT_EQ(history.ids(bases), Ids(expected.begin(), expected.end())) << one << " " << other;
      for (size_t i = 0; i < bases.size(); ++i)
        EXPECT_EQ(history.graph().time(bases[i]), history.graph().time(history.ref(expected[i])));
    }
  }
  EXPECT_GT(with_several, 20U);
}

// git rev-list gives up early when clocks run backwards, so ranges come from the parents that git lists.
TEST(Ancestry, RangesAreExactWhateverTheClocks) {
  Scattered history(ObjectFormat::sha256, 4);
  Dice dice(5);
  for (int round = 0; round < 300; ++round) {
    std::vector<CommitRef> included;
    std::vector<CommitRef> excluded;
    Ids expected;
    for (unsigned count = 1 + dice() % 3; count > 0; --count) {
      const std::string& id = history.commits[dice() % kCommits];
      included.push_back(history.ref(id));
      expected.insert(history.ancestors[id].begin(), history.ancestors[id].end());
    }
    for (unsigned count = dice() % 3; count > 0; --count) {
      const std::string& id = history.commits[dice() % kCommits];
      excluded.push_back(history.ref(id));
      for (const std::string& ancestor : history.ancestors[id]) expected.erase(ancestor);
    }
    const CommitRange range = commit_range(history.graph(), included, excluded);
    ASSERT_EQ(history.ids(range.commits), expected);
    Ids boundary;
    std::set<CommitRef> listed;
    for (const CommitRef commit : range.commits) {
      listed.insert(commit);
      for (const CommitRef parent : history.graph().parents(commit)) {
        ASSERT_FALSE(listed.contains(parent));
        if (const std::string id = history.graph().id(parent).hex(); !expected.contains(id))
          boundary.insert(id);
      }
    }
    ASSERT_EQ(history.ids(range.boundary), boundary);
  }
}

}  // namespace branchly::test::ancestry_test
