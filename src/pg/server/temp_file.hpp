// One of the server's temporary files: it counts toward temp_file_limit, and the transaction's end removes
// it.
#pragma once

#include "pg/server/boundary.hpp"

namespace branchly::pg {

// It has no buffer, so a write that fails is over and done with, and closing cannot fail.
class TempFile {
 public:
  TempFile();
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;
  ~TempFile();

  void write(uint64_t offset, Bytes bytes) const;
  void read(uint64_t offset, std::span<char> bytes) const;
  // Takes room on disk for `size` bytes and maps them. The mapping outlasts the object.
  void* map(size_t size) const;

 private:
  int file_ = -1;
};

}  // namespace branchly::pg
