// The benchmark can hold the working tree against a release, which then runs in a second server. Statements
// go to both, but for those that are being measured: these go to each in turn.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace branchly::bench {

enum class Server : uint8_t { release, current };

// `host` is for libpq. Empty if there is no release to compare with.
void set_release_host(std::string host);
const std::string& release_host();

// Where a statement goes now. The answer is that of the last.
std::vector<Server> servers_in_use();

// Runs `work` against one server, and tells whether it sent any statement.
bool run_on(Server server, FunctionRef<void()> work);

// The current server's figure, where less is better. Its ratio to the release's is noted.
double on_each_server(FunctionRef<double()> measure);

void note_ratio_to_release(double ratio);
// Those noted since the last call.
std::vector<double> take_ratios_to_release();

}  // namespace branchly::bench
