// PostgreSQL collects all rows of a function in FROM before it reads the first. Where a query may stop early,
// as under a LIMIT, the planner is offered a scan that asks Branchly's functions for rows as it needs them.
#pragma once

#include "api/call/call.hpp"

namespace branchly::api {

// Call as the library loads. Planning a call loads it, through the function's support function.
void offer_rows_on_demand();

// Whether such a scan is making this call.
bool is_on_demand(FunctionCallInfo info);
// Hands it a call that has more rows, until the last is made or the query ends.
void leave_with_scan(FunctionCallInfo info, std::unique_ptr<Call> call, std::string repo);

}  // namespace branchly::api
