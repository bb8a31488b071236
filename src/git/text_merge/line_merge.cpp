#include "git/text_merge/line_merge.hpp"

#include <optional>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

constexpr DiffOptions kMergeDiff{.algorithm = DiffAlgorithm::histogram, .indent_heuristic = false};

struct Texts {
  LineView base;
  LineView ours;
  LineView theirs;
};

// Lines that one side changed, or both. All lines outside regions are the same in ours and theirs.
struct Region {
  enum class Take : uint8_t { ours, theirs, conflict };

  Take take;
  LineRange base;
  LineRange ours;
  LineRange theirs;
};

LineView part(LineView lines, LineRange range) { return lines.slice(range.begin, range.end); }

// Steps through one side's changes, and translates the base's line numbers into that side's.
class ChangeCursor {
 public:
  explicit ChangeCursor(LineChanges changes) : changes_(std::move(changes)) {}

  static constexpr uint32_t kDone = UINT32_MAX;
  uint32_t next_begin() const { return taken_ < changes_.size() ? changes_[taken_].removed.begin : kDone; }
  const LineChange& take() { return changes_[taken_++]; }
  const LineChange& last() const { return changes_[taken_ - 1]; }
  // For a line that lies between the last change taken and the next.
  uint32_t translate(uint32_t line) const {
    return taken_ == 0 ? line : line - last().removed.end + last().added.end;
  }

 private:
  LineChanges changes_;
  size_t taken_ = 0;
};

// Changes that overlap or touch in the base form one region. One that both sides made alike forms none.
LineVector<Region> find_regions(const Texts& texts, ChangeCursor ours, ChangeCursor theirs) {
  LineVector<Region> regions;
  for (uint32_t begin = 0;
       (begin = std::min(ours.next_begin(), theirs.next_begin())) != ChangeCursor::kDone;) {
    check_interrupts();
    Region region{Region::Take::conflict, {begin, begin}, {ours.translate(begin)}, {theirs.translate(begin)}};
    size_t from_ours = 0;
    size_t from_theirs = 0;
    while (std::min(ours.next_begin(), theirs.next_begin()) <= region.base.end) {
      const bool is_ours = ours.next_begin() <= region.base.end;
      ++(is_ours ? from_ours : from_theirs);
      region.base.end = std::max(region.base.end, (is_ours ? ours : theirs).take().removed.end);
    }
    region.ours.end = ours.translate(region.base.end);
    region.theirs.end = theirs.translate(region.base.end);
    if (from_theirs == 0) region.take = Region::Take::ours;
    if (from_ours == 0) region.take = Region::Take::theirs;
    const bool alike =
        from_ours == 1 && from_theirs == 1 && ours.last().removed == theirs.last().removed &&
        std::ranges::equal(part(texts.ours, region.ours).ids(), part(texts.theirs, region.theirs).ids());
    if (!alike) regions.push_back(region);
  }
  return regions;
}

// Cuts each conflict down to the lines in which the sides differ, then joins conflicts that lie close.
// The base's ranges no longer mean anything afterwards.
LineVector<Region> narrow_conflicts(const LineVector<Region>& regions, const Texts& texts,
                                    LineDiffer& differ) {
  constexpr uint32_t kClose = 3;
  LineVector<Region> narrowed;
  const auto add = [&](const Region& region) {
    if (region.take == Region::Take::conflict && !narrowed.empty() && narrowed.back().take == region.take &&
        region.ours.begin - narrowed.back().ours.end <= kClose) {
      narrowed.back().ours.end = region.ours.end;
      narrowed.back().theirs.end = region.theirs.end;
    } else {
      narrowed.push_back(region);
    }
  };
  for (const Region& region : regions) {
    if (region.take != Region::Take::conflict || region.ours.size() == 0 || region.theirs.size() == 0) {
      add(region);
      continue;
    }
    const auto changes =
        differ.diff(part(texts.ours, region.ours), part(texts.theirs, region.theirs), kMergeDiff);
    if (changes.empty()) add({Region::Take::ours, region.base, region.ours, region.theirs});
    for (const auto& [ours, theirs] : changes) {
      add({Region::Take::conflict,
           region.base,
           {region.ours.begin + ours.begin, region.ours.begin + ours.end},
           {region.theirs.begin + theirs.begin, region.theirs.begin + theirs.end}});
    }
  }
  return narrowed;
}

