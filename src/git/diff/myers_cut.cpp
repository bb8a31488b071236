#include "git/diff/myers_cut.hpp"

#include <cstdlib>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

constexpr int32_t kLongRun = 20;
constexpr int32_t kCostBeforeGuessing = 256;
constexpr int32_t kProgressPerEdit = 4;

// Lines of each side consumed, counted from the corner where a search started.
struct Point {
  int32_t x = 0;
  int32_t y = 0;

  int32_t progress() const { return x + y; }
};

// How far a given number of edits reaches on each diagonal (x - y), from the start or from the end.
template <bool FromEnd>
class Frontier {
 public:
  Frontier(MarkedLines a, MarkedLines b, std::vector<int32_t>& scratch) : a_(a), b_(b), scratch_(scratch) {
    if (scratch.empty()) scratch.resize(2 * kCostBeforeGuessing);
    reach_ = scratch.data() + scratch.size() / 2;
    reach_[0] = 0;
  }

  // Spends one more edit. Gives the point where it meets `other`, if it does.
  std::optional<Point> advance(const Frontier<!FromEnd>& other, bool can_meet, bool& saw_long_run) {
    widen();
    for (int32_t diagonal = first(), left = count(); left > 0; --left, diagonal += kStep) {
      const int32_t start = std::max(reach_[diagonal - 1] + 1, reach_[diagonal + 1]);
      const int32_t end = std::min(a_.size, b_.size + diagonal);
      int32_t x = start;
      while (x < end && equal(x, x - diagonal)) ++x;
      saw_long_run |= x - start > kLongRun;
      reach_[diagonal] = x;
      if (can_meet && other.reaches(a_.size - b_.size - diagonal, a_.size - x)) return Point{x, x - diagonal};
    }
    return std::nullopt;
  }

  bool reaches(int32_t diagonal, int32_t x) const {
    return diagonal >= low_ && diagonal <= high_ && reach_[diagonal] >= x;
  }

  // The best point that ends a long run of equal lines, and has come far for its cost.
  std::optional<Point> promising(int32_t cost) const {
    std::optional<Point> best;
    int32_t best_merit = kProgressPerEdit * cost;
    for (int32_t diagonal = first(), left = count(); left > 0; --left, diagonal += kStep) {
      const Point point{reach_[diagonal], reach_[diagonal] - diagonal};
      const int32_t merit = point.progress() - std::abs(diagonal);
      if (merit > best_merit && point.x < a_.size && point.y < b_.size && ends_long_run(point)) {
        best = point;
        best_merit = merit;
      }
    }
    return best;
  }

  Point furthest() const {
    Point best{-1, 0};
    for (int32_t diagonal = first(), left = count(); left > 0; --left, diagonal += kStep) {
      const int32_t x = std::min({reach_[diagonal], a_.size, b_.size + diagonal});
      if (const Point point{x, x - diagonal}; point.progress() > best.progress()) best = point;
    }
    return best;
  }

  // What this search has crossed is cheap; the rest is too only if the searches met.
  Cut cut_at(Point point, bool met) const {
    return FromEnd ? Cut{a_.size - point.x, b_.size - point.y, met, true} : Cut{point.x, point.y, true, met};
  }

 private:
  // Both searches try first the diagonal that deletes most, which settles ties as Git does.
  static constexpr int32_t kStep = FromEnd ? 2 : -2;
  int32_t first() const { return FromEnd ? low_ : high_; }
  int32_t count() const { return (high_ - low_) / 2 + 1; }

  bool equal(int32_t x, int32_t y) const {
    return FromEnd ? a_.ids[a_.size - 1 - x] == b_.ids[b_.size - 1 - y] : a_.ids[x] == b_.ids[y];
  }

  bool ends_long_run(Point point) const {
    if (point.x < kLongRun || point.y < kLongRun) return false;
    for (int32_t back = 1; back <= kLongRun; ++back) {
      if (!equal(point.x - back, point.y - back)) return false;
    }
    return true;
  }

  // Diagonal 0 stays in the middle.
  void double_room() {
    const size_t size = scratch_.size();
    scratch_.resize(2 * size);
    std::memmove(scratch_.data() + size / 2, scratch_.data(), size * sizeof(int32_t));
    reach_ = scratch_.data() + size;
  }

  // At an edge of the grid the range steps inwards instead, to keep its parity.
  void widen() {
    if (static_cast<size_t>(std::max(-low_, high_)) + 3 > scratch_.size() / 2) double_room();
    if (low_ > -b_.size) {
      reach_[--low_ - 1] = -1;
    } else {
      ++low_;
    }
    if (high_ < a_.size) {
      reach_[++high_ + 1] = -1;
    } else {
      --high_;
    }
  }

  MarkedLines a_;
  MarkedLines b_;
  std::vector<int32_t>& scratch_;
  int32_t* reach_ = nullptr;
  int32_t low_ = 0;
  int32_t high_ = 0;
};

}  // namespace

Cut find_cut(MarkedLines a, MarkedLines b, std::optional<int32_t> cost_limit, CutScratch& scratch) {
  Frontier<false> forward(a, b, scratch.forward);
  Frontier<true> backward(a, b, scratch.backward);
  const bool odd = (a.size + b.size) % 2 != 0;
  for (int32_t cost = 1;; ++cost) {
    check_interrupts();
    bool saw_long_run = false;
    if (const auto point = forward.advance(backward, odd, saw_long_run)) return forward.cut_at(*point, true);
    if (const auto point = backward.advance(forward, !odd, saw_long_run))
      return backward.cut_at(*point, true);
    if (!cost_limit) continue;

    if (saw_long_run && cost > kCostBeforeGuessing) {
      if (const auto point = forward.promising(cost)) return forward.cut_at(*point, false);
      if (const auto point = backward.promising(cost)) return backward.cut_at(*point, false);
    }
    if (cost >= *cost_limit) {
      const Point ahead = forward.furthest();
      const Point behind = backward.furthest();
      return ahead.progress() > behind.progress() ? forward.cut_at(ahead, false)
                                                  : backward.cut_at(behind, false);
    }
  }
}

}  // namespace branchly
