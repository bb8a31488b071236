#include "git/blame/likely_lines.hpp"

#include <algorithm>
#include <iterator>
#include <optional>

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// The numbers in this file, and the order in which ties fall, are Git's. Any other would blame other commits.
constexpr int64_t kReach = 10;
constexpr int64_t kWeightNearby = 1000;
constexpr int64_t kLeastSharedFarAway = 10;
constexpr int64_t kNoLine = -1;

// The pairs of neighbouring bytes in a line, sorted. Case is folded, and blanks and both ends count as zero.
class BytePairs {
 public:
  explicit BytePairs(Bytes line) {
    uint16_t pair = 0;
    for (size_t at = 0; at <= line.size(); ++at) {
      const bool is_gap = at == line.size() || is_blank(line[at]);
      pair = static_cast<uint16_t>(pair << 8 | (is_gap ? 0 : static_cast<uint8_t>(ascii_lower(line[at]))));
      if (pair != 0) pairs_.push_back(pair);
    }
    std::sort(pairs_.begin(), pairs_.end());
  }

  int64_t size() const { return static_cast<int64_t>(pairs_.size()); }

  int64_t shared_with(const BytePairs& other) const {
    check_interrupts();
    int64_t shared = 0;
    for (size_t i = 0, j = 0; i < pairs_.size() && j < other.pairs_.size();) {
      const uint16_t mine = pairs_[i];
      const uint16_t theirs = other.pairs_[j];
      shared += mine == theirs ? 1 : 0;
      i += mine <= theirs ? 1 : 0;
      j += mine >= theirs ? 1 : 0;
    }
    return shared;
  }

  void use_up(const BytePairs& taken) {
    std::vector<uint16_t> left;
    std::set_difference(pairs_.begin(), pairs_.end(), taken.pairs_.begin(), taken.pairs_.end(),
                        std::back_inserter(left));
    pairs_ = std::move(left);
  }

 private:
  std::vector<uint16_t> pairs_;
};

// The pairs of each line of a text, made only for the lines that are asked about.
class PairsByLine {
 public:
  explicit PairsByLine(LineView lines) : lines_(lines), places_(lines.size()) {}

  int64_t size() const { return lines_.size(); }
  BytePairs& operator[](int64_t line) {
    if (places_[line] == 0) {
      made_.emplace_back(lines_[static_cast<uint32_t>(line)]);
      places_[line] = static_cast<uint32_t>(made_.size());
    }
    return made_[places_[line] - 1];
  }
  // Whether the line has at least `count` pairs left. It makes none for a line that is too short.
  bool has_at_least(int64_t line, int64_t count) {
    return (places_[line] != 0 ||
            static_cast<int64_t>(lines_[static_cast<uint32_t>(line)].size()) + 1 >= count) &&
           (*this)[line].size() >= count;
  }

 private:
  LineView lines_;
  // By line: one more than the place of its pairs among those made, or 0.
  LineVector<uint32_t> places_;
  std::deque<BytePairs> made_;
};

// Pairs the lines of one change, keeping their order. The surest pair is fixed first, and parts the rest into
// what lies above and below it. An old line may have been wrapped into several, so it stays on both sides,
// less what the pair used.
class ChangePairing {
 public:
  ChangePairing(const LineChange& change, PairsByLine& old_lines, LineView added)
      : removed_(change.removed),
        old_(old_lines),
        added_(added),
        guesses_(removed_.size() == 0 ? 0 : added.size()) {
    if (removed_.size() == 0) return;
    std::vector<Part> parts{{removed_.begin, removed_.end, 0, static_cast<int64_t>(added.size())}};
    while (!parts.empty()) {
      const Part part = parts.back();
      parts.pop_back();
      const auto line = surest_in(part);
      if (!line) continue;
      const int64_t partner = fix(part, *line);
      parts.push_back({partner, part.old_end, *line + 1, part.end});
      parts.push_back({part.old_begin, partner + 1, part.begin, *line});
    }
  }

  int64_t partner_of(size_t line) const { return guesses_.empty() ? kNoLine : guesses_[line].best.line; }

 private:
  struct Part {
    int64_t old_begin;
    int64_t old_end;
    int64_t begin;
    int64_t end;
  };
  struct Candidate {
    int64_t line = kNoLine;
    int64_t score = 0;
  };
  struct Guess {
    int64_t sureness() const { return 2 * best.score - second.score; }

    Candidate best;
    Candidate second;
    bool is_current = false;
  };

  int64_t reach() const { return std::min<int64_t>(kReach, removed_.size() - 1); }
  int64_t added_count() const { return static_cast<int64_t>(added_.size()); }

