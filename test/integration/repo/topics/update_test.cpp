// Bringing a stack up to date, and changing its dependencies.
#include <future>
#include <random>
#include <set>

#include "integration/repo/topics/fixture.hpp"

namespace branchly::test::topics_test {

TEST_F(Topics, AnUpdateMergesUpADiamondAndMovesNothingElse) {
  const std::string a = patch("a");
  patch("b", {"a"});
  patch("c", {"a"});
  const std::string d = patch("d", {"b", "c"});
  patch("aside");
  EXPECT_EQ(stale(), Row{});
  put(kTips + a, "a", "new\n");
  EXPECT_EQ(stale(), (Row{"b", "c", "d"}));
  put(kTips + a, ".topbloke/msg", "Reworded\n");
  put("main", "shared", "2\n");
  // A file that looks like a renamed piece of metadata.
  put("main", "lookalike", "main\n");
  const std::string tip = run("update('d')");
  EXPECT_EQ(stale(), Row{"aside"});
  EXPECT_EQ(files(tip), (Files{{"a", "new\n"},
                               {"b", "b\n"},
                               {"c", "c\n"},
                               {"d", "d\n"},
                               {"lookalike", "main\n"},
                               {"shared", "2\n"}}));
  EXPECT_EQ(read(tip, ".topbloke/msg"), "d\n");
  const Rows before = refs();
  EXPECT_EQ(run("update('d')"), tip);
  EXPECT_EQ(refs(), before);
  expect_only_fast_forwards();

  put("main", "shared", "3\n");
  EXPECT_EQ(db.rows("SELECT path, status, additions FROM branchly_topic_diff('t/r', 'd')"),
            (Rows{{"d", "added", "1"}}));
  EXPECT_EQ(run("patch('d')"),
            mirror().git_bytes({"diff", "--full-index", kBases + d, tip, "--", ":!.topbloke"}));
}

TEST_F(Topics, BadDependenciesAreRefused) {
  const std::string a = patch("a");
  patch("b", {"a"});
  patch("c", {"b"});
  const Rows before = refs();
  EXPECT_EQ(state("add_dep('a', 'a')"), "22023");
  EXPECT_EQ(state("add_dep('a', 'c', update => false)"), "22023");
  EXPECT_EQ(state("add_dep('b', 'a')"), "42710");
  EXPECT_EQ(state("add_dep('b', 'refs/heads/absent', update => false)"), "42704");
  EXPECT_EQ(state("remove_dep('c', 'a')"), "42704");
  EXPECT_EQ(state("remove_dep('a', 'main')"), "22023");
  EXPECT_EQ(refs(), before);
  // A cycle that was committed by hand is reported, and can be repaired.
  put(kTips + a, ".topbloke/deps", "main\n" + resolve("c") + "\n");
  EXPECT_THAT(db.error(sql("update('b')")).message, HasSubstr("cycle"));
  run("remove_dep('a', 'c')");
  EXPECT_EQ(files(run("update('c')")).size(), 4U);
}

TEST_F(Topics, RemovingADependencyTakesOutWhatOnlyItBrought) {
  const std::string a = patch("a");
  patch("b", {"a"});
  const std::string top = patch("top", {"main", "a", "b"});
  EXPECT_EQ(read(run("remove_dep('top', 'a')"), "a"), "a\n");
  EXPECT_EQ(read(kBases + top, ".topbloke/deps"), "main\n" + resolve("b") + "\n");
  EXPECT_EQ(read(run("remove_dep('top', 'b', update => false)"), "b"), "b\n");
  EXPECT_EQ(stale(), Row{"top"});
  put(kTips + a, "a", "later\n");
  run("update('top')");
  EXPECT_EQ(files(kBases + top), files("main"));
  EXPECT_EQ(read(kBases + top, ".topbloke/included"), "main\n");
  EXPECT_EQ(files(run("add_dep('top', 'b')")),
            (Files{{"a", "later\n"}, {"b", "b\n"}, {"shared", "1\n"}, {"top", "top\n"}}));
  expect_only_fast_forwards();
}

TEST_F(Topics, AVersionSeenOnlyThroughADependencyThatDroppedItIsStillMerged) {
  const std::string a = patch("a");
  patch("extra");
  patch("more");
  patch("left", {"a", "extra", "more"});
  patch("right", {"a"});
  patch("top", {"left", "right"});
  put(kTips + a, "a", "2\n");
  run("update('left')");
  run("remove_dep('left', 'a')");
  EXPECT_EQ(read(run("update('top')"), "a"), "2\n");
  db.exec(
      "SELECT branchly_update_ref('t/r', $1, branchly_resolve('t/r', $1 || '^'), branchly_resolve('t/r', "
      "$1), force => true)",
      kTips + a);
  EXPECT_EQ(read(run("update('top')"), "a"), "a\n");
  EXPECT_EQ(stale(), Row{});
}

TEST_F(Topics, ARemovedBranchComesBackWhenUpstreamMergesIt) {
  db.exec("SELECT branchly_branch('t/r', 'feature')");
  put("feature", "feature", "1\n");
  put("main", "shared", "2\n");
  patch("a", {"main", "feature"});
  const std::string feature = db.value("SELECT branchly_resolve('t/r', 'feature')");
  db.exec("SELECT branchly_delete_branch('t/r', 'feature')");
  EXPECT_EQ(state("update('a')"), "42704");
  EXPECT_EQ(read(run("remove_dep('a', 'feature')"), "feature"), kNull);
  db.exec("SELECT branchly_merge('t/r', $1)", feature);
  EXPECT_EQ(read(run("update('a')"), "feature"), "1\n");
  db.exec(
      "SELECT branchly_update_ref('t/r', 'refs/heads/main', branchly_resolve('t/r', 'main^'), "
      "branchly_resolve('t/r'))");
  EXPECT_EQ(stale(), Row{"a"});
  EXPECT_EQ(files(run("update('a')")), (Files{{"a", "a\n"}, {"shared", "2\n"}}));
}

// Patches are added, removed, reordered and edited at random. Each owns one line of one file, so after an
// update a tip must hold the newest line of just the patches and branches below it. TOPIC_SEEDS runs more.
TEST_F(Topics, AnUpdatedTipHoldsExactlyWhatIsBelowIt) {
  const char* seeds = std::getenv("TOPIC_SEEDS");
  for (int seed = 0; seed < (seeds != nullptr ? std::stoi(seeds) : 3); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 dice(seed);
    db.exec("BEGIN");
    const auto text = [](const Files& lines) {
      std::string all;
      for (const char* owner : {"main", "side", "p0", "p1", "p2", "p3", "p4"})
        all += concat(owner, "=", lines.contains(owner) ? lines.at(owner) : "", "\n", owner, " 1\n", owner,
                      " 2\n");
      return all;
    };
    put("main", "shared", text({}));
    db.exec("SELECT branchly_branch('t/r', 'side')");
    Names nodes = {"main", "side"};
    std::map<std::string, std::string> ref = {{"main", "main"}, {"side", "side"}};
    std::map<std::string, std::set<std::string>> deps;
    Files newest;
    for (int n = 0; n < 5; ++n) {
      const std::string name = "p" + std::to_string(n);
      deps[name] = {nodes[dice() % nodes.size()], nodes[dice() % nodes.size()]};
      ref[name] = kTips + create(name, {deps[name].begin(), deps[name].end()});
      nodes.push_back(name);
    }
    const auto below = [&](const std::string& top) {
      Files lines;
      for (Names todo = {top}; !todo.empty();) {
        const std::string node = todo.back();
        todo.pop_back();
        lines[node] = newest[node];
        todo.insert(todo.end(), deps[node].begin(), deps[node].end());
      }
      return lines;
    };
    for (int step = 0; step < 60; ++step) {
      const std::string& topic = nodes[2 + dice() % 5];
      const std::string& other = nodes[dice() % nodes.size()];
      const auto action = dice() % 4;
      SCOPED_TRACE(concat(std::to_string(step), " ", std::to_string(action), " ", topic, " ", other));
      if (action == 0) {
        std::string content = read(ref[other], "shared");
        newest[other] += "x";
        put(ref[other], "shared", content.insert(content.find(other + "=") + other.size() + 1, "x"));
      } else if (action == 1 && !deps[topic].contains(other) && !below(other).contains(topic)) {
        run("add_dep($1, $2, update => $3)", topic, other, dice() % 2 == 0);
        deps[topic].insert(other);
      } else if (action == 2 && deps[topic].size() > 1) {
        const std::string dep = *std::next(deps[topic].begin(), dice() % 2 == 0 ? 0 : 1);
        run("remove_dep($1, $2, update => $3)", topic, dep, dice() % 2 == 0);
        deps[topic].erase(dep);
      } else {
        ASSERT_EQ(read(run("update($1)", topic), "shared"), text(below(topic)));
        ASSERT_THAT(stale(), testing::Not(testing::Contains(topic)));
      }
    }
    expect_only_fast_forwards();
    db.exec("ROLLBACK");
  }
}

TEST_F(Topics, ConflictsMoveNothingUntilTheyAreSettled) {
  const std::string a = create("a");
  put(kTips + a, "shared", "a\n");
  const std::string b = create("b", {"a"});
  put(kTips + b, "shared", "b\n");
  put("main", "shared", "2\n");
  const Rows before = refs();
  const SqlError error = db.error(sql("update('b')"));
  EXPECT_EQ(error.sqlstate, "VC002");
  EXPECT_EQ(db.row("SELECT $1::jsonb ->> 'ref', $1::jsonb #>> '{conflicts,0,path}'", error.detail),
            (Row{kTips + a, "shared"}));
  EXPECT_EQ(state(R"(update('b', favor => 'ours', resolutions => '{"other": {"take": "ours"}}'))"), "22023");
  EXPECT_EQ(refs(), before);
  for (const auto& [favor, content] : Files{{"ours", "b\n"}, {"theirs", "2\n"}, {"markers", "<<<<<<<"}}) {
    db.exec("BEGIN");
    EXPECT_THAT(read(run("update('b', favor => $1)", favor), "shared"), testing::StartsWith(content));
    db.exec("ROLLBACK");
  }
  run(R"(update('b', resolutions => jsonb_build_object(($1::jsonb ->> 'source') || ':shared',
         '{"content": "2a\n"}'::jsonb, 'shared', '{"content": "2ab\n"}'::jsonb)))",
      error.detail);
  EXPECT_EQ(read(kTips + a, "shared"), "2a\n");
  EXPECT_EQ(read(kTips + b, "shared"), "2ab\n");
}

TEST_F(Topics, TwoWritersCannotMakeACycleBetweenThem) {
  patch("a");
  patch("b");
  Connection other = db.connect();
  db.exec("BEGIN");
  run("add_dep('a', 'b', update => false)");
  auto second = std::async(std::launch::async, [&] { return other.sqlstate(sql("add_dep('b', 'a')")); });
  db.wait_until_blocked(other);
  db.exec("COMMIT");
  EXPECT_EQ(second.get(), "22023");
}

}  // namespace branchly::test::topics_test
