// Dates as people write them for `date -d`, with "~" for each space.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// In seconds since the epoch. They differ only for a month with no day, which `end` is just past.
struct ApproximateDate {
  int64_t start = 0;
  int64_t end = 0;
};

// `now` is a signature line, for its time and its offset. Throws `invalid`.
ApproximateDate parse_approximate_date(RepoHost& host, Bytes text, Bytes now);

}  // namespace branchly
