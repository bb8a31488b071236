#include "repo/refs/ref_update.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/hash.hpp"
#include "repo/naming/name_rules.hpp"
#include "repo/refs/lineage.hpp"
#include "repo/refs/rules.hpp"

namespace branchly {
namespace {

void check_target(Repository& repo, const RefUpdate& update) {
  if (!update.new_id) {
    if (update.name.full() != repo.head_ref()) return;
    throw Error(ErrorCode::invalid,
                concat("cannot delete ", update.name.describe(), ": it is the default branch"))
        .with("ref", update.name.full())
        .hint("Choose another default with branchly_alter_repo first.");
  }
  if (!update.expected) check_name_rules(repo, update.name);
  const auto type = repo.objects().type_of(update.new_id);
  if (!type) {
    throw Error(ErrorCode::not_found, "object " + update.new_id.hex() + " does not exist")
        .with("oid", update.new_id.hex());
  }
  // Patch stacks keep their branches outside refs/heads/.
  if ((update.name.is_branch() || update.name.is_patch_ref()) && type != ObjectType::commit) {
    throw Error(ErrorCode::invalid,
                concat(update.name.describe(), " must hold a commit, not a ", type_name(*type)))
        .with("ref", update.name.full());
  }
}

bool has_branches(Repository& repo) {
  bool found = false;
  repo.storage().list_refs(kBranchPrefix, [&](const Ref&) { found = true; });
  return found;
}

ObjectId checked_tip(Repository& repo, const BranchTarget& target, const std::optional<Ref>& ref) {
  using Start = BranchTarget::Start;
  const ObjectId tip = ref ? ref->id : ObjectId();
  if (tip && target.start == Start::orphan)
    fail_ref_exists(target.name, tip, "Choose another name, or delete it first.");
  if (!tip && target.start == Start::existing && target.name.full() != repo.head_ref() && has_branches(repo))
    fail_no_such_ref(target.name);
  if (target.expected && *target.expected != tip) fail_stale(target.name, *target.expected, tip);
  return tip;
}

}  // namespace

std::optional<Ref> lock_ref(Repository& repo, const RefName& name) {
  auto ref = repo.storage().lock_ref(name.full());
  repo.objects().forget_packs();
  return ref;
}

ObjectId try_update_ref(Repository& repo, const RefUpdate& update) {
  check_interrupts();
  const Ref held = lock_ref(repo, update.name).value_or(Ref{});
  if (held.id != update.expected || held.id == update.new_id) return held.id;
  repo.require_open();
  const bool is_judged = !update.removes_placeholder && !update.skips_judgement;
  if (is_judged) check_target(repo, update);
  if (is_judged) check_rules(repo, update);
  // Hooks read the new commits through storage.
  if (update.new_id) repo.store(update.new_id);
  if (is_judged && repo.host().run_hooks(HookEvent::before_update, update) && held.id &&
      lock_ref(repo, update.name).value_or(Ref{}).id != held.id) {
    throw Error(ErrorCode::refused, concat("a before_update hook itself moved ", update.name.describe()))
        .with("ref", update.name.full())
        .hint("Do that in an after_update hook.");
  }

  // The reflog is ordered by time, which must not run backwards even if the clock does.
  const Instant now = std::max(repo.storage().now(), held.updated_at + 1);
  const Ref* earlier = held.id ? &held : update.renamed_from;
  Ref ref = earlier != nullptr ? *earlier : Ref{.name = {}, .id = {}, .peeled = {}, .created_at = now};
  ref.name = update.name.full();
  ref.id = update.new_id;
  ref.updated_at = now;
  const ObjectId peeled = ref.id && !update.name.is_branch() ? repo.objects().peel(ref.id) : ref.id;
  ref.peeled = peeled != ref.id ? peeled : ObjectId();

  const ObjectId found = repo.storage().swap_ref(ref, update.expected);
  repo.objects().forget_packs();
  if (found != update.expected) return found;

  const ReflogEntry entry{ref.name,
                          found,
                          ref.id,
                          std::string(update.action),
                          repo.host().actor(),
                          now,
                          update.renamed_from != nullptr ? update.renamed_from->name : ""};
  repo.storage().append_reflog(entry);
  if (update.name.is_tag()) repo.storage().append_tag_log(entry);
  if (found && (!ref.id || update.name.is_tag())) repo.storage().set_lineage(ref.name, std::nullopt);
  repo.host().publish(entry);
  repo.host().run_hooks(HookEvent::after_update, update);
  return found;
}

void update_ref(Repository& repo, const RefUpdate& update) {
  const ObjectId held = try_update_ref(repo, update);
  if (held != update.expected) fail_stale(update.name, update.expected, held);
}

void fail_stale(const RefName& name, const ObjectId& expected, const ObjectId& actual) {
  const auto shown = [](const ObjectId& id) { return id ? "at " + id.brief() : "absent"; };

  throw Error(ErrorCode::stale_ref, concat(name.describe(), " is ", shown(actual), ", not ",
                                           actual && expected ? expected.brief() : shown(expected)))
      .with("ref", name.full())
      .with("expected", expected)
      .with("actual", actual)
      .hint("Someone else moved it. Read it again, and retry.");
}

void fail_ref_exists(const RefName& name, const ObjectId& actual, std::string hint) {
  throw Error(ErrorCode::exists, name.describe() + " already exists")
      .with("ref", name.full())
      .with("actual", actual)
      .hint(std::move(hint));
}

void fail_no_such_ref(const RefName& name) {
  throw Error(ErrorCode::not_found, name.describe() + " does not exist")
      .with("ref", name.full())
      .hint(name.is_branch() ? "branchly_branches lists the branches, and branchly_branch creates one."
                             : "branchly_refs lists the refs.");
}

bool loses_nothing(Repository& repo, const RefUpdate& update) {
  if (!update.expected || update.expected == update.new_id) return true;
  const auto is_commit = [&](const ObjectId& id) {
    return id && repo.objects().type_of(id) == ObjectType::commit;
  };
  if (update.name.is_tag() || !is_commit(update.expected) || !is_commit(update.new_id)) return false;
  CommitGraph& graph = repo.graph();
  const CommitRef held = graph.ref(update.expected);
  return (graph.parents(held).empty() && graph.tree(held) == empty_tree_id(repo.format())) ||
         is_ancestor(graph, held, graph.ref(update.new_id));
}

ObjectId read_tip(Repository& repo, const BranchTarget& target) {
  return checked_tip(repo, target, repo.storage().read_ref(target.name.full()));
}

ObjectId advance_branch(Repository& repo, const BranchTarget& target, Bytes action,
                        FunctionRef<ObjectId(const ObjectId&)> next) {
  while (true) {
    const ObjectId tip = checked_tip(repo, target, lock_ref(repo, target.name));
    const RefUpdate update{target.name, tip, next(tip), action};
    if (update.new_id == tip) return tip;
    if (target.for_signing && repo.objects().is_staged(update.new_id)) {
      repo.store(update.new_id);
      return update.new_id;
    }
    if (try_update_ref(repo, update) != tip) continue;
    if (!tip) place_new_refs(repo, {&update, 1});
    return update.new_id;
  }
}

void place_new_refs(Repository& repo, std::span<const RefUpdate> updates, const ObjectId& preferred) {
  const RefUpdate* best = nullptr;
  const auto merit = [&](const RefUpdate& update) {
    return std::tuple(update.new_id == preferred, update.name.brief() == "main",
                      update.name.brief() == "master");
  };
  for (const RefUpdate& update : updates) {
    if (update.name.is_branch() && update.new_id && (best == nullptr || merit(update) >= merit(*best)) &&
        rule_escaped_by(repo, repo.head_ref(), update.name.full()) == nullptr)
      best = &update;
  }
  if (best != nullptr && !repo.storage().read_ref(repo.head_ref()))
    repo.set_default_branch(best->name.brief());
  infer_lineage(repo, updates);
}

}  // namespace branchly
