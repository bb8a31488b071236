#pragma once

#include <csignal>

namespace branchly::cli {

// SIGINT and SIGTERM. Make it before any thread starts, so that only `arrive_within` sees them.
class StopSignals {
 public:
  StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  }

  // Less than a second.
  bool arrive_within(long milliseconds) const {
    const timespec wait{0, milliseconds * 1'000'000};
    return sigtimedwait(&signals_, nullptr, &wait) > 0;
  }

 private:
  sigset_t signals_{};
};

}  // namespace branchly::cli
