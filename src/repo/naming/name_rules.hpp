// A repository's own rules for the names of new branches and tags, on top of Git's.
#pragma once

#include "repo/core/repository.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {

// Throws `invalid`, naming the rule.
void check_name_rules(const Repository& repo, const RefName& name);

}  // namespace branchly