// Whether the line before `line`, or else the first, ends in CRLF. Nothing if the text has no line end.
std::optional<bool> has_crlf_before(LineView lines, uint32_t line) {
  if (lines.size() == 0) return std::nullopt;
  uint32_t at = line == 0 ? 0 : line - 1;
  if (!lines[at].ends_with('\n')) {
    if (at == 0) return std::nullopt;
    --at;
  }
  return lines[at].ends_with("\r\n");
}

Bytes line_end_for(const Texts& texts, const Region& region) {
  const bool crlf = has_crlf_before(texts.ours, region.ours.begin).value_or(true) &&
                    has_crlf_before(texts.theirs, region.theirs.begin).value_or(true) &&
                    has_crlf_before(texts.base, 0).value_or(false);
  return crlf ? "\r\n" : "\n";
}

void write_conflict(const Texts& texts, const Region& region, const MergeOptions& options,
                    uint32_t marker_size, MergedText& merged) {
  const Bytes ours = part(texts.ours, region.ours).bytes();
  const Bytes theirs = part(texts.theirs, region.theirs).bytes();
  const Bytes line_end = line_end_for(texts, region);
  std::string& text = merged.text;
  const auto whole_lines = [&](Bytes lines) {
    text += lines;
    if (!lines.empty() && !lines.ends_with('\n')) text += line_end;
  };
  const auto marker = [&](char sign, Bytes label) {
    text.append(marker_size, sign).append(label.empty() ? "" : " ").append(label).append(line_end);
  };
  switch (options.favor) {
    case Favor::ours:
      text += ours;
      break;
    case Favor::theirs:
      text += theirs;
      break;
    case Favor::both:
      whole_lines(ours);
      text += theirs;
      break;
    case Favor::markers:
      ++merged.conflicts;
      marker('<', options.ours_label);
      whole_lines(ours);
      if (options.show_base) {
        marker('|', options.base_label);
        whole_lines(part(texts.base, region.base).bytes());
      }
      marker('=', "");
      whole_lines(theirs);
      marker('>', options.theirs_label);
      break;
  }
}

}  // namespace

MergedText LineMerger::merge(Bytes base, Bytes ours, Bytes theirs, const MergeOptions& options,
                             uint32_t marker_size) {
  LineTable& table = differ_.table();
  table.clear();
  table.split(base, base_);
  table.split(ours, ours_, base_);
  table.split(theirs, theirs_, base_);
  const Texts texts{base_.view(), ours_.view(), theirs_.view()};

  LineChanges our_changes = differ_.diff(texts.base, texts.ours, kMergeDiff);
  // Ours may differ in white space that is ignored, and then all of that is theirs too.
  if (our_changes.empty()) return {std::string(theirs)};
  LineVector<Region> regions = find_regions(texts, ChangeCursor(std::move(our_changes)),
                                            ChangeCursor(differ_.diff(texts.base, texts.theirs, kMergeDiff)));
  if (!options.show_base) regions = narrow_conflicts(regions, texts, differ_);

  MergedText merged;
  merged.text.reserve(std::max(ours.size(), theirs.size()) * 65 / 64 + 256);
  uint32_t written = 0;
  for (const Region& region : regions) {
    check_interrupts();
    if (region.take == Region::Take::ours) continue;
    merged.text += texts.ours.slice(written, region.ours.begin).bytes();
    written = region.ours.end;
    if (region.take == Region::Take::theirs) {
      merged.text += part(texts.theirs, region.theirs).bytes();
    } else {
      write_conflict(texts, region, options, marker_size, merged);
    }
  }
  merged.text += texts.ours.slice(written, texts.ours.size()).bytes();
  return merged;
}

}  // namespace branchly