  Guess guess(const Part& part, int64_t line) const {
    const int64_t opposite = removed_.begin + (2 * line + 1) * removed_.size() / (2 * added_count());
    const BytePairs added(added_[static_cast<uint32_t>(line)]);
    Guess made{{part.old_begin}, {part.old_begin}, true};
    const int64_t end = std::min(part.old_end, opposite + reach() + 1);
    for (int64_t old = std::max(part.old_begin, opposite - reach()); old < end && added.size() > 0; ++old) {
      Candidate here{old, added.shared_with(old_[old]) * (kWeightNearby - std::abs(old - opposite))};
      if (here.score > made.best.score) {
        made.second = std::exchange(made.best, here);
      } else if (here.score > made.second.score) {
        made.second = here;
      }
    }
    if (made.best.score == 0) made.best.line = kNoLine;
    return made;
  }

  std::optional<int64_t> surest_in(const Part& part) {
    check_interrupts();
    std::optional<int64_t> surest;
    int64_t most = 0;
    for (int64_t line = part.begin; line < part.end; ++line) {
      if (!guesses_[line].is_current) guesses_[line] = guess(part, line);
      if (guesses_[line].sureness() <= most) continue;
      most = guesses_[line].sureness();
      surest = line;
    }
    return surest;
  }

  // Nearby guesses that would cross the pair, or that counted on its old line, must be made again.
  int64_t fix(const Part& part, int64_t line) {
    const int64_t partner = partner_of(line);
    old_[partner].use_up(BytePairs(added_[static_cast<uint32_t>(line)]));
    const int64_t near = ((2 * reach() + 1) * added_count() - 1) / removed_.size();
    const int64_t end = std::min(part.end, line + near + 1);
    for (int64_t other = std::max(part.begin, line - near); other < end; ++other) {
      Guess& theirs = guesses_[other];
      const auto [low, high] = std::minmax(theirs.best.line, theirs.second.line);
      const bool crosses = (other < line && high >= partner) || (other > line && low <= partner);
      if (crosses && theirs.best.score > 0) theirs.is_current = false;
    }
    return partner;
  }

  LineRange removed_;
  PairsByLine& old_;
  LineView added_;
  LineVector<Guess> guesses_;
};

// Of equally good ones the nearest, and of those the later.
int64_t likest_anywhere(PairsByLine& old_lines, const BytePairs& line, int64_t position) {
  int64_t best = kNoLine;
  int64_t most = kLeastSharedFarAway;
  for (int64_t old = 0; old < old_lines.size() && line.size() >= most; ++old) {
    const int64_t shared = old_lines.has_at_least(old, most) ? line.shared_with(old_lines[old]) : 0;
    const bool is_nearer = best == kNoLine || std::abs(old - position) <= std::abs(best - position);
    if (shared < most || (shared == most && !is_nearer)) continue;
    most = shared;
    best = old;
  }
  return best;
}

void append_line_to(LineRuns& runs, uint32_t in_version, uint32_t line) {
  if (!runs.empty() && runs.back().in_version.end == in_version &&
      runs.back().first_line + runs.back().in_version.size() == line) {
    ++runs.back().in_version.end;
  } else {
    runs.push_back({{in_version, in_version + 1}, line});
  }
}

}  // namespace

LineRuns take_likely_lines(LineRuns& runs, std::span<const LineChange> changes, LineView old_lines,
                           LineView new_lines) {
  std::vector<bool> is_wanted(new_lines.size());
  for (const LineRun& run : runs)
    std::fill_n(is_wanted.begin() + run.in_version.begin, run.in_version.size(), true);

  // Changes that hold no wanted line are paired too: they use up old lines.
  PairsByLine old_pairs(old_lines);
  LineVector<int32_t> partners(new_lines.size(), kNoLine);
  for (const LineChange& change : changes) {
    const LineView added = new_lines.slice(change.added.begin, change.added.end);
    const ChangePairing pairing(change, old_pairs, added);
    for (uint32_t at = 0, line = change.added.begin; at < added.size(); ++at, ++line) {
      check_interrupts();
      partners[line] = static_cast<int32_t>(pairing.partner_of(at));
      if (partners[line] == kNoLine && is_wanted[line])
        partners[line] = static_cast<int32_t>(likest_anywhere(old_pairs, BytePairs(added[at]), line));
    }
  }

  LineRuns taken;
  for (const LineRun& run : std::exchange(runs, {})) {
    check_interrupts();
    for (uint32_t at = run.in_version.begin, line = run.first_line; at < run.in_version.end; ++at, ++line) {
      const bool stays = partners[at] == kNoLine;
      append_line_to(stays ? runs : taken, stays ? at : static_cast<uint32_t>(partners[at]), line);
    }
  }
  return taken;
}

}  // namespace branchly
