// The dividing step of Myers's diff.
#pragma once

#include <optional>

#include "git/diff/marked_lines.hpp"

namespace branchly {

// A point that the edit script passes through. A half that is known to be cheap must be solved exactly.
struct Cut {
  int32_t a;
  int32_t b;
  bool exact_before;
  bool exact_after;
};

// The memory of the two searches. It grows with the number of edits, and not with the number of lines.
struct CutScratch {
  std::vector<int32_t> forward;
  std::vector<int32_t> backward;
};

// The middle of a shortest script or, given a cost limit, a good point once the search grows dear. Neither
// side may be empty, nor their first or last lines equal.
Cut find_cut(MarkedLines a, MarkedLines b, std::optional<int32_t> cost_limit, CutScratch& scratch);

}  // namespace branchly
