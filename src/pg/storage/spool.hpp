// Input that is too large for one argument, fed in chunks and kept in a temporary file.
#pragma once

#include <memory>

#include "base/byte_source.hpp"
#include "storage/adapter.hpp"

namespace branchly::pg {

// What the caller says that the chunks are, which chooses their limit.
enum class Fed : uint8_t { pack, fast_import, lfs };

// Adds to the transaction's spool for a repository, and returns its size. It is dropped when the
// transaction ends, or when a savepoint that added to it is rolled back.
uint64_t spool_chunk(const StorageKey& repo, Bytes chunk, Fed kind);

// What was spooled for the repository followed by `last`, which it may borrow. The spool is used up.
std::unique_ptr<ByteSource> take_spooled(const StorageKey& repo, Bytes last);

}  // namespace branchly::pg
