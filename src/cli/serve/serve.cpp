#include "cli/serve/serve.hpp"

#include <csignal>
#include <cstdio>

#include "base/error.hpp"
#include "cli/serve/gateway.hpp"
#include "cli/serve/listener.hpp"
#include "cli/serve/log.hpp"
#include "cli/serve/server.hpp"

namespace branchly::cli::serve {
namespace {

// Blocked before any thread starts, so that only signal_arrives sees them.
sigset_t block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

bool signal_arrives(const sigset_t& signals, long milliseconds) {
  const timespec wait{0, milliseconds * 1'000'000};
  return sigtimedwait(&signals, nullptr, &wait) > 0;
}

}  // namespace

int run(const Options& options) {
  std::signal(SIGPIPE, SIG_IGN);
  const Address address(options.listen);
  if (options.no_auth && !address.is_loopback()) {
    throw Error(ErrorCode::invalid,
                "--no-auth works on a loopback address only, not on " + in_quotes(options.listen))
        .hint("Listen on 127.0.0.1, or give clients tokens from branchly_create_token.");
  }
  Gateway gateway(options);
  const sigset_t signals = block_stop_signals();
  Server server(gateway, address);
  std::printf("Listening on %s\n", server.url().c_str());
  std::fflush(stdout);

  while (!signal_arrives(signals, 250)) server.drop_dawdlers();

  server.stop_accepting();
  const auto deadline = Clock::now() + std::chrono::seconds(options.shutdown_seconds);
  while (server.active_requests() > 0 && Clock::now() < deadline && !signal_arrives(signals, 10)) {
  }
  if (const int left = server.active_requests())
    log_line("stopping; requests cut short: " + std::to_string(left));
  return 0;
}

}  // namespace branchly::cli::serve
