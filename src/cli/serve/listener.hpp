// Socket addresses, and listening on one.
#pragma once

#include <sys/socket.h>

#include <string>

#include "base/bytes.hpp"
#include "cli/system/descriptor.hpp"

namespace branchly::cli::serve {

class Address {
 public:
  // Resolves `HOST:PORT` or `[IPV6]:PORT`. Port 0 stands for any free one.
  explicit Address(Bytes text);
  explicit Address(const sockaddr& address);
  static Address of_socket(int fd);

  bool is_loopback() const;
  // Numeric, in the form that the constructor takes.
  std::string text() const;
  Descriptor listen() const;

 private:
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage_); }

  sockaddr_storage storage_{};
  socklen_t size_ = 0;
};

// Whether a Host header is `localhost` or a loopback address. It asks no resolver.
bool names_loopback(Bytes host_header);

}  // namespace branchly::cli::serve
