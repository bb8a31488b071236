// What small changes add to the write-ahead log.
#include <thread>

#include "subject.hpp"

namespace branchly::bench {
namespace {

std::string show_kilobytes(double bytes) { return show_ratio(bytes / 1000) + " kB"; }

double wal_of(Client& client, Work work) {
  const std::string start = client.run("SELECT pg_current_wal_insert_lsn()::text");
  work();
  return client.number("SELECT (pg_current_wal_insert_lsn() - $1::text::pg_lsn)::text", {start});
}

// `commit` takes a repository, a size and the number of the edit. Edit 0 writes everything.
void add_edits(Client& client, const std::string& work, const std::string& commit, int size) {
  constexpr int kEdits = 200;
  std::vector<std::string> cells{work};
  for (const int count : {size, 10 * size}) {
    const std::string repo = client.run("SELECT branchly_create_repo('wal/' || gen_random_uuid())");
    const auto edit = [&](int number) {
      client.run(commit, {repo, std::to_string(count), std::to_string(number)});
    };
    edit(0);
    const double bytes = wal_of(client, [&] {
      for (int number = 1; number <= kEdits; ++number) edit(number);
    });
    cells.push_back(show_kilobytes(bytes / kEdits));
  }
  Report::add_row(cells);
}

// Of wal/pruned, once its tag `brief` is deleted. The repository goes too.
std::string wal_of_pruning(Client& client) {
  client.run("SELECT branchly_delete_repo(repo, true) FROM branchly_repos() WHERE repo <> 'wal/pruned'");
  client.run("VACUUM");
  client.run("SELECT branchly_delete_tag('wal/pruned', 'brief')");
  client.run(
      "SELECT branchly_commit('wal/pruned', 'Many', jsonb_object_agg('many/' || n, n::text)) FROM "
      "generate_series(1, 2000) n");
  client.run("RESET branchly.auto_gc");
  const double bytes = wal_of(client, [&] {
    client.run(R"(SELECT branchly_commit('wal/pruned', 'One', '{"one": "one"}'))");
    const char* loose = "SELECT loose_objects::text FROM branchly_usage('wal/pruned')";
    for (int waited = 0; waited < 1200 && client.number(loose) > 0; ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    check_agreement("maintenance", client.number(loose) == 0);
  });
  client.run("SET branchly.auto_gc = off");
  client.run("SELECT branchly_delete_repo('wal/pruned', true)");
  return show_kilobytes(bytes);
}

}  // namespace

void measure_wal(const Report& report, const Subject& subject) {
  if (!report.wants("WAL")) return;
  Client().run("CREATE DATABASE wal");
  Client client("wal");
  client.run("CREATE EXTENSION branchly");
  client.run("SET branchly.auto_gc = off");
  client.run("SET branchly.max_commit_files = 20000");
  Report::begin_table("WAL", {"For each", "At that size", "At ten times it"});
  // Each edit changes another line, and stays.
  add_edits(client, "Edit of one line in a file of 1.2 MB",
            "SELECT branchly_commit($1, 'Edit', jsonb_build_object('f', CASE WHEN edit = 0 THEN "
            "(SELECT string_agg(md5(n::text), E'\\n') FROM generate_series(1, size) n) ELSE "
            "overlay(branchly_read_text($1, 'f') PLACING md5((-edit)::text) FROM 1 + 33 * (edit * 7919 % "
            "size)) END)) "
            "FROM (VALUES ($2::text::int, $3::text::int)) AS asked (size, edit)",
            36'400);
  add_edits(
      client, "Edit of one file among 2,000 in a directory",
      "SELECT branchly_commit($1, 'Edit', jsonb_object_agg('d/' || n || '.json', n || ' ' || edit)) "
      "FROM (VALUES ($2::text::int, $3::text::int)) AS asked (size, edit), generate_series(0, size - 1) n "
      "WHERE edit = 0 OR n = edit * 7919 % size",
      2000);

  // The tag gets into the large pack.
  const std::string copy = subject.scratch / "tagged.git";
  git(".", {"clone", "-q", "--bare", subject.repo, copy});
  git(copy, {"-c", "user.name=Bench", "-c", "user.email=bench@example.com", "tag", "-m", "Brief", "brief"});
  client.run("ALTER DATABASE wal SET branchly.prune_after = 0");
  client.run("SELECT branchly_unbundle(branchly_create_repo('wal/pruned', initial_commit => false), $1)",
             {git(copy, {"bundle", "create", "-q", "-", "--all"})});
  Report::add_row(
      {"Automatic maintenance of 2,000 loose objects and a deleted tag", wal_of_pruning(client), ""});
  std::vector<std::string> cells{"The same beside a generated pack of 10 MB"};
  for (const char* files : {"300", "3000"}) {
    client.run(
        "SELECT branchly_commit(branchly_create_repo('wal/pruned'), 'Ballast', jsonb_object_agg('ballast/' "
        "|| n, (SELECT "
        "string_agg(md5(n || ' ' || line), '') FROM generate_series(1, 2000) line))) FROM generate_series(1, "
        "$1::text::int) n",
        {files});
    client.run("SELECT branchly_tag('wal/pruned', 'brief', message => 'Brief')");
    client.run("SELECT branchly_gc('wal/pruned')");
    cells.push_back(wal_of_pruning(client));
  }
  Report::add_row(cells);
}

}  // namespace branchly::bench
