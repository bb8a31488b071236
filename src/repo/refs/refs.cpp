#include "repo/refs/refs.hpp"

#include "base/error.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/lineage.hpp"
#include "repo/refs/rules.hpp"

namespace branchly {
namespace {

void create_ref(Repository& repo, const RefUpdate& update) {
  const ObjectId held = try_update_ref(repo, update);
  if (held)
    fail_ref_exists(update.name, held,
                    update.renamed_from != nullptr
                        ? "Choose another name."
                        : "Choose another name, or pass force => true to move it.");
}

// Returns what it held.
ObjectId force_ref(Repository& repo, RefUpdate update) {
  for (ObjectId held; (held = try_update_ref(repo, update)) != update.expected;) update.expected = held;
  return update.expected;
}

Ref lock_existing(Repository& repo, const RefName& name) {
  auto ref = lock_ref(repo, name);
  if (!ref) fail_no_such_ref(name);
  return std::move(*ref);
}

// The default follows a renamed branch, and its rules do not.
void check_new_default(Repository& repo, const RefName& new_name) {
  const RefRule* rule = rule_escaped_by(repo, repo.head_ref(), new_name.full());
  if (rule == nullptr) return;
  throw Error(
      ErrorCode::refused,
      concat(RefName::parse(repo.head_ref()).describe(),
             " is protected: it is the default branch, and its rule does not cover ", new_name.describe()))
      .with("ref", repo.head_ref())
      .with("rule", rule->pattern)
      .hint("An admin can create the new branch, and make it the default with branchly_alter_repo.");
}

}  // namespace

ObjectId create_branch(Repository& repo, const BranchTarget& branch, Bytes start, bool force) {
  RefUpdate update{branch.name, {}, {}, "branch"};
  // `start` may count from the branch itself, so that must hold still.
  if (force) update.expected = lock_ref(repo, branch.name).value_or(Ref{}).id;
  update.new_id = resolve_commit(repo, start);
  if (update.expected) update.action = "reset";
  if (branch.expected && *branch.expected && !force)
    fail_invalid("expected is for moving a branch, and needs force => true");
  if (branch.expected) {
    update.expected = *branch.expected;
    update_ref(repo, update);
  } else if (force) {
    update.expected = force_ref(repo, update);
  } else {
    create_ref(repo, update);
  }
  if (!update.expected) record_lineage(repo, branch.name, update.new_id, start);
  return update.new_id;
}

void rename_branch(Repository& repo, const RefName& name, const RefName& new_name) {
  const Ref old = lock_existing(repo, name);
  if (name.full() == new_name.full()) return;
  if (name.full() == repo.head_ref()) check_new_default(repo, new_name);
  const auto lineage = rename_in_lineage(repo, old, new_name);
  if (name.full() == repo.head_ref()) repo.set_default_branch(new_name.brief());
  // The old name goes first, so that "a" can become "a/b".
  update_ref(repo, {name, old.id, {}, "rename"});
  create_ref(repo, {new_name, {}, old.id, "rename", &old});
  repo.storage().set_lineage(new_name.full(), lineage);
}

void place_tag(Repository& repo, const RefUpdate& update, bool force) {
  force ? static_cast<void>(force_ref(repo, update)) : create_ref(repo, update);
}

ObjectId create_tag(Repository& repo, const TagRequest& request) {
  RefUpdate update{request.name, {}, resolve(repo, request.revision), "tag"};
  if (const auto& annotation = request.annotation) {
    const TagView tag{update.new_id, repo.objects().type_of(update.new_id).value_or(ObjectType::commit),
                      request.name.brief(), annotation->tagger.line(), annotation->message};
    update.new_id = repo.objects().stage(ObjectType::tag, format_tag(tag));
  }
  if (request.for_signing) {
    if (!request.annotation) fail_invalid("only a tag with a message can be signed");
    repo.store(update.new_id);
    return update.new_id;
  }
  place_tag(repo, update, request.force);
  record_lineage(repo, request.name, update.new_id, request.revision);
  return update.new_id;
}

void delete_ref(Repository& repo, const RefName& name) {
  update_ref(repo, {name, lock_existing(repo, name).id, {}, "delete"});
}

}  // namespace branchly
