#pragma once

#include "git/diff/myers.hpp"

namespace branchly {

// The histogram diff: keeps a long common run that holds a rare line, then does the same on each side of it.
class HistogramDiff {
 public:
  // Marks the lines that differ. Every id is below `id_count`. Parts that share only very frequent lines
  // go to `fallback`.
  void mark(MarkedLines a, MarkedLines b, size_t id_count, MyersDiff& fallback);

 private:
  struct Occurrences {
    int32_t count = 0;
    int32_t first = 0;
  };
  // It starts without a value, so that the memory of elements which are never set is never touched.
  struct NextLine {
    NextLine() {}  // NOLINT(modernize-use-equals-default,cppcoreguidelines-pro-type-member-init)

    int32_t line;
  };
  struct Run {
    int32_t a = 0;
    int32_t b = 0;
    int32_t length = 0;
    // How often its rarest line occurs in `a`.
    int32_t rarity = 0;
  };

  void index(MarkedLines a, MarkedLines b);
  Run run_through(MarkedLines a, MarkedLines b, int32_t a_line, int32_t b_line) const;
  Run best_run(MarkedLines a, MarkedLines b) const;

  // By id; valid for the lines of the parts last indexed.
  LineVector<Occurrences> in_a_;
  // By line of `a`: the next equal line, or the size of `a`. It is set only for lines that may be anchors.
  LineVector<NextLine> next_;
};

}  // namespace branchly
