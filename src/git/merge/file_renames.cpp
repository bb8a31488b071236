#include "git/merge/file_renames.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// A version of one file from each of three paths.
MergedFile merge_across(const Trio<const MergePath*>& at, FileMerger& merger) {
  const Trio<std::string> paths = {at[kBase]->path(), at[kOurs]->path(), at[kTheirs]->path()};
  return merger.merge(paths[kBase],
                      {at[kBase]->files[kBase], at[kOurs]->files[kOurs], at[kTheirs]->files[kTheirs]},
                      {paths[kBase], paths[kOurs], paths[kTheirs]}, true);
}

// A file that came to `source` with a renamed directory is another file, and stays.
void vacate(MergePath& source, Side side) {
  source.files[side] = {};
  source.winner.reset();
}

void renamed_by_both(MergePath& source, MergePath& ours, MergePath& theirs, FileMerger& merger) {
  if (&ours == &theirs) {
    if (&ours == &source) return;
    ours.adopt(kBase, source);
    ours.renamed_alike = true;
    vacate(source, kBase);
    return;
  }
  // Both new paths get the merged content, unless it could not be merged at all.
  const MergedFile merged = merge_across({&source, &ours, &theirs}, merger);
  if (merged.clean || merged.item != ours.files[kOurs])
    ours.files[kOurs] = theirs.files[kTheirs] = merged.item;
  for (MergePath* path : {&source, &ours, &theirs}) path->dispute(ConflictType::rename_rename);
}

void renamed_by_one(MergePath& source, MergePath& target, Side side, FileMerger& merger) {
  // A renamed directory may have brought the file back.
  if (&source == &target) return;
  const Side other = opposite(side);
  const TreeItem& left_behind = source.files[other];
  if (left_behind && is_regular(left_behind.mode) != is_regular(target.files[side].mode)) {
    // The other side replaced the file with something else, which keeps the old path.
    target.adopt(kBase, source);
    vacate(source, kBase);
    return;
  }
  if (!left_behind) {
    if (!target.files[other]) target.adopt(kBase, source);
    target.dispute(ConflictType::rename_delete);
  } else if (target.files[other]) {
    // The other side has a different file at the new path. The renamed one meets it once it is merged.
    Trio<const MergePath*> at{&source, &source, &source};
    at[side] = &target;
    const MergedFile merged = merge_across(at, merger);
    const bool edited = std::exchange(target.files[side], merged.item) != merged.item;
    // If the two were equal, Git takes ours and calls it clean, though that may hold markers or lack an edit.
    if (target.winner && !merger.makes_base() && (!merged.clean || (edited && side != target.winner))) {
      target.winner.reset();
      target.dispute(ConflictType::add_add);
    }
  } else {
    target.adopt(kBase, source);
    target.adopt(other, source);
    target.origins[other] = &source;
  }
  vacate(source, kBase);
  vacate(source, other);
}

}  // namespace

void follow_file_renames(const Trio<SideRenames>& renames, FileMerger& merger) {
  // By old path: the file there, and where each side took it.
  const auto by_path = [](const MergePath* a, const MergePath* b) { return a->sorts_before(*b); };
  std::map<const MergePath*, Trio<MergePath*>, decltype(by_path)> journeys;
  for (const Side side : kBothSides) {
    for (const auto& [at, from] : renames[side].arrivals) {
      check_interrupts();
      if (from == nullptr) continue;
      Trio<MergePath*>& journey = journeys[from];
      journey[kBase] = from;
      journey[side] = at;
    }
  }
  for (const auto& [path, journey] : journeys) {
    check_interrupts();
    const auto [source, ours, theirs] = journey;
    if (ours != nullptr && theirs != nullptr) {
      renamed_by_both(*source, *ours, *theirs, merger);
    } else {
      const Side side = ours != nullptr ? kOurs : kTheirs;
      renamed_by_one(*source, *journey[side], side, merger);
    }
  }
}

}  // namespace branchly
