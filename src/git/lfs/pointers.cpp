#include "git/lfs/pointers.hpp"

#include "git/object/hash.hpp"
#include "git/pack/stored_pack.hpp"

namespace branchly {
namespace {

void note_packed_pointer(PackLocation at, LfsPointers& found) {
  check_interrupts();
  const PackIndex::Extent extent = at.pack->index().extent(at.rank);
  if (extent.type == ObjectType::blob && LfsPointer::could_be_of_size(at.pack->size_of(at.rank)))
    note_if_pointer(at.pack->read(at.rank).bytes(), found);
}

bool may_be_pointer(const LooseInfo& info) {
  return info.type == ObjectType::blob && LfsPointer::could_be_of_size(info.size);
}

}  // namespace

void note_if_pointer(Bytes blob, LfsPointers& found) {
  if (const auto pointer = LfsPointer::parse(blob); pointer && pointer->size > 0)
    found.emplace(pointer->oid, pointer->size);
}

void note_pointers(const ObjectSet& objects, ObjectStore& store, LfsPointers& found, const IdSet* except) {
  objects.for_each_packed([&](PackLocation at) {
    if (except == nullptr || !except->contains(at.pack->index().id(at.rank))) note_packed_pointer(at, found);
  });
  for (const ObjectId& id : objects.loose()) {
    const auto info =
        except != nullptr && except->contains(id) ? std::nullopt : store.storage().find_loose(id);
    if (info && may_be_pointer(*info)) note_if_pointer(store.read(id).bytes(), found);
  }
}

const LfsPointers& StoredPointers::update() {
  for (StoredPack* pack : std::vector(store_.packs())) {
    if (std::find(seen_packs_.begin(), seen_packs_.end(), pack->info().key) != seen_packs_.end()) continue;
    seen_packs_.push_back(pack->info().key);
    for (uint32_t rank = 0; rank < pack->index().size(); ++rank) note_packed_pointer({pack, rank}, found_);
  }
  store_.storage().list_loose("", [&](const LooseInfo& info) {
    if (may_be_pointer(info) && seen_loose_.insert(info.id))
      note_if_pointer(store_.read(info.id).bytes(), found_);
    return true;
  });
  return found_;
}

std::unique_ptr<ByteSource> open_lfs_content(StorageAdapter& storage, const LfsInfo& object) {
  return std::make_unique<PartScanner>(storage, PackInfo{object.key, 0, {object.size, 0, 0}},
                                       PackPart::entries);
}

ObjectId hash_lfs_content(ByteSource& content) {
  Hasher hasher(ObjectFormat::sha256);
  content.copy(0, content.size(), [&](Bytes piece) { hasher.update(piece); });
  return hasher.finish();
}

}  // namespace branchly
