#include "api/arguments/requests.hpp"

#include "api/arguments/edit_argument.hpp"
#include "api/arguments/merge_choices.hpp"
#include "repo/history/files.hpp"

namespace branchly::api {

CommitRequest commit_request(Arguments& call, Repository& repo, const char* target, Bytes message) {
  BranchTarget branch = call.branch_target(repo, target);
  if (call.flag("orphan")) branch.start = BranchTarget::Start::orphan;
  return {.branch = std::move(branch),
          .message = message,
          .by = call.authorship(),
          .edit = read_edit(call, repo),
          .allow_empty = call.flag("allow_empty"),
          .base = call.optional_name("base"),
          .choices = read_merge_choices(call),
          .tags = call.names("tags")};
}

PatchRequest patch_request(Arguments& call, Repository& repo, const char* target, Bytes patch) {
  return {.branch = call.branch_target(repo, target),
          .patch = patch,
          .message = call.optional_text("message"),
          .by = call.authorship(),
          .options = {call.flag("recount"), call.count("strip")},
          .base = call.optional_name("base"),
          .choices = read_merge_choices(call),
          .allow_empty = call.flag("allow_empty")};
}

MergeRequest merge_request(Arguments& call, Repository& repo, Operation operation, const char* source,
                           const char* target) {
  return {.operation = operation,
          .source = call.name(source),
          .target = call.branch_target(repo, target),
          .choices = read_merge_choices(call),
          .by = call.authorship(),
          .message = call.optional_text("message"),
          .fast_forward = static_cast<FastForward>(call.choice("ff", {"allow", "never", "only"})),
          .squash = call.flag("squash"),
          .allow_unrelated = call.flag("allow_unrelated"),
          .mainline = call.count("mainline")};
}

Mailmap requested_mailmap(Arguments& call, Repository& repo) {
  return call.flag("mailmap") ? read_mailmap(repo) : Mailmap();
}

}  // namespace branchly::api
