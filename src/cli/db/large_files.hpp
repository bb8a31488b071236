// One repository's Git LFS content in the database, for a program that brings it or takes it away.
#pragma once

#include "base/byte_source.hpp"
#include "base/lfs_pointer.hpp"
#include "cli/db/extension.hpp"

namespace branchly::cli::db {

class LargeFiles {
 public:
  // Borrows all three.
  LargeFiles(Connection& database, const Extension& extension, const std::string& repo)
      : database_(database), extension_(extension), repo_(repo) {}

  // Those that the commits between these point at, and that the repository lacks, or has. A null `wants`
  // stands for every ref.
  std::vector<LfsPointer> missing(const Parameter& wants, const Parameter& haves) {
    return list(wants, haves, false);
  }
  std::vector<LfsPointer> stored(const Parameter& wants, const Parameter& haves) {
    return list(wants, haves, true);
  }
  uint64_t count();

  // Throws if there is no room for it.
  void expect(const LfsPointer& object);
  // Within a transaction.
  void write(const LfsPointer& object, ByteSource& content);
  void read(const LfsPointer& object, ByteSink sink);

 private:
  std::vector<LfsPointer> list(const Parameter& wants, const Parameter& haves, bool is_stored);

  Connection& database_;
  const Extension& extension_;
  const std::string& repo_;
};

}  // namespace branchly::cli::db
