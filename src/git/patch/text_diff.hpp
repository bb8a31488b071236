// The differences between two texts, grouped into the hunks of a unified diff.
#pragma once

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "git/diff/line_diff.hpp"

namespace branchly {

struct HunkOptions {
  DiffAlgorithm algorithm = DiffAlgorithm::myers;
  // Unchanged lines on each side of a change.
  uint32_t context = 3;
  TextRules rules = {};
};

struct Hunk {
  LineRange old_lines;
  LineRange new_lines;
  // The nearest line above that looks like the start of a function, shortened; it may be empty.
  Bytes heading;
  std::span<const LineChange> changes;
};

// The number that a hunk's header gives: that of its first line, or of the line before if it has none.
inline uint32_t header_start(LineRange lines) { return lines.size() == 0 ? lines.begin : lines.begin + 1; }

struct HunkLine {
  // Counted from 1; 0 on the side that lacks the line.
  uint32_t old_number;
  uint32_t new_number;
  // With its line end, if it has one.
  Bytes text;
};

// Keep one for many diffs: it reuses its memory. Results borrow the texts, and last until the next compare.
class TextDiff {
 public:
  explicit TextDiff(const HunkOptions& options) : options_(options), differ_(options.rules.ignored) {}

  void compare(Bytes old_text, Bytes new_text);

  uint32_t additions() const { return additions_; }
  uint32_t deletions() const { return deletions_; }
  bool has_hunks() const BRANCHLY_BORROWED { return !changes_.empty(); }
  void for_each_hunk(FunctionRef<void(const Hunk&)> visit) const;
  // What all hunks show between them.
  struct Extent {
    uint64_t hunks = 0;
    uint64_t lines = 0;
    uint64_t bytes = 0;
  };
  Extent extent() const;

  // Calls visit(HunkLine) in the order of a patch.
  template <typename Visit>
  void for_each_line(const Hunk& hunk, Visit visit) const {
    const LineView before = old_lines_.view();
    const LineView after = new_lines_.view();
    uint32_t in_old = hunk.old_lines.begin;
    uint32_t in_new = hunk.new_lines.begin;
    const auto emit = [&](uint32_t old_number, uint32_t new_number, Bytes text) {
      check_interrupts();
      visit(HunkLine{old_number, new_number, text});
    };
    const auto context_up_to = [&](uint32_t end) {
      for (; in_old < end; ++in_old, ++in_new) emit(in_old + 1, in_new + 1, after[in_new]);
    };
    for (const LineChange& change : hunk.changes) {
      context_up_to(change.removed.begin);
      for (; in_old < change.removed.end; ++in_old) emit(in_old + 1, 0, before[in_old]);
      for (; in_new < change.added.end; ++in_new) emit(0, in_new + 1, after[in_new]);
    }
    context_up_to(hunk.old_lines.end);
  }

 private:
  // Takes one hunk's changes off the front of `rest`. The heading is left empty.
  Hunk take_hunk(std::span<const LineChange>& rest) const;

  HunkOptions options_;
  LineDiffer differ_;
  Lines old_lines_;
  Lines new_lines_;
  LineChanges changes_;
  uint32_t additions_ = 0;
  uint32_t deletions_ = 0;
};

}  // namespace branchly
