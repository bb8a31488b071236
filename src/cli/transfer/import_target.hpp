// The repository that an import fills, in one transaction.
#pragma once

#include <span>

#include "cli/db/large_files.hpp"
#include "cli/transfer/commands.hpp"
#include "cli/transfer/progress.hpp"

namespace branchly::cli::transfer {

class ImportTarget {
 public:
  // Creates it if it is not there, with `head` as its default branch.
  ImportTarget(const ImportOptions& options, const std::optional<std::string>& head, Progress& progress);

  db::Connection& database() { return database_; }

  enum class Form : uint8_t { bundle, stream };
  void feed(Bytes chunk, Form form);
  // Of all that has been fed.
  void store(Form form);
  using TakeLargeFile = FunctionRef<void(const LfsPointer&, ByteSource&)>;
  // Unless --no-lfs: asks `find` for the content that the refs point at and the repository lacks, and warns
  // of what it does not give.
  void add_large_files(FunctionRef<void(std::span<const LfsPointer>, TakeLargeFile)> find);
  // Says how many refs there were.
  void commit();

 private:
  const ImportOptions& options_;
  Progress& progress_;
  db::Connection database_;
  db::Extension extension_;
  uint64_t refs_ = 0;
  uint64_t large_files_ = 0;
  uint64_t missing_large_files_ = 0;
};

// Throws, with the remedy, if --object-format asks for the other.
void require_format(const ImportOptions& options, Bytes source, ObjectFormat held);

}  // namespace branchly::cli::transfer
