#include "servers.hpp"

#include <atomic>
#include <utility>

namespace branchly::bench {
namespace {

std::string host_of_release;
std::optional<Server> chosen;
std::atomic<bool> was_used;
std::vector<double> ratios;

}  // namespace

void set_release_host(std::string host) { host_of_release = std::move(host); }
const std::string& release_host() { return host_of_release; }

std::vector<Server> servers_in_use() {
  was_used = true;
  if (chosen || host_of_release.empty()) return {chosen.value_or(Server::current)};
  return {Server::release, Server::current};
}

bool run_on(Server server, FunctionRef<void()> work) {
  const auto before = std::exchange(chosen, server);
  was_used = false;
  work();
  chosen = before;
  return was_used;
}

double on_each_server(FunctionRef<double()> measure) {
  std::vector<double> figures;
  for (const Server server : servers_in_use()) run_on(server, [&] { figures.push_back(measure()); });
  if (figures.size() > 1) note_ratio_to_release(figures.back() / figures.front());
  return figures.back();
}

void note_ratio_to_release(double ratio) { ratios.push_back(ratio); }
std::vector<double> take_ratios_to_release() { return std::exchange(ratios, {}); }

}  // namespace branchly::bench
