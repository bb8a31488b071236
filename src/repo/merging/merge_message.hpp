#pragma once

#include "repo/core/repository.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {

// The message that git merge gives for `source`, a revision as the caller wrote it.
std::string merge_message(Repository& repo, Bytes source, const RefName& target, bool is_squash);

}  // namespace branchly
