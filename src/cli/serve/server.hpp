// The HTTP server: libmicrohttpd, with a thread for each connection.
#pragma once

#include <atomic>
#include <string>

#include "cli/gateway/gateway.hpp"
#include "cli/serve/deadlines.hpp"
#include "cli/serve/listener.hpp"

struct MHD_Daemon;

namespace branchly::cli::serve {

class Server {
 public:
  Server(Gateway& gateway, const Address& address);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  // Cuts short the requests that are left, and cancels their queries.
  ~Server();

  const std::string& url() const { return url_; }
  int active_requests() const { return active_requests_; }
  // To be called now and then.
  void drop_dawdlers() { deadlines_.enforce(); }
  void stop_accepting();

 private:
  friend class Visit;
  struct Callbacks;

  Gateway& gateway_;
  Deadlines deadlines_;
  std::atomic<int> active_requests_ = 0;
  std::atomic<bool> stopping_ = false;
  std::string certificate_;
  std::string key_;
  std::string url_;
  // Ours again once the daemon no longer accepts.
  Descriptor listener_;
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace branchly::cli::serve
