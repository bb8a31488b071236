// What each repository keeps in the loose tier and in large files, and when it was last written to. A
// transaction's writes are added up in memory and recorded as it commits, so that many calls cost one row
// version.
#pragma once

#include <set>

#include "pg/server/view.hpp"
#include "storage/adapter.hpp"

namespace branchly::pg {

struct LooseTally {
  int64_t objects = 0;
  int64_t bytes = 0;
  // 0 if never.
  Instant written_at = 0;
  TransactionId writer = InvalidTransactionId;
  // Recorded apart, and so only in a transaction's own tally.
  int64_t lfs_bytes = 0;
};

void note_write(const StorageKey& repo, int64_t objects = 0, int64_t bytes = 0);
void note_lfs_write(const StorageKey& repo, int64_t bytes);
void note_ref_write(const StorageKey& repo, Bytes name);
// For a repository that is being deleted.
void forget_writes(const StorageKey& repo);

// The current transaction's writes. `writer` is the transaction or savepoint that made the last, if any.
LooseTally own_tally(const StorageKey& repo);
// The names of the refs that it has set or deleted there, even under a savepoint that was rolled back.
const std::set<std::string, std::less<>>& own_refs(const StorageKey& repo);

// What `view` shows, plus the current transaction's writes.
LooseTally loose_tally(View& view, const StorageKey& repo);
uint64_t lfs_tally(View& view, const StorageKey& repo);

}  // namespace branchly::pg
