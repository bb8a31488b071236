#include "git/diff/line_diff.hpp"

#include "git/diff/slide.hpp"

namespace branchly {
namespace {

LineRange take_changed(MarkedLines side, uint32_t& at) {
  const uint32_t begin = at;
  while (side.changed[at] != 0) ++at;
  return {begin, at};
}

template <typename Visit>
void for_each_change(MarkedLines a, MarkedLines b, Visit visit) {
  for (uint32_t in_a = 0, in_b = 0; in_a <= static_cast<uint32_t>(a.size); ++in_a, ++in_b) {
    if ((a.changed[in_a] | b.changed[in_b]) != 0)
      visit(LineChange{take_changed(a, in_a), take_changed(b, in_b)});
  }
}

}  // namespace

LineChanges LineDiffer::diff(LineView old_lines, LineView new_lines, const DiffOptions& options) {
  // An unmarked flag lies before, between and after the two sides.
  flags_.assign(size_t{old_lines.size()} + new_lines.size() + 3, 0);
  const MarkedLines a{old_lines.ids().data(), &flags_[1], static_cast<int32_t>(old_lines.size())};
  const MarkedLines b{new_lines.ids().data(), &flags_[a.size + 2], static_cast<int32_t>(new_lines.size())};
  if (options.algorithm == DiffAlgorithm::histogram) {
    histogram_.mark(a, b, table_.size(), myers_);
  } else {
    myers_.mark(a, b, table_.size());
  }
  slide_changes(a, b, options.indent_heuristic ? &old_lines : nullptr);
  slide_changes(b, a, options.indent_heuristic ? &new_lines : nullptr);

  LineChanges changes;
  // There can be so many that growing by doubling would cost too much memory.
  constexpr size_t kManyLines = 1 << 20;
  if (flags_.size() > kManyLines) {
    size_t count = 0;
    for_each_change(a, b, [&](const LineChange& /*change*/) { ++count; });
    changes.reserve(count);
  }
  for_each_change(a, b, [&](const LineChange& change) { changes.push_back(change); });
  return changes;
}

LineChanges diff_texts(Bytes old_text, Bytes new_text, const DiffOptions& options) {
  LineDiffer differ;
  Lines old_lines;
  Lines new_lines;
  differ.table().split(old_text, old_lines);
  differ.table().split(new_text, new_lines, old_lines);
  return differ.diff(old_lines.view(), new_lines.view(), options);
}

}  // namespace branchly
