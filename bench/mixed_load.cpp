// Many clients saving, reading and paging over many repositories, with maintenance and autovacuum beside
// them.
#include <algorithm>
#include <array>
#include <chrono>
#include <future>
#include <random>

#include "subject.hpp"

namespace branchly::bench {
namespace {

constexpr int kClients = 32;
constexpr int kRepos = 1000;
constexpr int kMinutes = 10;

// Each takes a repository and a number.
constexpr std::array kRequests{
    "SELECT branchly_commit($1, 'Save', jsonb_build_object(path, overlay(branchly_read_text($1, path) "
    "PLACING md5($2) "
    "FROM 1 + 33 * ($2::int % 29)))) FROM concat('config/', $2::text::int % 20) path",
    "SELECT branchly_read($1, 'config/' || $2::text::int % 20)",
    "SELECT * FROM branchly_log($1) LIMIT 20 OFFSET $2::text::int % 2 * 20"};

using Times = std::array<std::vector<double>, kRequests.size()>;

// A fifth are saves, and a fifth are pages.
Times work_for_a_minute(Client& client, std::mt19937& random) {
  Times times;
  for (const auto end = std::chrono::steady_clock::now() + std::chrono::minutes(1);
       std::chrono::steady_clock::now() < end;) {
    const size_t kind = std::array<size_t, 5>{0, 1, 1, 1, 2}[random() % 5];
    const std::string repo = "t/" + std::to_string(random() % kRepos);
    const std::string number = std::to_string(random() % 1'000'000'000);
    times[kind].push_back(seconds_of([&] { client.run(kRequests[kind], {repo, number}); }));
  }
  return times;
}

}  // namespace

void measure_mixed_load(const Report& report) {
  if (!report.wants("Mixed load")) return;
  Client().run("CREATE DATABASE mixed");
  Client owner("mixed");
  owner.run("CREATE EXTENSION branchly");
  for (int repo = 0; repo < kRepos; ++repo) {
    owner.run(
        "SELECT branchly_commit(branchly_create_repo($1), 'Start', jsonb_object_agg('config/' || file, "
        "(SELECT "
        "string_agg(md5(concat($1, file, line)), E'\\n') FROM generate_series(1, 30) line))) FROM "
        "generate_series(0, 19) file",
        {"t/" + std::to_string(repo)});
  }
  std::vector<std::pair<Client, std::mt19937>> clients;
  clients.reserve(kClients);
  for (unsigned seed = 0; seed < kClients; ++seed) clients.emplace_back(Client("mixed"), seed);

  Report::begin_table("Mixed load", {"Minute", "Saves", "Save, p50 and p99", "Read", "Page of the log",
                                     "Tables and indexes"});
  for (int minute = 1; minute <= kMinutes; ++minute) {
    std::vector<std::future<Times>> running;
    running.reserve(kClients);
    for (auto& each : clients)
      running.push_back(
          std::async(std::launch::async, [&each] { return work_for_a_minute(each.first, each.second); }));
    Times all;
    for (auto& client : running) {
      const Times times = client.get();
      for (size_t kind = 0; kind < all.size(); ++kind)
        all[kind].insert(all[kind].end(), times[kind].begin(), times[kind].end());
    }
    std::vector<std::string> cells{std::to_string(minute), std::to_string(all[0].size())};
    for (std::vector<double>& times : all) {
      std::sort(times.begin(), times.end());
      cells.push_back(
          concat(show(times.at(times.size() / 2)), ", ", show(times.at(times.size() * 99 / 100))));
    }
    cells.push_back(show(tables_size(owner, "{}"), Figure::Unit::bytes));
    Report::add_row(cells);
  }
}

}  // namespace branchly::bench
