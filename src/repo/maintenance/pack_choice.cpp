#include "repo/maintenance/pack_choice.hpp"

#include <map>

#include "git/pack/stored_pack.hpp"
#include "git/packing/selection.hpp"

namespace branchly {
namespace {

// A guess at what a loose object will take once packed.
constexpr uint64_t kPackedObjectSize = 200;
constexpr uint64_t kPackOverWaste = 20;

// For each pack, the bytes of its files that are stored whole in a smaller pack too, or are about to be.
using WasteByPack = std::map<const StoredPack*, uint64_t>;

// Each stored chain that a loose delta rests on would have its start repeated in the new pack.
void add_waste_of_loose_deltas(ObjectStore& store, std::span<const LooseInfo> loose, WasteByPack& waste) {
  std::set<std::pair<const StoredPack*, uint32_t>> counted;
  for (const LooseInfo& info : loose) {
    check_interrupts();
    const PackLocation base = info.base ? store.locate(info.base) : PackLocation();
    for (uint32_t rank = base.rank; base && rank != kNoRank && counted.emplace(base.pack, rank).second;) {
      const PackIndex::Extent extent = base.pack->index().extent(rank);
      if (extent.base == kNoRank) waste[base.pack] += extent.end - extent.offset;
      rank = extent.base;
    }
  }
}

// A pushed pack carries a whole copy of each base that it takes from the repository.
void add_waste_of_copies(ObjectStore& store, WasteByPack& waste) {
  for (StoredPack* pack : store.packs()) {
    for (uint32_t rank = 0; pack != store.packs().front() && rank < pack->index().size(); ++rank) {
      check_interrupts();
      const PackIndex::Extent extent = pack->index().extent(rank);
      if (extent.base != kNoRank) continue;
      const StoredPack* other = store.locate(pack->index().id(rank)).pack;
      if (other != pack)
        waste[other->info().size() > pack->info().size() ? other : pack] += extent.end - extent.offset;
    }
  }
}

// A large file counts once, at its full size, since a pack of about that size may hold another version of it.
uint64_t likely_packed_size(ObjectStore& store, std::span<const LooseInfo> loose) {
  IdSet ids;
  for (const LooseInfo& info : loose) ids.insert(info.id);
  uint64_t size = 0;
  for (const LooseInfo& info : loose) {
    const bool starts_chain =
        info.size >= kLargeEntry && !ids.contains(info.base) && !(info.base && store.locate(info.base));
    size += starts_chain ? info.size : kPackedObjectSize;
  }
  return size;
}

bool holds_a_file(StoredPack& pack) {
  for (uint32_t rank = 0; rank < pack.index().size(); ++rank) {
    check_interrupts();
    if (pack.index().extent(rank).type == ObjectType::blob) return true;
  }
  return false;
}

}  // namespace

std::vector<StoredPack*> choose_packs_to_merge(ObjectStore& store, const PackChoice& choice) {
  WasteByPack waste;
  add_waste_of_loose_deltas(store, choice.loose, waste);
  add_waste_of_copies(store, waste);

  std::vector<StoredPack*> packs = store.packs();
  std::sort(packs.begin(), packs.end(),
            [](const StoredPack* a, const StoredPack* b) { return a->info().size() < b->info().size(); });
  uint64_t smaller = choice.loose.size() * kPackedObjectSize;
  const uint64_t large_files = likely_packed_size(store, choice.loose) - smaller;
  size_t count = 0;
  size_t up_to_garbage = 0;
  for (size_t i = 0; i < packs.size(); ++i) {
    const uint64_t size = packs[i]->info().size();
    const uint64_t wasted = waste[packs[i]];
    const bool saves_space = size < 2 * (smaller + large_files) || size < kPackOverWaste * wasted ||
                             (choice.saves_all_space && wasted > 0);
    // Rewriting a pack that forks share makes a second copy of all of it.
    if (size < 2 * (smaller + wasted) ||
        (saves_space && !store.storage().is_pack_shared(packs[i]->info().key)))
      count = i + 1;
    if (choice.with_garbage.contains(packs[i])) up_to_garbage = i + 1;
    smaller += size;
  }
  // The packs that are smaller than one with garbage may hold other versions of its files. One without files,
  // as the erasure of a path writes, has none, and can be as costly to rewrite as all the rest.
  std::vector<StoredPack*> merged;
  for (size_t i = 0; i < std::max(count, up_to_garbage); ++i) {
    if (i < count || choice.with_garbage.contains(packs[i]) || holds_a_file(*packs[i]))
      merged.push_back(packs[i]);
  }
  return merged;
}

}  // namespace branchly
