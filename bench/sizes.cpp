// Space on disk, and in the backend's memory.
#include <atomic>
#include <filesystem>
#include <thread>

#include "subject.hpp"

namespace branchly::bench {
namespace {

double objects_directory_size(const std::string& repo) {
  double size = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(repo + "/objects"))
    size += entry.is_regular_file() ? static_cast<double>(entry.file_size()) : 0;
  return size;
}

// Anonymous memory is the process's own: shared buffers are not in it.
double peak_own_memory(int process, Work work) {
  std::atomic<double> peak = 0;
  const std::jthread watcher([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
      const std::string status = test::read_file("/proc/" + std::to_string(process) + "/status");
      peak = std::max<double>(peak, 1024 * std::stod(status.substr(status.find("RssAnon:") + 8)));
    }
  });
  work();
  return peak;
}

}  // namespace

double tables_size(Client& client, const char* except) {
  return client.number(
      "SELECT sum(pg_total_relation_size(oid))::text FROM pg_class WHERE relnamespace = "
      "'branchly'::regnamespace AND relkind = 'r' AND relname <> ALL ($1::text::name[])",
      {except});
}

void measure_sizes(Report& report, const Subject& subject) {
  if (!report.wants("Tables and indexes")) return;
  Client().run("CREATE DATABASE sizes");
  Client client("sizes");
  client.run("CREATE EXTENSION branchly");
  subject.load(client, "bench/sizes");
  report.add({"Tables and indexes after import",
              "git's objects directory",
              on_each_server([&] { return tables_size(client, "{}"); }),
              objects_directory_size(subject.repo),
              1.1,
              {},
              Figure::Unit::bytes});

  client.run("SET synchronous_commit = off");
  const std::vector<std::string> files = subject.busiest_files(200);
  for (size_t i = 0; i < 20'000; ++i) {
    client.run(
        "SELECT branchly_commit('bench/sizes', 'Append line ' || $2, "
        "jsonb_build_array(jsonb_build_object('path', $1::text,"
        " 'base64', encode(branchly_read('bench/sizes', $1) || convert_to('line ' || md5($2) || E'\\n', "
        "'UTF8'), 'base64'))))",
        {files[i * 7919 % files.size()], std::to_string(i)});
  }
  client.run("SELECT branchly_gc('bench/sizes')");
  client.run("VACUUM");
  const auto size = [&] { return on_each_server([&] { return tables_size(client, "{reflog}"); }); };
  const double reusable = size();
  client.run("VACUUM FULL");
  const std::string copy = subject.scratch / "grown.git";
  git(".",
      {"clone", "-q", "--bare",
       subject.scratch.write("grown.bundle", client.run("SELECT branchly_bundle('bench/sizes')")), copy});
  // Git finds its own deltas, not ours.
  git(copy, {"repack", "-qadf"});
  git(copy, {"gc", "-q"});
  report.add({"Tables and indexes after 20,000 commits and gc",
              "git gc",
              size(),
              objects_directory_size(copy),
              1.3,
              {},
              Figure::Unit::bytes});
  report.add({"Tables and indexes after 20,000 commits, gc and plain VACUUM",
              "git gc",
              reusable,
              objects_directory_size(copy),
              {},
              {},
              Figure::Unit::bytes});
}

void measure_small_repositories(Report& report, const Subject& subject, int count) {
  const std::string repos = std::to_string(count);
  const std::string work = repos + " small repositories, left to themselves";
  if (!report.wants(work)) return;
  Client().run("CREATE DATABASE small" + repos);
  Client client("small" + repos);
  client.run("CREATE EXTENSION branchly");
  client.run("SET synchronous_commit = off");
  client.run(
      "SELECT branchly_create_repo('t/' || n, object_format => 'sha1') FROM generate_series(0, $1::text::int "
      "- 1) n",
      {repos});
  // The first commit writes all 20 files, and each later one changes a line of one.
  for (int commit = 0; commit < count * 200; ++commit) {
    client.run(
        "SELECT branchly_commit('t/' || repo, 'Edit ' || round, jsonb_object_agg('config/' || file || "
        "'.txt', "
        "(SELECT string_agg(line || ' = ' || md5(concat(repo, file, line, CASE WHEN line = round % 23 THEN "
        "round END)), E'\\n') "
        "FROM generate_series(0, 22) line))) "
        "FROM (VALUES ($1::text::int, $2::text::int)) AS turn (repo, round), generate_series(0, "
        "19) file "
        "WHERE round = 0 OR file = round % 20 GROUP BY repo, round",
        {std::to_string(commit % count), std::to_string(commit / count)});
  }
  // Until maintenance and then autovacuum have come by.
  const char* is_settled =
      "SELECT (NOT EXISTS (SELECT FROM pg_stat_activity WHERE backend_type = 'branchly gc' AND datname = "
      "current_database()) AND NOT EXISTS (SELECT FROM branchly.objects) AND n_dead_tup = 0 AND "
      "last_autovacuum IS NOT "
      "NULL)::int::text "
      "FROM pg_stat_all_tables WHERE relid = 'branchly.objects'::regclass";
  for (int waited = 0; waited < 600 && client.number(is_settled) == 0; ++waited)
    std::this_thread::sleep_for(std::chrono::seconds(1));
  double packs = 0;
  for (int repo = 0; repo < count; ++repo) {
    const std::string copy = subject.scratch / concat("small", repos, "-", std::to_string(repo));
    git(".", {"clone", "-q", "--bare",
              subject.scratch.write("small.bundle",
                                    client.run("SELECT branchly_bundle('t/' || $1)", {std::to_string(repo)})),
              copy});
    git(copy, {"repack", "-qadf", "--no-write-bitmap-index"});
    packs += objects_directory_size(copy);
  }
  report.add({work, "git's packs", tables_size(client, "{}"), packs, 2.5, {}, Figure::Unit::bytes});
}

void measure_memory(const Report& report, const Subject& subject) {
  if (!report.wants("Memory")) return;
  Report::begin_table("Memory", {"Work", "Time", "The backend's own memory, at its peak"});
  const auto measure = [](const char* name, FunctionRef<void(Client&)> work) {
    double seconds = 0;
    const double peak = on_each_server([&] {
      Client client;
      return peak_own_memory(client.backend_pid(), [&] { seconds = seconds_of([&] { work(client); }); });
    });
    Report::add_row({name, show(seconds), show(peak, Figure::Unit::bytes)});
  };
  measure("Import, fed in chunks", [&](Client& client) {
    client.run("BEGIN");
    client.run("SELECT branchly_create_repo('bench/memory', initial_commit => false)");
    for (size_t at = 0; at < subject.bundle.size(); at += 1 << 20)
      client.run("SELECT branchly_feed('bench/memory', $1)", {Bytes(subject.bundle).substr(at, 1 << 20)});
    client.run("SELECT branchly_unbundle('bench/memory', '')");
    client.run("COMMIT");
  });
  const std::string request = fetch_request(git(subject.repo, {"for-each-ref", "--format=%(objectname)"}));
  measure("Clone", [&](Client& client) {
    client.each_row("SELECT branchly_upload_pack('bench/memory', $1)", {request}, [](const Values&) {});
  });
}

}  // namespace branchly::bench
