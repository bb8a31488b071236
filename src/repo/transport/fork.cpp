#include "repo/transport/fork.hpp"

#include "base/error.hpp"
#include "git/convert/converter.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/packing/writer.hpp"
#include "repo/refs/lineage.hpp"

namespace branchly {
namespace {

std::vector<Ref> all_refs(Repository& repo) {
  std::vector<Ref> refs;
  repo.storage().list_refs("", [&](const Ref& ref) { refs.push_back(ref); });
  return refs;
}

using Lineages = std::map<std::string, Lineage>;

// Only what the fork's own objects point at, so that it gets no content from history that it leaves behind.
void copy_large_files(Repository& parent, Repository& fork) {
  fork.objects().forget_packs();
  if (parent.has_lfs_content()) fork.copy_lfs_content(parent, StoredPointers(fork.objects()).update());
}

void set_refs(Repository& fork, std::vector<Ref> refs, const Lineages& lineages) {
  fork.check_size();
  // Oldest first, since a rename tells a branch's children by their age.
  const auto age = [](const Ref& ref) {
    return ref.name.starts_with(kTagPrefix) ? ref.updated_at : ref.created_at;
  };
  std::stable_sort(refs.begin(), refs.end(), [&](const Ref& a, const Ref& b) { return age(a) < age(b); });
  for (const Ref& ref : refs) update_ref(fork, {RefName::parse(ref.name), {}, ref.id, "fork"});
  for (const auto& [ref, lineage] : lineages) fork.storage().set_lineage(ref, lineage);
}

bool holds_notes(Repository& repo, const Ref& ref) {
  return ref.name.starts_with("refs/notes/") && repo.objects().type_of(ref.id) == ObjectType::commit;
}

void warn_of_losses(Repository& fork, const ConversionLosses& losses) {
  const auto warn = [&](uint64_t count, Bytes thing, Bytes which, std::string hint) {
    if (count == 0) return;
    fork.warn(
        Error(ErrorCode::unsupported, concat("the ", format_name(fork.format()), " fork drops ",
                                             std::to_string(count), " ", thing, count == 1 ? "" : "s", which))
            .with("dropped", thing)
            .with("count", count)
            .hint(std::move(hint)));
  };
  warn(losses.signatures, "signature", "",
       "A signature covers ids, and those have changed. The parent keeps its signatures.");
  warn(losses.submodule_commits.size(), "submodule commit",
       ", such as that of " + in_quotes(losses.first_submodule),
       "A submodule must have its parent's format. Convert it too, and add it again.");
  warn(losses.stray_tags, "versioned tag", " on commits outside the history", "");
  warn(losses.stray_notes, "note", " on objects that no ref reaches", "");
}

}  // namespace

void copy_beside_shared_packs(Repository& parent, Repository& fork) {
  IdSet ids;
  parent.storage().list_loose("", [&](const LooseInfo& info) {
    ids.insert(info.id);
    return true;
  });
  for (const ObjectId& id : ids) {
    if (const auto object = parent.storage().read_loose(id)) fork.storage().write_loose({&*object, 1});
  }
  copy_large_files(parent, fork);
  set_refs(fork, all_refs(parent), read_lineage(parent, ""));
}

void copy_reachable(Repository& parent, Repository& fork) {
  std::vector<ObjectId> tips;
  for (const Ref& ref : all_refs(parent)) tips.push_back(ref.id);
  if (tips.empty()) return;
  PackSelection selection(parent.graph());
  selection.add_range(tips, {});
  PackWriter writer(selection, {.for_storage = true});
  PackBuilder builder(fork.objects(), fork.storage().new_key());
  for (std::string piece; writer.next(piece); piece.clear()) builder.entries().append(piece);
  builder.finish(writer.indexed_entries(), fork.storage().now());
  copy_large_files(parent, fork);
  set_refs(fork, all_refs(parent), read_lineage(parent, ""));
}

void copy_converted(Repository& parent, Repository& fork) {
  std::vector<Ref> refs = all_refs(parent);
  std::vector<ObjectId> tips;
  for (const Ref& ref : refs) {
    if (!holds_notes(parent, ref)) tips.push_back(ref.id);
  }
  FormatConverter converter(parent.objects(), fork.objects());
  converter.store_history(tips);
  Lineages lineages = read_lineage(parent, "");
  for (Ref& ref : refs) {
    ref.id = holds_notes(parent, ref) ? converter.store_notes(ref.id) : converter.new_id(ref.id);
    if (const auto found = lineages.find(ref.name); found != lineages.end())
      remeasure_lineage(fork, ref.id, found->second);
    // A replacement is named after the object that it stands in for.
    Bytes name = ref.name;
    const auto replaced =
        take_prefix(name, "refs/replace/") ? ObjectId::parse(name, parent.format()) : std::nullopt;
    if (replaced && converter.new_id(*replaced))
      ref.name = "refs/replace/" + converter.new_id(*replaced).hex();
  }
  copy_large_files(parent, fork);
  set_refs(fork, std::move(refs), lineages);
  warn_of_losses(fork, converter.losses());
}

}  // namespace branchly
