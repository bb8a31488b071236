// Work that has no peer: forks, exports, and what observing a call adds to it.

#include "subject.hpp"

namespace branchly::bench {

void measure_copies(const Report& report, const Subject& subject) {
  if (!report.wants("Forks")) return;
  Report::begin_table("Forks and exports", {"Work", "Time", "Added to the tables and indexes"});
  Client client;
  subject.load(client, "copies/parent");
  const std::string other =
      client.run("SELECT object_format FROM branchly_repos('copies')") == "sha1" ? "sha256" : "sha1";
  client.run("SET client_min_messages = error");
  const auto measure = [&](const char* name, const std::string& call) {
    const double before = tables_size(client, "{}");
    const double seconds = on_each_server(
        [&] { return seconds_of([&] { client.each_row("SELECT " + call, {}, [](const Values&) {}); }); });
    Report::add_row({name, show(seconds), show(tables_size(client, "{}") - before, Figure::Unit::bytes)});
  };
  measure("Export as a bundle", "branchly_bundle_stream('copies/parent')");
  measure("Fork within the tenant", "branchly_fork('copies/parent', 'copies/fork')");
  measure("Fork into another tenant", "branchly_fork('copies/parent', 'elsewhere/fork')");
  run_on(Server::current, [&] {
    measure("Fork into the other object format",
            concat("branchly_fork('copies/parent', 'copies/converted', '", other, "')"));
  });
}

void measure_observing(const Report& report) {
  if (!report.wants("Observability")) return;
  Report::begin_table("Observability", {"Switched on", "A cached read", "A one-file commit, not synced"});
  Client client;
  client.run("SET synchronous_commit = off");
  client.run("SET branchly.auto_gc = off");
  client.run(R"(SELECT branchly_commit(branchly_create_repo('bench/observed'), 'Start', '{"a": "a"}'))");
  constexpr int kCalls = 200;
  const auto calls = [&](const char* sql, const char* metrics, const char* log, const char* trace_file) {
    return [&client, sql, metrics, log, trace_file] {
      client.run(
          "SELECT set_config('branchly.track_metrics', $1, false), set_config('branchly.log_operations', $2, "
          "false),"
          " set_config('branchly.trace_file', $3, false)",
          {metrics, log, trace_file});
      for (int i = 0; i < kCalls; ++i) client.run(sql);
    };
  };
  std::vector<std::vector<double>> times;
  for (const char* sql :
       {"SELECT branchly_read('bench/observed', 'a')",
        "SELECT branchly_commit('bench/observed', 'Edit', jsonb_build_object('b', random()::text))"}) {
    const auto none = calls(sql, "off", "off", "");
    const auto metrics = calls(sql, "on", "off", "");
    const auto log = calls(sql, "on", "on", "");
    const auto traces = calls(sql, "on", "off", "traces.jsonl");
    times.push_back(medians(15, {none, metrics, log, traces}));
  }
  const char* names[] = {"Nothing", "Metrics (the default)", "Metrics and the log", "Metrics and traces"};
  for (size_t i = 0; i < std::size(names); ++i)
    Report::add_row({names[i], show(times[0][i] / kCalls), show(times[1][i] / kCalls)});
}

}  // namespace branchly::bench
