#include "cli/serve/serve.hpp"

#include <csignal>
#include <cstdio>

#include "base/error.hpp"
#include "cli/gateway/gateway.hpp"
#include "cli/serve/cors.hpp"
#include "cli/serve/listener.hpp"
#include "cli/serve/server.hpp"
#include "cli/system/log.hpp"
#include "cli/system/stop_signals.hpp"

namespace branchly::cli::serve {

int run(const Options& options) {
  std::signal(SIGPIPE, SIG_IGN);
  const Address address(options.listen);
  if (options.no_auth && !address.is_loopback()) {
    throw Error(ErrorCode::invalid,
                "--no-auth works on a loopback address only, not on " + in_quotes(options.listen))
        .hint("Listen on 127.0.0.1, or give clients tokens from branchly_create_token.");
  }
  check_origins(options.cors_origins);
  Gateway gateway(options);
  const StopSignals signals;
  Server server(gateway, address);
  std::printf("Listening on %s\n", server.url().c_str());
  std::fflush(stdout);

  while (!signals.arrive_within(250)) server.drop_dawdlers();

  server.stop_accepting();
  const auto deadline = Clock::now() + std::chrono::seconds(options.shutdown_seconds);
  while (server.active_requests() > 0 && Clock::now() < deadline && !signals.arrive_within(10)) {
  }
  if (const int left = server.active_requests())
    log_line("stopping; requests cut short: " + std::to_string(left));
  return 0;
}

}  // namespace branchly::cli::serve
