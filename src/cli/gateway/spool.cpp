#include "cli/gateway/spool.hpp"

#include <fcntl.h>

#include <algorithm>

namespace branchly::cli::serve {
namespace {

constexpr size_t kSpoolMemory = 256 << 10;
constexpr uint64_t kSpoolStep = 16 << 20;

}  // namespace

bool SpoolSpace::claim(uint64_t bytes) {
  uint64_t seen = free_;
  while (seen >= bytes) {
    if (free_.compare_exchange_weak(seen, seen - bytes)) return true;
  }
  return false;
}

bool Spool::append(Bytes bytes) {
  if (written_ == 0 && (memory_.empty() || memory_.size() + bytes.size() <= kSpoolMemory)) {
    memory_ += bytes;
    return true;
  }
  if (!file_) file_ = nameless_file();
  if (!space_.claim(bytes.size())) return false;
  while (!bytes.empty()) {
    const ssize_t count = pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(written_));
    if (count <= 0) {
      space_.release(bytes.size());
      fail_system("cannot write to a temporary file");
    }
    written_ += count;
    bytes.remove_prefix(count);
  }
  return true;
}

size_t Spool::take(char* to, size_t most) {
  if (!memory_.empty()) {
    const size_t count = memory_.copy(to, most, memory_taken_);
    memory_taken_ += count;
    if (memory_taken_ == memory_.size()) {
      memory_.clear();
      memory_taken_ = 0;
    }
    return count;
  }
  if (written_ == 0) return 0;
  const ssize_t count =
      pread(file_.get(), to, std::min<uint64_t>(most, written_ - read_), static_cast<off_t>(read_));
  if (count <= 0) fail_system("cannot read a temporary file");
  const uint64_t steps_before = read_ / kSpoolStep;
  read_ += count;
  if (read_ == written_) {
    empty_file();
  } else if (read_ / kSpoolStep > steps_before) {
    // What is on its way to the database need never reach the disk. A file system may well refuse.
    fallocate(file_.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
              static_cast<off_t>(read_ / kSpoolStep * kSpoolStep));
  }
  return count;
}

void Spool::empty_file() {
  if (ftruncate(file_.get(), 0) != 0) fail_system("cannot empty a temporary file");
  space_.release(written_);
  written_ = read_ = 0;
}

}  // namespace branchly::cli::serve
