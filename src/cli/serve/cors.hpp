// Letting pages of the origins that the operator names call the gateway.
#pragma once

#include "cli/gateway/handler.hpp"

namespace branchly::cli::serve {

// Throws `invalid` unless each is an origin as a browser sends it.
void check_origins(const std::vector<std::string>& origins);

bool is_preflight(const RequestHead& head);
// Throws Refusal for an origin that was not named.
Answer answer_preflight(const Context& context);

void add_cors_headers(const Options& options, const RequestHead& head, Headers& headers);

}  // namespace branchly::cli::serve
