// What a protected ref may not do.
#pragma once

#include "repo/refs/ref_update.hpp"

namespace branchly {

// A pattern that does not start with "refs/" is for branches. Throws `invalid`.
std::string full_ref_pattern(Bytes pattern);

// Throws `refused` unless the update passes each rule whose pattern matches its ref.
void check_rules(Repository& repo, const RefUpdate& update);

// A writer may give the default branch's place only to a branch that is under all of the same rules. This is
// a rule that `successor`, a full name, would escape; or null if there is none.
const RefRule* rule_escaped_by(Repository& repo, Bytes default_ref, Bytes successor);

// Whether the caller may change the ref at all.
bool rules_admit_caller(Repository& repo, Bytes ref);

}  // namespace branchly
