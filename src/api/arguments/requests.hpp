// The arguments of a call that writes, which its preview reads in the same way. Those that a function does
// not declare take their defaults. `target` is the argument that names the branch.
#pragma once

#include "api/arguments/arguments.hpp"
#include "git/object/mailmap.hpp"
#include "repo/editing/apply.hpp"
#include "repo/merging/merge.hpp"

namespace branchly::api {

CommitRequest commit_request(Arguments& call, Repository& repo, const char* target, Bytes message);
PatchRequest patch_request(Arguments& call, Repository& repo, const char* target, Bytes patch);
MergeRequest merge_request(Arguments& call, Repository& repo, Operation operation, const char* source,
                           const char* target);

// Empty unless "mailmap" is true.
Mailmap requested_mailmap(Arguments& call, Repository& repo);

}  // namespace branchly::api
