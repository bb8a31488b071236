// Reading a pack that came from outside.
#pragma once

#include "git/pack/index.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

struct PackContents {
  // By rank: the pack's own entries, then the stored objects that a thin pack's deltas build on. Those
  // have no offset yet.
  SpillVector<IndexedEntry> entries;
  uint32_t own_entries = 0;
  // Where the entries end in the source, and the trailer starts.
  uint64_t end = 0;
};

// `base` is the content of the pack's own object that this one is a delta of, which was visited earlier.
using PackedObjectVisitor = FunctionRef<void(uint32_t rank, const Object& object, Bytes base)>;

// Checks the pack that runs from `start` to the end of `source`, names its objects and visits each once,
// in bounded memory. It writes nothing. Throws `invalid`, or `limit` before any delta is expanded. With
// `may_trail`, whatever follows the pack is ignored.
PackContents index_pack(ObjectStore& store, ByteSource& source, uint64_t start, PackedObjectVisitor visit,
                        bool may_trail = false);

}  // namespace branchly
