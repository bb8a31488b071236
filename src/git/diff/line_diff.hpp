// Which lines differ between two texts, with Git's choice among equally short answers.
#pragma once

#include "git/diff/histogram.hpp"

namespace branchly {

enum class DiffAlgorithm : uint8_t { myers, histogram };

// The defaults are those of `git diff` and `git blame`.
struct DiffOptions {
  DiffAlgorithm algorithm = DiffAlgorithm::myers;
  bool indent_heuristic = true;
};

// Lines from `begin` up to but not including `end`, counted from 0.
struct LineRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  uint32_t size() const { return end - begin; }
  bool operator==(const LineRange&) const = default;
};

// One of the two ranges may be empty.
struct LineChange {
  LineRange removed;
  LineRange added;

  bool operator==(const LineChange&) const = default;
};

using LineChanges = LineVector<LineChange>;

// Keep one for many diffs: it reuses its memory.
//
//   differ.table().split(old_text, old_lines);
//   differ.table().split(new_text, new_lines, old_lines);
//   for (const LineChange& change : differ.diff(old_lines.view(), new_lines.view())) ...
class LineDiffer {
 public:
  explicit LineDiffer(Whitespace ignored = Whitespace::exact) : table_(ignored) {}

  LineTable& table() { return table_; }

  // The sides come from two different Lines of table(). The changes are in order, with an unchanged line
  // between any two.
  LineChanges diff(LineView old_lines, LineView new_lines, const DiffOptions& options = {});

 private:
  LineTable table_;
  MyersDiff myers_;
  HistogramDiff histogram_;
  LineVector<uint8_t> flags_;
};

// For a single diff.
LineChanges diff_texts(Bytes old_text, Bytes new_text, const DiffOptions& options = {});

}  // namespace branchly
