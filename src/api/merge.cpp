// Functions that merge.
#include "repo/merging/merge.hpp"

#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "repo/merging/tag_merge.hpp"

namespace branchly::api {
namespace {

Result bring_in(Call& call, Operation operation, const char* source, const char* target) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(merge(repo, merge_request(call, repo, operation, source, target)));
}

}  // namespace

BRANCHLY_FUNCTION(branchly_merge, call) { return bring_in(call, Operation::merge, "source", "target"); }
BRANCHLY_FUNCTION(branchly_cherry_pick, call) {
  return bring_in(call, Operation::cherry_pick, "rev", "branch");
}
BRANCHLY_FUNCTION(branchly_revert, call) { return bring_in(call, Operation::revert, "rev", "branch"); }

BRANCHLY_FUNCTION(branchly_rebase, call) {
  Repository& repo = call.open_repo(Access::write);
  call.name("branch");
  return Cell::id(rebase(repo, merge_request(call, repo, Operation::cherry_pick, "onto", "branch")));
}

BRANCHLY_FUNCTION(branchly_merge_tags, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(merge_tags(repo, merge_request(call, repo, Operation::merge, "source", "target")));
}

}  // namespace branchly::api
