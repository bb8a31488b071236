#include "git/packing/object_set.hpp"

#include <bit>

#include "git/pack/stored_pack.hpp"

namespace branchly {

ObjectSet::ObjectSet(ObjectStore& store) : store_(store), packs_(store.packs()), bits_(packs_.size()) {}

PackLocation ObjectSet::canonical(PackLocation at) const {
  return at.pack == packs_.front() ? at : store_.locate(at.pack->index().id(at.rank));
}

bool ObjectSet::insert(PackLocation at) {
  std::vector<uint64_t>& bits = bits_.at(number_of(at.pack));
  if (bits.empty()) bits.resize(at.pack->index().size() / 64 + 1);
  uint64_t& word = bits.at(at.rank / 64);
  const uint64_t bit = uint64_t{1} << at.rank % 64;
  return (std::exchange(word, word | bit) & bit) == 0;
}

bool ObjectSet::contains(PackLocation at) const {
  const std::vector<uint64_t>& bits = bits_.at(number_of(at.pack));
  return at.rank / 64 < bits.size() && (bits[at.rank / 64] >> at.rank % 64 & 1) != 0;
}

bool ObjectSet::insert(const ObjectId& id) {
  const PackLocation at = store_.locate(id);
  return at ? insert(at) : loose_.insert(id);
}

bool ObjectSet::contains(const ObjectId& id) const {
  const PackLocation at = store_.locate(id);
  return at ? contains(at) : loose_.contains(id);
}

void ObjectSet::for_each_packed(FunctionRef<void(PackLocation)> visit) const {
  for (size_t pack = 0; pack < packs_.size(); ++pack) {
    for (size_t word = 0; word < bits_[pack].size(); ++word) {
      check_interrupts();
      for (uint64_t left = bits_[pack][word]; left != 0; left &= left - 1) {
        visit({packs_[pack], static_cast<uint32_t>(64 * word + std::countr_zero(left))});
      }
    }
  }
}

}  // namespace branchly
