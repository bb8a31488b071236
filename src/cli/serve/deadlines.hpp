// A limit on how long a stranger may take over a request. An idle time-out alone would let one that sends a
// byte now and then keep its place under the cap on connections.
#pragma once

#include <sys/socket.h>

#include <map>
#include <mutex>

#include "cli/system/clock.hpp"

namespace branchly::cli::serve {

class Deadlines {
 public:
  explicit Deadlines(std::chrono::seconds allowed) : allowed_(allowed) {}

  // A socket must be lifted before it is closed.
  void impose(int socket) {
    const std::lock_guard lock(mutex_);
    by_socket_[socket] = Clock::now() + allowed_;
  }
  void lift(int socket) {
    const std::lock_guard lock(mutex_);
    by_socket_.erase(socket);
  }
  // Shuts down the sockets whose time is up.
  void enforce() {
    const std::lock_guard lock(mutex_);
    const auto now = Clock::now();
    for (const auto& [socket, deadline] : by_socket_) {
      if (deadline < now) shutdown(socket, SHUT_RDWR);
    }
  }

 private:
  const std::chrono::seconds allowed_;
  std::mutex mutex_;
  std::map<int, Clock::time_point> by_socket_;
};

}  // namespace branchly::cli::serve
