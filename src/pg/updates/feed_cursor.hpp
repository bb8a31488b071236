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
  bool includes(const EndedTransactions& earlier) const;
  // All before this id have ended.
  uint64_t first_open() const { return open.empty() ? end : open.front(); }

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
};

}  // namespace branchly::pg
