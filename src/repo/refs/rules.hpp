// What a protected ref may not do.
#pragma once

#include "repo/refs/ref_update.hpp"

namespace branchly {

// A pattern that does not start with "refs/" is for branches. Throws `invalid`.
std::string full_ref_pattern(Bytes pattern);

// Throws `refused` unless the update passes each rule whose pattern matches its ref.
void check_rules(Repository& repo, const RefUpdate& update);

// Whether the caller may change the ref at all.
bool rules_admit_caller(Repository& repo, Bytes ref);

}  // namespace branchly
