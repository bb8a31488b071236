// A pre-receive hook, with which GitLab protects branches, refuses a whole push for one of its refs.
#pragma once

#include "base/function_ref.hpp"
#include "cli/wire/push.hpp"

namespace branchly::cli::sync {

// Pushes them together, and if all are refused, in smaller groups, so that the others get through. A host
// that refuses everything is asked only a few times. It may change their order.
void push_apart_if_refused(std::vector<wire::Update>& updates,
                           FunctionRef<void(std::vector<wire::Update>&)> push);

}  // namespace branchly::cli::sync
