// Which ref a name stands for, when several could be meant.
#pragma once

#include "repo/core/repository.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {

inline bool is_head(Bytes name) { return name == "HEAD" || name == "@"; }

// A full name stands for that ref. A shorter one stands for a protected branch, else for another protected
// ref, and else for the first ref in Git's order of precedence. Some rules keep a name for a ref that does
// not exist, and the result is then nullopt.
std::optional<Ref> find_ref(Repository& repo, Bytes name);

// The full name of a protected ref that would lose one of its names to `created`, if that existed.
std::optional<std::string> protected_ref_hidden_by(Repository& repo, const RefName& created);

}  // namespace branchly
