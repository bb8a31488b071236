// A place in the change feed.
//
// Transactions commit in another order than they write, so no single number can say what has been seen.
// The feed is read in batches instead: the changes that one snapshot shows and an earlier one did not, in
// order of time. A cursor is the two snapshots, and the time reached.
#pragma once

#include <string>
#include <vector>

#include "storage/adapter.hpp"

namespace branchly::pg {

// The transactions that had ended at some moment, by their 64-bit ids. Default-constructed, none.
struct EndedTransactions {
  bool contains(uint64_t id) const;

  // Every id below `end`, but for `open`, which is sorted.
  uint64_t end = 0;
  std::vector<uint64_t> open;
};

struct FeedCursor {
  // Throws `invalid`.
  static FeedCursor parse(Bytes text);
  std::string format() const;

  // Tells this database's transaction ids from another's.
  uint64_t origin = 0;
  EndedTransactions seen;
  EndedTransactions batch;
  Instant reached = 0;
  // A place in the write-ahead log by which the batch's transactions had ended. 0 in a cursor of 0.1.0.
  uint64_t log_position = 0;
};

}  // namespace branchly::pg
