// Calls under observation: counted, logged and traced as the settings say.
#pragma once

#include "api/call/call.hpp"
#include "pg/observe/operation.hpp"
#include "pg/observe/switches.hpp"

namespace branchly::api {

// False while everything is switched off, and a call need not pass through observe_call.
inline bool is_observing() { return pg::observe::switches.any() || pg::observe::current != nullptr; }

// Runs `work`, the body of the function that `info` calls, as an operation of its own.
void observe_call(FunctionCallInfo info, const std::string& repo, FunctionRef<void()> work);

// For the log: counts the files that the current operation changed, if it moved one branch.
void note_changed_files(Repository& repo);

}  // namespace branchly::api
