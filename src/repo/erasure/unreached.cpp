#include "repo/erasure/unreached.hpp"

#include "git/pack/stored_pack.hpp"
#include "git/packing/selection.hpp"

namespace branchly {

bool any_packed_object(StoredPack& pack, ObjectTest test) {
  for (uint32_t rank = 0; rank < pack.index().size(); ++rank) {
    check_interrupts();
    if (test(pack.index().id(rank), pack.index().extent(rank).type)) return true;
  }
  return false;
}

bool any_loose_object(ObjectStore& store, ObjectTest test) {
  bool found = false;
  store.storage().list_loose("", [&](const LooseInfo& info) { return !(found = test(info.id, info.type)); });
  return found;
}

bool any_stored_object(ObjectStore& store, ObjectTest test) {
  const std::vector<StoredPack*> packs = store.packs();
  return any_loose_object(store, test) || std::any_of(packs.begin(), packs.end(), [&](StoredPack* pack) {
           return any_packed_object(*pack, test);
         });
}

std::vector<ObjectId> unreached_tips(CommitGraph& graph, std::span<const ObjectId> live,
                                     const ObjectSet& reached) {
  std::vector<ObjectId> tips;
  std::vector<ObjectId> trees_and_blobs;
  any_stored_object(graph.store(), [&](const ObjectId& id, ObjectType type) {
    if (!reached.contains(id))
      (type == ObjectType::commit || type == ObjectType::tag ? tips : trees_and_blobs).push_back(id);
    return false;
  });
  // A tree that a commit reaches must not be taken for a root, or paths would match in the wrong place.
  PackSelection below(graph);
  if (!tips.empty()) below.add_range(tips, live);
  std::copy_if(trees_and_blobs.begin(), trees_and_blobs.end(), std::back_inserter(tips),
               [&](const ObjectId& id) { return !below.selected().contains(id); });
  return tips;
}

}  // namespace branchly
