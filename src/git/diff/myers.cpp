#include "git/diff/myers.hpp"

#include <bit>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// How far around a commonplace line to look for unmatched ones.
constexpr int32_t kWindow = 100;

// A power of two between the square root and twice that.
int32_t rough_root(int32_t value) { return 1 << ((std::bit_width(static_cast<uint32_t>(value)) + 1) / 2); }

void trim_common_ends(MarkedLines& a, MarkedLines& b) {
  const int32_t shorter = std::min(a.size, b.size);
  int32_t head = 0;
  while (head < shorter && a.ids[head] == b.ids[head]) ++head;
  int32_t tail = 0;
  while (head + tail < shorter && a.ids[a.size - 1 - tail] == b.ids[b.size - 1 - tail]) ++tail;
  a = a.slice(head, a.size - tail);
  b = b.slice(head, b.size - tail);
}

}  // namespace

// The lines of one side that are worth searching. For as long as this object lives, they are moved to the
// front of the side's own arrays. It then moves them back with their marks, and marks all the other lines.
class MyersDiff::Candidates {
 public:
  Candidates(MarkedLines part, std::span<const Matches> matches) : part_(part), matches_(matches) {
    for (int32_t line = 0; line < part.size; ++line) {
      if (is_searched(line)) std::swap(part.ids[count_++], part.ids[line]);
    }
  }
  Candidates(const Candidates&) = delete;
  Candidates& operator=(const Candidates&) = delete;
  ~Candidates() {
    for (int32_t line = part_.size - 1; line >= count_; --line) {
      if (is_searched(line)) {
        std::swap(part_.ids[--count_], part_.ids[line]);
        part_.changed[line] = part_.changed[count_];
      } else {
        part_.changed[line] = 1;
      }
    }
  }

  MarkedLines lines() const { return part_.slice(0, count_); }

 private:
  bool is_searched(int32_t line) const {
    return matches_[line] == Matches::few || matches_[line] == Matches::many;
  }

  MarkedLines part_;
  std::span<const Matches> matches_;
  int32_t count_ = 0;
};

void MyersDiff::mark(MarkedLines a, MarkedLines b, size_t id_count) {
  MarkedLines a_middle = a;
  MarkedLines b_middle = b;
  trim_common_ends(a_middle, b_middle);
  if (a_middle.size == 0 || b_middle.size == 0) {
    a_middle.mark_all();
    b_middle.mark_all();
    return;
  }
  if (counts_.size() < id_count) counts_.resize(id_count);
  classify(a_middle, a.size, b, a_matches_);
  classify(b_middle, b.size, a, b_matches_);
  const Candidates in_a(a_middle, a_matches_);
  const Candidates in_b(b_middle, b_matches_);
  search(in_a.lines(), in_b.lines());
}

// Lines that the other side lacks need no search, and neither do the commonplace ones in their midst.
void MyersDiff::classify(MarkedLines part, int32_t whole_size, MarkedLines other,
                         LineVector<Matches>& matches) {
  // Only the counts of this part's lines are read, so only they need to start from zero.
  for (int32_t line = 0; line < part.size; ++line) counts_[part.ids[line]] = 0;
  for (int32_t line = 0; line < other.size; ++line) ++counts_[other.ids[line]];
  const auto many = static_cast<uint32_t>(std::min(rough_root(whole_size), 1024));
  matches.resize(part.size);
  for (int32_t line = 0; line < part.size; ++line) {
    const uint32_t count = counts_[part.ids[line]];
    matches[line] = count == 0 ? Matches::none : count < many ? Matches::few : Matches::many;
  }
  int32_t last_unmatched = -kWindow - 1;
  for (int32_t line = 0; line < part.size; ++line) {
    if (matches[line] == Matches::none) {
      last_unmatched = line;
    } else if (matches[line] == Matches::many && line - last_unmatched <= kWindow &&
               is_among_unmatched(matches, line)) {
      matches[line] = Matches::many_unsearched;
    }
  }
}

// Whether unmatched lines lie on both sides of a commonplace one, and outnumber its kind three to one.
bool MyersDiff::is_among_unmatched(std::span<const Matches> matches, int32_t line) {
  check_interrupts();
  const int32_t first = std::max(line - kWindow, 0);
  const int32_t last = std::min(line + kWindow, static_cast<int32_t>(matches.size()) - 1);
  int32_t unmatched = 0;
  int32_t commonplace = 2;
  for (const int32_t step : {-1, 1}) {
    const int32_t so_far = unmatched;
    for (int32_t at = line + step; at >= first && at <= last && matches[at] != Matches::few; at += step) {
      ++(matches[at] == Matches::none ? unmatched : commonplace);
    }
    if (unmatched == so_far) return false;
  }
  return unmatched > 3 * commonplace;
}

void MyersDiff::search(MarkedLines a, MarkedLines b) {
  const int32_t diagonals = a.size + b.size + 3;
  const int32_t cost_limit = std::max(rough_root(diagonals), 256);

  struct Part {
    MarkedLines a;
    MarkedLines b;
    bool exact;
  };
  std::vector<Part> parts{{a, b, false}};
  while (!parts.empty()) {
    Part part = parts.back();
    parts.pop_back();
    trim_common_ends(part.a, part.b);
    if (part.a.size == 0 || part.b.size == 0) {
      part.a.mark_all();
      part.b.mark_all();
      continue;
    }
    const Cut cut = find_cut(part.a, part.b, part.exact ? std::nullopt : std::optional(cost_limit), scratch_);
    parts.push_back({part.a.slice(cut.a, part.a.size), part.b.slice(cut.b, part.b.size), cut.exact_after});
    parts.push_back({part.a.slice(0, cut.a), part.b.slice(0, cut.b), cut.exact_before});
  }
}

}  // namespace branchly
