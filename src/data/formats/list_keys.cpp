#include "data/formats/list_keys.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/formats/number_table.hpp"

namespace branchly {
namespace {

void add_list_keys(std::vector<ListKey>& keys, Bytes text) {
  while (!text.empty()) {
    Bytes parts = take_until(text, ',');
    if (!parts.empty()) keys.emplace_back();
    while (!parts.empty()) keys.back().emplace_back(take_until(parts, '+'));
  }
}

}  // namespace

std::vector<ListKey> list_keys_for(Bytes attribute, const DataNode* header) {
  std::vector<ListKey> keys;
  add_list_keys(keys, attribute);
  if (header == nullptr) {
    // The last two are for Kubernetes.
    add_list_keys(keys, "id,name,kind+metadata.name,kind+metadata.namespace+metadata.name");
    return keys;
  }
  // An attribute cannot hold a space, so an underscore stands for one, and case does not matter.
  const auto simplified = [](Bytes name) {
    std::string simple = ascii_lower(name);
    std::replace(simple.begin(), simple.end(), ' ', '_');
    return simple;
  };
  add_list_keys(keys, "id,key,name");
  for (ListKey& key : keys) {
    for (std::string& part : key) {
      const auto column = std::find_if(header->items.begin(), header->items.end(), [&](const DataNode& cell) {
        return simplified(cell.key) == simplified(part);
      });
      if (column != header->items.end() && header->member(part) == nullptr) part = column->key;
    }
  }
  keys.push_back({std::string(header->items.front().key)});
  return keys;
}

const DataNode* key_part(const DataNode& element, Bytes name) {
  const DataNode* part = name == "." ? &element : element.member(name);
  if (part == nullptr && name.find('.') != Bytes::npos) {
    for (part = &element; part != nullptr && !name.empty();) part = part->member(take_until(name, '.'));
  }
  return part != nullptr && !part->is_container() && !part->is_incidental ? part : nullptr;
}

std::optional<ElementKeys> identify_elements(const DataNode& list, const ListKey& key) {
  ElementKeys keys;
  NumberTable numbers(list.items.size());
  // For each key, the last element that had it.
  std::vector<size_t> latest;
  for (const DataNode& element : list.items) {
    check_interrupts();
    uint64_t identity = 0;
    for (const std::string& name : key) {
      const DataNode* part = key_part(element, name);
      if (part == nullptr) return std::nullopt;
      identity = identity == 0 ? part->digest.low : digest_of(part->digest, identity).low;
    }
    if (const uint32_t number = numbers.number_of(identity); number == latest.size()) {
      latest.push_back(keys.identities.size());
    } else {
      const size_t before = std::exchange(latest[number], keys.identities.size());
      identity = digest_of(Digest{keys.identities[before]}, 0).low;
      keys.repeats += digest_of(element.digest, identity + list.items[before].digest.low).low;
    }
    keys.identities.push_back(identity);
  }
  return keys;
}

}  // namespace branchly
