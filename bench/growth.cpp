// How cost follows size, and throughput the number of clients.
#include <atomic>
#include <thread>

#include "subject.hpp"

namespace branchly::bench {
namespace {

constexpr const char* kEdit =
    "SELECT branchly_commit($1, 'Edit', jsonb_build_object('area1/part1/file1.txt', "
    "clock_timestamp()::text))";
constexpr const char* kRead = "SELECT branchly_read($1, 'area1/part1/file1.txt', 'main')";

void add_growth(const std::string& work, const std::vector<double>& times, std::optional<double> target) {
  Report::add_row({work, show(times[0]), show(times[1]), show_ratio(times[1] / times[0], target),
                   target ? show_ratio(*target) : ""});
}

// The same thing at one size and at ten times it, each in a database of its own.
struct Pair {
  explicit Pair(const std::string& name) : small(created(name + "_small")), large(created(name + "_large")) {
    for (Client* client : {&small, &large}) client->run("CREATE EXTENSION branchly");
  }

  static std::string created(const std::string& name) {
    Client().run("CREATE DATABASE " + name);
    return name;
  }

  void fill(const std::string& sql) {
    small.run(sql, {"10000"});
    large.run(sql, {"100000"});
  }

  void measure(const std::string& work, const char* sql, int rounds, std::optional<double> target) {
    add_growth(work, medians(rounds, {[&] { small.run(sql); }, [&] { large.run(sql); }}), target);
  }

  void measure_latency(const std::string& things) {
    for (Client* client : {&small, &large}) client->run("VACUUM");
    small.run("CHECKPOINT");
    for (const char* sql : {kEdit, kRead}) {
      add_growth(concat(sql == kEdit ? "Commit" : "Read", ", among 10,000 ", things),
                 medians(401, {[&] { small.run(sql, {"t/r1"}); }, [&] { large.run(sql, {"t/r1"}); }}), 1.3);
    }
  }

