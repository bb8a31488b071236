// Where bytes wait between a client and the database, so that the client's pace never holds a connection.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "base/bytes.hpp"
#include "cli/system/descriptor.hpp"

namespace branchly::cli::serve {

// The disk space that all spools share.
class SpoolSpace {
 public:
  explicit SpoolSpace(uint64_t bytes) : capacity_(bytes), free_(bytes) {}

  uint64_t capacity() const { return capacity_; }
  bool claim(uint64_t bytes);
  void release(uint64_t bytes) { free_ += bytes; }

 private:
  const uint64_t capacity_;
  std::atomic<uint64_t> free_;
};

// A queue of bytes: a little in memory, and the rest in a nameless file under TMPDIR. For one thread at a
// time.
class Spool {
 public:
  explicit Spool(SpoolSpace& space) : space_(space) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() { space_.release(written_); }

  // False, with nothing added, if the shared space is used up. An empty spool accepts anything.
  bool append(Bytes bytes);
  // Moves up to `most` bytes from the front to `to`, and returns how many. Zero means that it is empty.
  size_t take(char* to, size_t most);
  bool empty() const { return memory_.empty() && written_ == 0; }

 private:
  void empty_file();

  SpoolSpace& space_;
  // What is in memory comes before what is in the file.
  std::string memory_;
  size_t memory_taken_ = 0;
  Descriptor file_;
  uint64_t written_ = 0;
  uint64_t read_ = 0;
};

}  // namespace branchly::cli::serve
