// Functions that merge.
#include "repo/merging/merge.hpp"

#include "api/call.hpp"
#include "api/merge_choices.hpp"
#include "repo/merging/tag_merge.hpp"

namespace branchly::api {
namespace {

// Arguments that a function does not declare take their defaults.
MergeRequest request_from(Call& call, Repository& repo, Operation operation, const char* source,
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

Result bring_in(Call& call, Operation operation, const char* source, const char* target) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(merge(repo, request_from(call, repo, operation, source, target)));
}

// A version of a conflicted file, for a text column.
struct ShownVersion {
  ShownVersion(ObjectStore& store, const TreeItem& item) {
    if (item.mode == FileMode::submodule) content = SharedBytes(item.id.hex());
    if (is_blob(item.mode)) content = store.read(item.id, ObjectType::blob);
  }
  Cell cell() const { return content ? Cell::prose(content.view()) : Cell(); }

  SharedBytes content;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_merge, call) { return bring_in(call, Operation::merge, "source", "target"); }
BRANCHLY_FUNCTION(branchly_cherry_pick, call) {
  return bring_in(call, Operation::cherry_pick, "rev", "branch");
}
BRANCHLY_FUNCTION(branchly_revert, call) { return bring_in(call, Operation::revert, "rev", "branch"); }

BRANCHLY_FUNCTION(branchly_rebase, call) {
  Repository& repo = call.open_repo(Access::write);
  call.name("branch");
  return Cell::id(rebase(repo, request_from(call, repo, Operation::cherry_pick, "onto", "branch")));
}

BRANCHLY_FUNCTION(branchly_merge_tags, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(merge_tags(repo, request_from(call, repo, Operation::merge, "source", "target")));
}

BRANCHLY_FUNCTION(branchly_conflicts, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const auto operation = static_cast<Operation>(call.choice("operation", {"merge", "cherry-pick", "revert"}));
  const MergePreview preview = preview_merge(repo, request_from(call, repo, operation, "source", "target"));
  for (const Conflict& conflict : preview.conflicts) {
    const auto shown = [&](const TreeItem& item) { return ShownVersion(repo.objects(), item); };
    rows.add({Cell::name(conflict.path), Cell::raw(conflict_type_name(conflict.type)),
              shown(conflict.base.item).cell(), shown(conflict.ours.item).cell(),
              shown(conflict.theirs.item).cell(), shown(conflict.merged).cell(),
              conflict.pointers.empty() ? Cell() : Cell::names(conflict.pointers),
              Cell::name_or_null(conflict.base.path), Cell::name_or_null(conflict.ours.path),
              Cell::name_or_null(conflict.theirs.path), Cell::id(preview.source), Cell::id(preview.target)});
  }
  return {};
}

}  // namespace branchly::api
