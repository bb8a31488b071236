#include "repo/refs/refs.hpp"

#include "base/error.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/lineage.hpp"

namespace branchly {
namespace {

void create_ref(Repository& repo, const RefUpdate& update) {
  const ObjectId held = try_update_ref(repo, update);
  if (!held) return;
  throw Error(ErrorCode::exists, update.name.describe() + " already exists")
      .with("ref", update.name.full())
      .with("actual", held.hex())
      .hint(update.name.is_tag() ? "Pass force => true to move it."
                                 : "Choose another name, or move it with branchly_update_ref.");
}

Ref lock_existing(Repository& repo, const RefName& name) {
  auto ref = lock_ref(repo, name);
  if (!ref) fail_no_such_ref(name);
  return std::move(*ref);
}

}  // namespace

ObjectId create_branch(Repository& repo, const RefName& name, Bytes start) {
  const RefUpdate update{name, {}, resolve_commit(repo, start), "branch"};
  create_ref(repo, update);
  record_lineage(repo, name, update.new_id, start);
  return update.new_id;
}

void rename_branch(Repository& repo, const RefName& name, const RefName& new_name) {
  const Ref old = lock_existing(repo, name);
  if (name.full() == new_name.full()) return;
  const auto lineage = rename_in_lineage(repo, old, new_name);
  if (name.full() == repo.head_ref()) repo.set_default_branch(new_name.brief());
  // The old name goes first, so that "a" can become "a/b".
  update_ref(repo, {name, old.id, {}, "rename"});
  create_ref(repo, {new_name, {}, old.id, "rename", &old});
  repo.storage().set_lineage(new_name.full(), lineage);
}

ObjectId create_tag(Repository& repo, const TagRequest& request) {
  RefUpdate update{request.name, {}, resolve(repo, request.revision), "tag"};
  if (const auto& annotation = request.annotation) {
    const TagView tag{update.new_id, repo.objects().type_of(update.new_id).value_or(ObjectType::commit),
                      request.name.brief(), annotation->tagger.line(), annotation->message};
    update.new_id = repo.objects().stage(ObjectType::tag, format_tag(tag));
  }
  if (!request.force) {
    create_ref(repo, update);
  } else {
    for (ObjectId held; (held = try_update_ref(repo, update)) != update.expected;) update.expected = held;
  }
  record_lineage(repo, request.name, update.new_id, request.revision);
  return update.new_id;
}

void delete_ref(Repository& repo, const RefName& name) {
  update_ref(repo, {name, lock_existing(repo, name).id, {}, "delete"});
}

std::vector<ReflogEntry> read_reflog(Repository& repo, std::optional<Bytes> ref) {
  std::vector<ReflogEntry> entries;
  const auto collect = [&](Bytes name) {
    repo.storage().read_reflog(name, INT64_MAX, [&](const ReflogEntry& entry) {
      entries.push_back(entry);
      return true;
    });
  };
  if (!ref) {
    collect("");
    std::stable_sort(entries.begin(), entries.end(),
                     [](const auto& a, const auto& b) { return a.at > b.at; });
  } else if (const auto found = find_ref(repo, *ref)) {
    collect(found->name);
  } else {
    for (const Bytes prefix : {Bytes(""), kBranchPrefix, kTagPrefix}) {
      if (entries.empty() && !ref->empty()) collect(concat(prefix, *ref));
    }
  }
  return entries;
}

}  // namespace branchly
