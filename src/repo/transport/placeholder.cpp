#include "repo/transport/placeholder.hpp"

#include <algorithm>
#include <set>

#include "base/wildcards.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/hash.hpp"
#include "git/pack/stored_pack.hpp"
#include "repo/refs/ref_update.hpp"
#include "repo/refs/rules.hpp"

namespace branchly {
namespace {

bool stores_only(Repository& repo, const ObjectId& commit) {
  bool only = true;
  const auto look = [&](const ObjectId& id) {
    return only &= id == commit || id == empty_tree_id(repo.format());
  };
  repo.storage().list_loose("", [&](const LooseInfo& info) { return look(info.id); });
  for (StoredPack* pack : repo.objects().packs()) pack->index().list("", look);
  return only;
}

// The reflog goes too, since it would name them.
void remove_objects(Repository& repo, const ObjectId& placeholder) {
  StorageAdapter& storage = repo.storage();
  std::set<std::string> logged;
  storage.read_reflog("", INT64_MAX, [&](const ReflogEntry& entry) {
    logged.insert(entry.ref);
    return true;
  });
  for (const std::string& ref : logged) storage.expire_reflog(ref, INT64_MAX);
  storage.delete_loose(std::array{placeholder, empty_tree_id(repo.format())});
  for (const PackInfo& pack : storage.list_packs()) storage.remove_pack(pack.key);
}

}  // namespace

ObjectId lone_placeholder(Repository& repo) {
  const ObjectId placeholder = repo.host().placeholder();
  if (!placeholder) return {};
  size_t refs = 0;
  repo.storage().list_refs("", [&](const Ref&) { ++refs; });
  return refs == 1 && stores_only(repo, placeholder) && rules_admit_caller(repo, repo.head_ref())
             ? placeholder
             : ObjectId();
}

Arrival::Arrival(Repository& repo, ObjectFormat format) : repo_(repo), placeholder_(lone_placeholder(repo)) {
  if (placeholder_ && format != repo.format()) {
    const ObjectId placeholder = placeholder_;
    remove_placeholder();
    // A hook may have written meanwhile.
    if (stores_only(repo, placeholder) && !repo.storage().read_ref(repo.head_ref())) {
      remove_objects(repo, placeholder);
      repo.change_format(format);
    }
  }
  repo.accept_format(format);
}

void Arrival::make_way_for(Bytes ref, const ObjectId& tip) {
  const bool is_main_line = ref == repo_.head_ref() || ref == "refs/heads/main" || ref == "refs/heads/master";
  if (!placeholder_ || !is_main_line || !tip || repo_.objects().type_of(tip) != ObjectType::commit) return;
  CommitGraph& graph = repo_.graph();
  if (rule_escaped_by(repo_, repo_.head_ref(), ref) == nullptr &&
      !is_ancestor(graph, graph.ref(placeholder_), graph.ref(tip)))
    remove_placeholder();
}

void Arrival::remove_placeholder() {
  update_ref(repo_, {.name = RefName::parse(repo_.head_ref()),
                     .expected = std::exchange(placeholder_, {}),
                     .new_id = {},
                     .action = "replace",
                     .removes_placeholder = true});
  repo_.host().forget_placeholder();
  has_made_way_ = true;
}

void Arrival::finish() const {
  const std::string head = repo_.head_ref();
  if (!has_made_way_ || repo_.storage().read_ref(head)) return;
  for (const RefRule& rule : repo_.host().rules()) {
    if (!matches_pattern(rule.pattern, head)) continue;
    throw Error(ErrorCode::refused,
                concat(RefName::parse(head).describe(),
                       " is protected: a history that replaces its first commit must bring "
                       "a branch of that name that passes its rules"))
        .with("ref", head)
        .with("rule", rule.pattern)
        .hint("Send your main line to that branch, or have an admin change the rule.");
  }
}

}  // namespace branchly
