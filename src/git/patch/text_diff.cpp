#include "git/patch/text_diff.hpp"

#include "base/text.hpp"

namespace branchly {
namespace {

bool opens_definition(Bytes line) {
  return is_ascii_letter(line.front()) || line.front() == '_' || line.front() == '$';
}

Bytes as_heading(Bytes line) {
  constexpr size_t kLongest = 80;
  const Bytes heading = trimmed(line.substr(0, kLongest));
  return heading.substr(0, valid_text_length(heading));
}

}  // namespace

void TextDiff::compare(Bytes old_text, Bytes new_text) {
  if (options_.context == 0) drop_common_tail(old_text, new_text);
  changes_ = LineChanges();
  LineTable& table = differ_.table();
  table.clear();
  table.split(old_text, old_lines_);
  if (old_text.empty()) {
    table.split(new_text, new_lines_);
  } else {
    table.split(new_text, new_lines_, old_lines_);
  }
  changes_ = differ_.diff(old_lines_.view(), new_lines_.view(), {.algorithm = options_.algorithm});
  additions_ = deletions_ = 0;
  for (const LineChange& change : changes_) {
    additions_ += change.added.size();
    deletions_ += change.removed.size();
  }
}

// Changes share a hunk when their context would touch.
Hunk TextDiff::take_hunk(std::span<const LineChange>& rest) const {
  check_interrupts();
  const uint64_t widest_gap = uint64_t{2} * options_.context;
  size_t count = 1;
  while (count < rest.size() && rest[count].removed.begin - rest[count - 1].removed.end <= widest_gap)
    ++count;
  const std::span<const LineChange> changes = rest.first(count);
  rest = rest.subspan(count);
  const LineChange& first = changes.front();
  const LineChange& last = changes.back();
  const uint32_t above = std::min(options_.context, first.removed.begin);
  const uint32_t below = std::min(options_.context, old_lines_.view().size() - last.removed.end);
  return {{first.removed.begin - above, last.removed.end + below},
          {first.added.begin - above, last.added.end + below},
          {},
          changes};
}

// Each line is looked at once: a hunk with no heading since the previous hunk keeps that one's.
void TextDiff::for_each_hunk(FunctionRef<void(const Hunk&)> visit) const {
  const LineView lines = old_lines_.view();
  Bytes heading;
  uint32_t searched = 0;
  for (std::span<const LineChange> rest = changes_; !rest.empty();) {
    Hunk hunk = take_hunk(rest);
    uint32_t line = hunk.old_lines.begin;
    while (line > searched && !opens_definition(lines[line - 1])) --line;
    if (line > searched) heading = as_heading(lines[line - 1]);
    searched = hunk.old_lines.begin;
    hunk.heading = heading;
    visit(hunk);
  }
}

TextDiff::Extent TextDiff::extent() const {
  Extent extent;
  const auto add = [&](const Lines& side, LineRange range) {
    extent.lines += range.size();
    extent.bytes += side.view().slice(range.begin, range.end).bytes().size();
  };
  for (std::span<const LineChange> rest = changes_; !rest.empty(); ++extent.hunks) {
    const Hunk hunk = take_hunk(rest);
    add(new_lines_, hunk.new_lines);
    for (const LineChange& change : hunk.changes) add(old_lines_, change.removed);
  }
  return extent;
}

}  // namespace branchly
