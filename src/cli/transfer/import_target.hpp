// The repository that an import fills, in one transaction.
#pragma once

#include "base/object_id.hpp"
#include "cli/db/extension.hpp"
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
  // Says how many refs there were.
  void commit();

 private:
  const ImportOptions& options_;
  Progress& progress_;
  db::Connection database_;
  db::Extension extension_;
  uint64_t refs_ = 0;
};

// Throws, with the remedy, if --object-format asks for the other.
void require_format(const ImportOptions& options, Bytes source, ObjectFormat held);

}  // namespace branchly::cli::transfer
