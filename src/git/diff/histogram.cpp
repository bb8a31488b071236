#include "git/diff/histogram.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// A line that occurs this often is no anchor.
constexpr int32_t kTooFrequent = 65;

}  // namespace

void HistogramDiff::index(MarkedLines a, MarkedLines b) {
  for (const MarkedLines& side : {a, b}) {
    for (int32_t line = 0; line < side.size; ++line) in_a_[side.ids[line]] = {0, a.size};
  }
  for (int32_t line = a.size - 1; line >= 0; --line) {
    Occurrences& occurrences = in_a_[a.ids[line]];
    if (occurrences.count < kTooFrequent) next_[line].line = occurrences.first;
    occurrences = {occurrences.count + 1, line};
  }
}

HistogramDiff::Run HistogramDiff::run_through(MarkedLines a, MarkedLines b, int32_t a_line,
                                              int32_t b_line) const {
  const int32_t shift = b_line - a_line;
  const int32_t lowest = std::max(0, -shift);
  const int32_t highest = std::min(a.size, b.size - shift);
  int32_t begin = a_line;
  while (begin > lowest && a.ids[begin - 1] == b.ids[begin - 1 + shift]) --begin;
  int32_t end = a_line + 1;
  while (end < highest && a.ids[end] == b.ids[end + shift]) ++end;
  int32_t rarity = INT32_MAX;
  for (int32_t line = begin; line < end && rarity > 1; ++line) {
    rarity = std::min(rarity, in_a_[a.ids[line]].count);
  }
  return {begin, begin + shift, end - begin, rarity};
}

// Each run that is longer or rarer than the best so far replaces it, so the order of trial matters.
HistogramDiff::Run HistogramDiff::best_run(MarkedLines a, MarkedLines b) const {
  Run best{0, 0, 1, kTooFrequent};
  for (int32_t b_line = 0, resume = 0; b_line < b.size; b_line = std::max(b_line + 1, resume)) {
    const Occurrences occurrences = in_a_[b.ids[b_line]];
    if (occurrences.count > best.rarity) continue;
    for (int32_t a_line = occurrences.first; a_line < a.size;) {
      check_interrupts();
      const Run run = run_through(a, b, a_line, b_line);
      if (run.length > best.length || run.rarity < best.rarity) best = run;
      resume = std::max(resume, run.b + run.length);
      while (a_line < run.a + run.length) a_line = next_[a_line].line;
    }
  }
  return best;
}

void HistogramDiff::mark(MarkedLines a, MarkedLines b, size_t id_count, MyersDiff& fallback) {
  if (in_a_.size() < id_count) in_a_.resize(id_count);
  next_.clear();
  next_.resize(a.size);
  std::vector<std::pair<MarkedLines, MarkedLines>> parts{{a, b}};
  while (!parts.empty()) {
    check_interrupts();
    const auto [left, right] = parts.back();
    parts.pop_back();
    index(left, right);
    if (std::none_of(right.ids, right.ids + right.size, [&](LineId id) { return in_a_[id].count > 0; })) {
      left.mark_all();
      right.mark_all();
    } else if (const Run run = best_run(left, right); run.rarity >= kTooFrequent) {
      fallback.mark(left, right, id_count);
    } else {
      parts.emplace_back(left.slice(run.a + run.length, left.size),
                         right.slice(run.b + run.length, right.size));
      parts.emplace_back(left.slice(0, run.a), right.slice(0, run.b));
    }
  }
}

}  // namespace branchly
