// Read-only pages for people, made on the server from the public SQL functions.
#pragma once

#include "cli/gateway/handler.hpp"

namespace branchly::cli::pages {

using serve::Answer;
using serve::Context;
using serve::Refusal;
using serve::Status;

// Throws Refusal if the path names no page.
std::unique_ptr<serve::Handler> handle_page(const Context& context);

Answer error_page(const Refusal& refusal);

}  // namespace branchly::cli::pages
