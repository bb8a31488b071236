// Which handler a request goes to, and what every answer has in common.
#pragma once

#include "cli/gateway/handler.hpp"

namespace branchly::cli::serve {

std::unique_ptr<Handler> route(const Context& context);

// In the form that this kind of client shows to its user.
Answer answer_refusal(const Context& context, const Refusal& refusal);
// Whether that is inside Git's protocol, under status 200.
bool is_told_in_band(const RequestHead& head, const Refusal& refusal);

// Those of the answer, and the defaults that it leaves in place.
Headers all_headers(const Context& context, const Answer& answer);

}  // namespace branchly::cli::serve