  Client small;
  Client large;
};

// Each round has new commits on both sides, which change the two ends of one file.
void measure_merge(Pair& pair) {
  const auto diverge = [](Client& client) {
    const char* edit =
        "SELECT branchly_commit('t/r1', 'Edit', jsonb_build_object('merged.txt', regexp_replace("
        "branchly_read_text('t/r1', 'merged.txt'), $2, clock_timestamp()::text)), branch => $1)";
    client.run("SELECT branchly_merge('t/r1', 'main', 'side')");
    client.run(edit, {"side", "^[^\n]+"});
    client.run(edit, {"main", "[^\n]+$"});
  };
  for (Client* client : {&pair.small, &pair.large})
    client->run(
        "SELECT branchly_commit('t/r1', 'Add', jsonb_build_object('merged.txt', repeat(E'line\\n', 100) || "
        "'end')), branchly_branch('t/r1', 'side')");
  const char* merge = "SELECT branchly_merge('t/r1', 'side')";
  add_growth("Merge, among 10,000 commits",
             medians(201, {[&] { pair.small.run(merge); }, [&] { pair.large.run(merge); }},
                     [&] {
                       diverge(pair.small);
                       diverge(pair.large);
                     }),
             1.3);
}

void grow_commits() {
  const test::TempDir scratch;
  std::string bundles[2];
  for (const int i : {0, 1}) {
    generate_repository(scratch / std::to_string(i), i == 0 ? 10'000 : 100'000);
    bundles[i] = git(scratch / std::to_string(i), {"bundle", "create", "-q", "-", "--all"});
  }
  Pair pair("commits");
  std::string name;
  int round = 0;
  const char* import = "SELECT branchly_unbundle(branchly_create_repo($1, initial_commit => false), $2)";
  add_growth("Import 10,000 commits",
             medians(3,
                     {[&] { pair.small.run(import, {name, bundles[0]}); },
                      [&] { pair.large.run(import, {name, bundles[1]}); }},
                     [&] { name = "t/r" + std::to_string(++round); }),
             13);
  const auto clone = [](Client& client) {
    client.each_row("SELECT branchly_upload_pack('t/r1', $1)",
                    {fetch_request(client.run("SELECT branchly_resolve('t/r1')", {}, "\n"))},
                    [](const Values&) {});
  };
  add_growth("Clone 10,000 commits", medians(5, {[&] { clone(pair.small); }, [&] { clone(pair.large); }}),
             13);
  const auto fetch = [](Client& client) {
    const auto id = [&](const char* revision) {
      return client.run("SELECT branchly_resolve('t/r1', $1)", {revision}, "\n");
    };
    client.run("SELECT branchly_upload_pack('t/r1', $1)", {fetch_request(id("HEAD"), id("HEAD~100"))});
  };
  add_growth("Fetch the last 100 of 10,000 commits",
             medians(21, {[&] { fetch(pair.small); }, [&] { fetch(pair.large); }}), {});
  pair.measure("First 50 of 10,000 commits", "SELECT * FROM branchly_log('t/r1', max_count => 50)", 201, 1.3);
  pair.measure("LIMIT 20, of 10,000 commits", "SELECT * FROM branchly_log('t/r1') LIMIT 20", 21, 1.3);
  pair.measure("The same with a WHERE that one in 16 meets",
               "SELECT * FROM branchly_log('t/r1') WHERE oid LIKE 'a%' LIMIT 20", 21, {});
  pair.measure_latency("commits");
  measure_merge(pair);
}

void grow_files() {
  Client client;
  client.run("SELECT branchly_create_repo('bench/files')");
  const auto commit = [&](const char* files) {
    client.run("BEGIN");
    client.run(
        "SELECT branchly_commit('bench/files', 'Many', jsonb_object_agg(format('d%s/f%s', n % 100, n), "
        "clock_timestamp() || ' ' || n)) FROM generate_series(1, $1::text::int) AS n",
        {files});
    client.run("ROLLBACK");
  };
  add_growth("Commit 1,000 files", medians(9, {[&] { commit("1000"); }, [&] { commit("10000"); }}), 12);
}

double commits_a_second(int clients, bool one_branch) {
  constexpr double kSeconds = 5;
  std::atomic<int> commits = 0;
  std::vector<std::jthread> threads;
  threads.reserve(clients);
  for (int i = 0; i < clients; ++i) {
    const std::string repo = concat("clients/", one_branch ? "one" : "many", std::to_string(clients), "-",
                                    std::to_string(one_branch ? 0 : i));
    Client client;
    if (i == 0 || !one_branch) client.run("SELECT branchly_create_repo($1)", {repo});
    client.run(kEdit, {repo});
    threads.emplace_back([&commits, repo, client = std::move(client)](const std::stop_token& stop) mutable {
      for (; !stop.stop_requested(); ++commits) client.run(kEdit, {repo});
    });
  }
  std::this_thread::sleep_for(std::chrono::seconds(1));
  const int before = commits;
  const double seconds =
      seconds_of([&] { std::this_thread::sleep_for(std::chrono::duration<double>(kSeconds)); });
  return (commits - before) / seconds;
}

}  // namespace

void measure_growth(const Report& report) {
  if (!report.wants("Growth")) return;
  Report::begin_table("Growth", {"Work", "At that size", "At ten times it", "Ratio", "Target"});
  grow_commits();
  Pair repos("repos");
  repos.fill("SELECT count(branchly_create_repo('t/r' || n)) FROM generate_series(1, $1::text::int) AS n");
  repos.measure_latency("repositories");
  Pair refs("refs");
  refs.fill(
      "SELECT count(branchly_branch(repo, 'b' || n)) FROM branchly_create_repo('t/r1') AS repo, "
      "generate_series(1, $1::text::int) AS n");
  refs.measure_latency("refs");
  Pair texts("texts");
  texts.fill(
      "SELECT count(branchly_commit(repo, 'Many', (SELECT jsonb_object_agg(part || '/' || n, repeat(md5(part "
      "|| ' ' || n) || E'\\n', 20)) "
      "FROM generate_series(1, 100) n))) FROM branchly_create_repo('t/r1') repo, generate_series(1, "
      "$1::text::int / 1000) part");
  texts.measure("Search 1,000 files", "SELECT * FROM branchly_grep('t/r1', 'deadlock')", 9, 13);
  grow_files();
}

void measure_clients(const Report& report) {
  if (!report.wants("Commits a second")) return;
  Report::begin_table("Commits a second", {"Clients", "On one branch", "Each on its own repository"});
  Client().run("CHECKPOINT");
  for (const int clients : {1, 8, 32}) {
    const auto rate = [&](bool one_branch) {
      return std::to_string(
          static_cast<int>(1 / on_each_server([&] { return 1 / commits_a_second(clients, one_branch); })));
    };
    Report::add_row({std::to_string(clients), rate(true), rate(false)});
  }
}

}  // namespace branchly::bench
