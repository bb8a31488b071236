// The history that is measured, held by both sides.
#pragma once

#include "client.hpp"
#include "report.hpp"
#include "support/temp_dir.hpp"

namespace branchly::bench {

// A fast-import stream: `commits` commits that edit a few hundred files three levels deep, a fifth of them
// merges.
std::string generated_history(int commits);

// A new bare repository at `path` that holds a generated history, packed.
void generate_repository(const std::string& path, int commits);

struct Subject {
  // Copies the repository at `source`, or generates one if that is empty, and gives Git its best case.
  explicit Subject(const std::string& source);

  // Creates a repository from the bundle.
  void load(Client& client, const std::string& name) const;
  // The files that the last commits changed most, most first.
  std::vector<std::string> busiest_files(size_t count) const;
  // A file in a directory within a directory.
  std::string file_three_levels_deep() const;

  test::TempDir scratch;
  std::string repo = scratch / "repo.git";
  std::string bundle;
};

// A version 2 request for a pack.
std::string fetch_request(const std::string& wants, const std::string& haves = "");
// The number of objects in the pack of a response.
uint32_t objects_in(Bytes response);

// Of Branchly's tables and indexes, but for those in the array `except`.
double tables_size(Client& client, const char* except);

// Each is one section of the report.
void measure_reads(Report& report, const Subject& subject);
void measure_edited_reads(Report& report);
void measure_writes(Report& report, const Subject& subject);
void measure_sizes(Report& report, const Subject& subject);
void measure_data_files(const Report& report);
void measure_wal(const Report& report, const Subject& subject);
void measure_small_repositories(Report& report, const Subject& subject, int count);
void measure_mixed_load(const Report& report);
void measure_growth(const Report& report);
void measure_clients(const Report& report);
void measure_copies(const Report& report, const Subject& subject);
void measure_observing(const Report& report);
void measure_memory(const Report& report, const Subject& subject);

}  // namespace branchly::bench
