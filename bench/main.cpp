// bench REPO ONLY CHART RELEASE_HOST, any of which may be empty. scripts/bench runs it against a cluster of
// its own.
#include <iostream>

#include "subject.hpp"

int main(int count, char** arguments) try {
  using namespace branchly::bench;
  if (count != 5) throw std::runtime_error("usage: bench REPO ONLY CHART RELEASE_HOST");
  set_release_host(arguments[4]);
  Client("postgres").run("CREATE DATABASE bench");
  Client().run("CREATE EXTENSION branchly");

  Report report(arguments[2]);
  const Subject subject(arguments[1]);
  Report::begin_table("Against the peers",
                      {"Work", "Peer", "Branchly", "Peer", "Ratio", "Target", "On a new connection"});
  measure_sizes(report, subject);
  for (const int repos : {100, 1000})
    run_on(Server::current, [&] { measure_small_repositories(report, subject, repos); });
  measure_writes(report, subject);
  measure_reads(report, subject);
  measure_edited_reads(report);
  if (*arguments[3] != '\0') branchly::test::write_file(arguments[3], report.chart());
  run_on(Server::current, [&] { measure_wal(report, subject); });
  measure_memory(report, subject);
  measure_copies(report, subject);
  measure_data_files(report);
  measure_observing(report);
  measure_growth(report);
  measure_clients(report);
  run_on(Server::current, [&] { measure_mixed_load(report); });
  return 0;
} catch (const std::exception& error) {
  std::cerr << "bench: " << error.what() << '\n';
  return 1;
}
