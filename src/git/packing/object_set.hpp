#pragma once

#include "git/store/object_store.hpp"

namespace branchly {

// A set of stored objects: a bit for each packed one, at the place that ObjectStore::locate gives, and an
// id for each loose one. The store's packs must not change while it is in use.
class ObjectSet {
 public:
  explicit ObjectSet(ObjectStore& store);

  // The place that stands for an entry, which an earlier pack may hold too.
  PackLocation canonical(PackLocation at) const;

  // These take canonical places. insert is true if the object was not there yet.
  bool insert(PackLocation at);
  bool contains(PackLocation at) const;
  bool insert(const ObjectId& id);
  bool contains(const ObjectId& id) const;
  bool insert_loose(const ObjectId& id) { return loose_.insert(id); }

  void erase(const StoredPack& pack) { bits_.at(number_of(&pack)).clear(); }

  // Pack by pack, by rank.
  void for_each_packed(FunctionRef<void(PackLocation)> visit) const;
  const IdSet& loose() const { return loose_; }

  // Where a pack stands among the store's.
  size_t number_of(const StoredPack* pack) const {
    return static_cast<size_t>(std::find(packs_.begin(), packs_.end(), pack) - packs_.begin());
  }

 private:
  ObjectStore& store_;
  std::vector<StoredPack*> packs_;
  std::vector<std::vector<uint64_t>> bits_;
  IdSet loose_;
};

}  // namespace branchly
