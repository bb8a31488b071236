#pragma once

#include <unistd.h>

#include <utility>

namespace branchly::cli {

// Owns a file descriptor, or none.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(other.release()) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() {
    if (fd_ >= 0) close(fd_);
  }

  explicit operator bool() const { return fd_ >= 0; }
  int get() const { return fd_; }
  int release() { return std::exchange(fd_, -1); }

 private:
  int fd_;
};

// A connection may need files besides its socket, and the usual soft limit is 1,024.
void allow_all_descriptors();

// Under TMPDIR.
Descriptor nameless_file();

// Throws, with errno.
[[noreturn]] void fail_system(const char* action);

}  // namespace branchly::cli
