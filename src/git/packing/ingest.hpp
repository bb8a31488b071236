#pragma once

#include "base/byte_source.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// Stores the objects of the pack that runs from `start` to the end of `source`, and returns how many it
// holds. A small pack becomes loose objects. Each object must be well-formed, and whatever it names must
// be in the pack or stored already; the cost of checking that follows the pack, not the repository.
// Throws `invalid` or `limit`, perhaps after writing: see StorageAdapter::all_or_nothing.
uint32_t ingest_pack(ObjectStore& store, ByteSource& source, uint64_t start = 0);

// The same for the pack of a push, after which anything may follow. If it `is_from_shallow_clone`, commits
// whose history is not all there are left out, with the tags on them, and returned.
IdSet ingest_pushed_pack(ObjectStore& store, ByteSource& source, uint64_t start, bool is_from_shallow_clone);

// The format whose checksum ends the pack. Nothing if neither does.
std::optional<ObjectFormat> detect_pack_format(ByteSource& source, uint64_t start = 0);

}  // namespace branchly
