// The subcommands that move whole histories. Each returns its exit status, or throws.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace branchly::cli::transfer {

struct ImportOptions {
  std::string db;
  // A file, a repository's folder or a URL; "-" is standard input.
  std::string file;
  std::string repo;
  std::optional<std::string> object_format;
  bool force = false;
  bool no_lfs = false;
  // These two are for a URL.
  std::vector<std::string> branches;
  unsigned timeout_seconds = 300;
};

int run_import(const ImportOptions& options);
int import_from_url(const ImportOptions& options);

struct ExportOptions {
  std::string db;
  std::string repo;
  // "-" is standard output.
  std::string file;
};

int run_export(const ExportOptions& options);

struct MigrateOptions {
  std::string from;
  std::string to;
  // Without it, every tenant.
  std::optional<std::string> tenant;
  bool prune = false;
  bool force = false;
};

int run_migrate(const MigrateOptions& options);

}  // namespace branchly::cli::transfer
