#include "repo/erasure/erasure.hpp"

#include "base/wildcards.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/packing/selection.hpp"
#include "git/store/tree_editor.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/maintenance/gc.hpp"
#include "repo/refs/lineage.hpp"

namespace branchly {
namespace {

constexpr Bytes kEraseAction = "erase";

// Files as short as an empty one, or "{}", are written again all the time by people who never saw the old
// one.
constexpr uint64_t kShortestRefused = 8;

void for_each_note(Repository& repo, const ObjectId& tip,
                   FunctionRef<void(Bytes path, const ObjectId& object, const TreeItem& note)> visit) {
  walk_tree(repo.objects(), repo.tree_of(tip), [&](Bytes path, const TreeItem& item) {
    std::string hex(path);
    std::erase(hex, '/');
    if (const auto object = ObjectId::parse(hex, repo.format()); object && is_blob(item.mode))
      visit(path, *object, item);
    return Walk::enter;
  });
}

}  // namespace

Erasure::Erasure(Repository& repo, const ErasureRequest& request)
    : repo_(repo), request_(request), history_(repo.graph(), request.rules, inspect_) {
  std::vector<Ref> refs;
  repo.storage().list_refs("", [&](const Ref& ref) { refs.push_back(ref); });
  for (const Ref& ref : refs) tips_.push_back(ref.id);
  for (const auto& [commit, holder] : request.holds) tips_.push_back(commit);
  history_.plan(tips_);
  blockers_.insert(blockers_.end(), history_.blockers().begin(), history_.blockers().end());
  for (const auto& [commit, holder] : request.holds) {
    if (history_.new_id(commit) == commit || request.moves_holds) continue;
    blockers_.emplace_back(
        concat("a row of ", holder, " holds this commit; pass move_holds => true, and update the row"),
        commit);
  }
  plan_refs(refs);
  plan_content();
}

void Erasure::check_large_file(const ObjectId& pointer, Bytes content) {
  const auto parsed = repo_.host().lfs() != nullptr ? LfsPointer::parse(content) : std::nullopt;
  const auto object = parsed ? repo_.lfs().find(parsed->oid) : std::nullopt;
  if (object && request_.rules.texts.occurs_in(*open_lfs_content(repo_.storage(), *object)))
    blockers_.emplace_back(
        "the text is in the LFS content that this blob points at; erase the blob or its path too", pointer);
}

bool Erasure::has_notes_to_move(const Ref& ref) {
  if (!ref.name.starts_with("refs/notes/") || repo_.objects().type_of(ref.id) != ObjectType::commit)
    return false;
  bool found = false;
  for_each_note(repo_, ref.id, [&](Bytes, const ObjectId& object, const TreeItem&) {
    found |= history_.new_id(object) != object;
  });
  return found;
}

void Erasure::plan_refs(const std::vector<Ref>& refs) {
  for (const Ref& ref : refs) {
    check_interrupts();
    const ObjectId id = history_.new_id(ref.id);
    if (request_.rules.texts.occurs_in(ref.name))
      blockers_.emplace_back(
          "the text is in the name of a ref that is at this object; rename or delete the ref first", ref.id);
    if (!id)
      blockers_.emplace_back(
          concat(RefName::parse(ref.name).describe(), " is a blob that is to be erased; delete it first"),
          ref.id);
    const bool moves_notes = has_notes_to_move(ref);
    if (id == ref.id && !moves_notes) continue;
    refs_.push_back({ref, moves_notes ? ObjectId() : id});
    const auto rules = repo_.host().rules();
    if (!request_.bypasses_rules && std::any_of(rules.begin(), rules.end(), [&](const RefRule& rule) {
          return matches_pattern(rule.pattern, ref.name);
        }))
      blockers_.emplace_back(
          concat(RefName::parse(ref.name).describe(), " is protected; pass bypass_rules => true"), ref.id);
  }
}

void Erasure::plan_content() {
  ObjectStore& store = repo_.objects();
  for (const ObjectId& id : history_.removed_blobs().ids()) {
    if (history_.kept_blobs().find(id) == nullptr) blobs_.insert(id);
  }
  // One that no ref reaches must not come back either.
  for (const ObjectId& id : request_.rules.blobs) blobs_.insert(id);
  if (!repo_.has_lfs_content()) return;

  LfsPointers gone;
  for (const ObjectId& id : blobs_) {
    if (LfsPointer::could_be_of_size(store.size_of(id))) note_if_pointer(store.read(id).bytes(), gone);
  }
  if (gone.empty()) return;
  // Another pointer, kept or spelt otherwise, may stand for the same content.
  PackSelection reached(repo_.graph());
  reached.add_range(tips_, {});
  LfsPointers kept;
  note_pointers(reached.selected(), store, kept, &blobs_);
  for (const auto& [oid, size] : gone) {
    if (!kept.contains(oid) && repo_.lfs().find(oid)) large_files_.insert(oid);
  }
}

bool Erasure::is_held_by(Repository& other) {
  const auto stores_any = [&](const auto& ids) {
    return std::any_of(ids.begin(), ids.end(), [&](const ObjectId& id) {
      check_interrupts();
      return other.objects().is_stored(id);
    });
  };
  if (std::any_of(large_files_.begin(), large_files_.end(),
                  [&](const ObjectId& oid) { return other.lfs().find(oid).has_value(); }))
    return true;
  if (other.format() == repo_.format()) return stores_any(blobs_) || stores_any(history_.reworded());
  if (!converted_) {
    converted_.emplace();
    for (const ObjectId& id : blobs_)
      converted_->push_back(hash_object(other.format(), ObjectType::blob, repo_.objects().read(id).bytes()));
  }
  return stores_any(*converted_);
}

std::vector<ObjectId> Erasure::ids_to_refuse() {
  std::vector<ObjectId> ids(history_.changed().ids().begin(), history_.changed().ids().end());
  std::copy_if(blobs_.begin(), blobs_.end(), std::back_inserter(ids),
               [&](const ObjectId& id) { return repo_.objects().size_of(id) >= kShortestRefused; });
  ids.insert(ids.end(), large_files_.begin(), large_files_.end());
  return ids;
}

// As when Git rewrites a commit, its note moves in one more commit of the notes.
ObjectId Erasure::with_moved_notes(const ObjectId& tip) {
  TreeEditor editor(repo_.objects(), repo_.tree_of(tip));
  for_each_note(repo_, tip, [&](Bytes old_path, const ObjectId& object, const TreeItem& note) {
    const ObjectId id = history_.new_id(object);
    if (id == object) return;
    editor.remove(old_path);
    if (id) editor.set(note_path_like(old_path, id), note);
  });
  return commit_on(repo_, tip, editor.write(), request_.by, "Notes moved by an erasure", false);
}

void Erasure::rewrite() {
  if (!blockers_.empty()) {
    throw Error(ErrorCode::refused, concat("cannot erase, because of ", blockers_.front().id.hex(), ": ",
                                           blockers_.front().reason))
        .with("oid", blockers_.front().id)
        .with("blockers", blockers_.size())
        .hint("With dry_run => true, the rows of the kind 'blocker' list all that stands in the way.");
  }
  if (repo_.settings().format) repo_.accept_format(repo_.format());
  history_.store();
  std::map<std::string, Lineage> lineages = read_lineage(repo_, "");
  for (auto& [ref, id] : refs_) {
    if (!id) id = with_moved_notes(history_.new_id(ref.id));
    update_ref(repo_, {.name = RefName::parse(ref.name),
                       .expected = ref.id,
                       .new_id = id,
                       .action = kEraseAction,
                       .forced = true,
                       .skips_judgement = request_.bypasses_rules});
    const auto lineage = lineages.find(ref.name);
    if (lineage == lineages.end()) continue;
    remeasure_lineage(repo_, id, lineage->second);
    repo_.storage().set_lineage(ref.name, lineage->second);
  }
}

void Erasure::prune() {
  collect_garbage(repo_, {.prune_before = INT64_MAX, .reviews_holds = false});
  for (const IdSet* ids : {&history_.changed().ids(), static_cast<const IdSet*>(&blobs_)}) {
    for (const ObjectId& id : *ids) {
      check_interrupts();
      if (!repo_.objects().is_stored(id)) continue;
      throw Error(ErrorCode::refused, concat("cannot erase: ", id.hex(), " was put back into use meanwhile"))
          .with("oid", id)
          .hint("An after_update hook may have pointed a ref or a row at the old history.");
    }
  }
  // Pruning has cut each log back to after its last mention of the old history.
  for (const RefChange& change : refs_) {
    bool has_log = false;
    repo_.storage().read_reflog(change.ref.name, INT64_MAX,
                                [&](const ReflogEntry&) { return !(has_log = true); });
    if (const auto ref = has_log ? std::nullopt : repo_.storage().read_ref(change.ref.name))
      repo_.storage().append_reflog(
          {ref->name, {}, ref->id, std::string(kEraseAction), repo_.host().actor(), ref->updated_at});
  }
}

}  // namespace branchly
