#pragma once

#include <algorithm>

#include "git/diff/lines.hpp"

namespace branchly {

// One side of a diff in progress: borrowed lines, and for each a flag that says it is not in the other side.
struct MarkedLines {
  LineId* ids;
  uint8_t* changed;
  int32_t size;

  MarkedLines slice(int32_t begin, int32_t end) const { return {ids + begin, changed + begin, end - begin}; }
  void mark_all() const { std::fill_n(changed, size, 1); }
};

}  // namespace branchly
