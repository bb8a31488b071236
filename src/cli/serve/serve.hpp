// `branchly serve`: Git, Git LFS, files and pages over HTTP, carried to and from the extension's functions.
#pragma once

#include "cli/gateway/options.hpp"

namespace branchly::cli::serve {

// Prints its URL, and serves until SIGINT or SIGTERM. Throws if it cannot start.
int run(const Options& options);

}  // namespace branchly::cli::serve
