#include "repo/erasure/erasure.hpp"

#include "base/wildcards.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "git/packing/selection.hpp"
#include "git/store/tree_editor.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/erasure/unreached.hpp"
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
  PackSelection reached(repo.graph());
  reached.add_range(tips_, {});
  plan_unreached(reached.selected());
  history_.plan(tips_);
  note_traces(history_);
  find_roots(tips_);
  blockers_.insert(blockers_.end(), history_.blockers().begin(), history_.blockers().end());
  for (const auto& [commit, holder] : request.holds) {
    if (history_.new_id(commit) == commit || request.moves_holds) continue;
    blockers_.emplace_back(
        concat("a row of ", holder, " holds this commit; pass move_holds => true, and update the row"),
        commit);
  }
  plan_refs(refs);
  for (const std::string& obstacle : request.obstacles) blockers_.emplace_back(obstacle, ObjectId());
  plan_content();
  if (repo.has_lfs_content()) plan_large_files(reached.selected());
}

std::vector<CommitRef> Erasure::commits_at(std::span<const ObjectId> tips) {
  std::vector<CommitRef> commits;
  for (const ObjectId& tip : tips) {
    check_interrupts();
    const ObjectId id = repo_.objects().peel(tip);
    if (repo_.objects().type_of(id) == ObjectType::commit) commits.push_back(repo_.graph().ref(id));
  }
  return commits;
}

// What only the reflog or nothing reaches is pruned, and needs no new form. But forks may have it, and it
// must not come back.
void Erasure::plan_unreached(const ObjectSet& reached) {
  const std::vector<ObjectId> tips = unreached_tips(repo_.graph(), tips_, reached);
  if (tips.empty()) return;
  const auto ignore = [](const ObjectId&, Bytes) {};
  HistoryRewriter history(repo_.graph(), request_.rules, ignore);
  history.plan(tips, commits_at(tips_));
  for (const ObjectId& id : history.removed_blobs().ids())
    reached.contains(id) ? history_.expect_removed(id) : static_cast<void>(erased_.blobs.insert(id));
  for (const Blocker& blocker : history.blockers()) {
    if (reached.contains(blocker.id)) continue;
    const bool is_blob = repo_.objects().type_of(blocker.id) == ObjectType::blob;
    (is_blob ? erased_.blobs : erased_.with_text).insert(blocker.id);
  }
  for (const ObjectId& id : history.changed().ids()) unreached_.insert(id);
  note_traces(history);
  find_roots(tips);
}

void Erasure::note_traces(const HistoryRewriter& history) {
  for (const ObjectId& id : history.reworded()) erased_.with_text.insert(id);
  CommitGraph& graph = repo_.graph();
  const IdSet& changed = history.changed().ids();
  for (const ObjectId& id : changed) {
    check_interrupts();
    if (repo_.objects().type_of(id) != ObjectType::commit) continue;
    const auto parents = graph.parents(graph.ref(id));
    if (std::none_of(parents.begin(), parents.end(),
                     [&](CommitRef parent) { return changed.contains(graph.id(parent)); }))
      erased_.first_commits.insert(id);
  }
}

void Erasure::find_roots(std::span<const ObjectId> tips) {
  if (request_.rules.texts.is_empty()) return;
  CommitGraph& graph = repo_.graph();
  const CommitRange range = commit_range(graph, commits_at(tips), {});
  for (const CommitRef commit : range.commits) {
    if (graph.parents(commit).empty()) roots_.insert(graph.id(commit));
  }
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
  for (const ObjectId& id : history_.removed_blobs().ids()) {
    if (history_.kept_blobs().find(id) == nullptr) erased_.blobs.insert(id);
  }
  for (const ObjectId& id : request_.rules.blobs) erased_.blobs.insert(id);
  // Only a dry run gets past a blocker. It should still name the forks that have the same object.
  for (const Blocker& blocker : history_.blockers()) erased_.with_text.insert(blocker.id);
}

void Erasure::plan_large_files(const ObjectSet& reached) {
  ObjectStore& store = repo_.objects();
  const TextFilter& texts = request_.rules.texts;
  LfsPointers gone;
  for (const ObjectId& id : erased_.blobs) {
    if (LfsPointer::could_be_of_size(store.size_of(id))) note_if_pointer(store.read(id).bytes(), gone);
  }
  if (gone.empty() && texts.is_empty()) return;
  // Another pointer, kept or spelt otherwise, may stand for the same content.
  LfsPointers kept;
  note_pointers(reached, store, kept, &erased_.blobs);
  repo_.lfs().list({}, [&](const LfsInfo& file) {
    if (!kept.contains(file.oid) &&
        (gone.contains(file.oid) ||
         (!texts.is_empty() && texts.occurs_in(*open_lfs_content(repo_.storage(), file)))))
      erased_.large_files.insert(file.oid);
    return true;
  });
}

IdSet Erasure::ids_to_refuse() {
  IdSet ids;
  const auto refuse = [&](const ObjectId& id) {
    check_interrupts();
    if (!repo_.host().was_erased(id)) ids.insert(id);
  };
  for (const IdSet* set :
       std::initializer_list<const IdSet*>{&history_.changed().ids(), &unreached_, &erased_.with_text,
                                           &traces_.converted_texts(), &erased_.large_files})
    std::for_each(set->begin(), set->end(), refuse);
  for (const ObjectId& id : erased_.blobs) {
    if (repo_.objects().size_of(id) >= kShortestRefused) refuse(id);
  }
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
  // The caller may be the very person whose name is being erased.
  const auto shown = [&](const Signature& person) {
    if (!request_.rules.texts.occurs_in(person.line())) return person;
    return Signature("Branchly", static_cast<int64_t>(parse_signature(person.line()).time.value_or(0)), 0);
  };
  return commit_on(repo_, tip, editor.write(), {shown(request_.by.author), shown(request_.by.committer)},
                   "Notes moved by an erasure", false);
}

void Erasure::rewrite() {
  if (!blockers_.empty()) {
    const auto& [reason, id] = blockers_.front();
    throw Error(ErrorCode::refused,
                concat("cannot erase", id ? ", because of " + id.hex() : "", ": ", reason))
        .with("oid", id)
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
  if (repo_.host().lfs() != nullptr) repo_.lfs().wait_for_own_leftovers();
  for (const IdSet* ids :
       std::initializer_list<const IdSet*>{&history_.changed().ids(), &unreached_, &erased_.blobs}) {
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
