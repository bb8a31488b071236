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
  group_changes();
  find_headings();
}

// Changes share a hunk when their context would touch.
void TextDiff::group_changes() {
  hunks_.clear();
  const uint64_t widest_gap = uint64_t{2} * options_.context;
  for (std::span<const LineChange> rest = changes_; !rest.empty();) {
    size_t count = 1;
    while (count < rest.size() && rest[count].removed.begin - rest[count - 1].removed.end <= widest_gap)
      ++count;
    const LineChange& first = rest.front();
    const LineChange& last = rest[count - 1];
    const uint32_t above = std::min(options_.context, first.removed.begin);
    const uint32_t below = std::min(options_.context, old_lines_.view().size() - last.removed.end);
    hunks_.push_back({{first.removed.begin - above, last.removed.end + below},
                      {first.added.begin - above, last.added.end + below},
                      {},
                      rest.first(count)});
    rest = rest.subspan(count);
  }
}

// Each line is looked at once: a hunk with no heading since the previous hunk keeps that one's.
void TextDiff::find_headings() {
  const LineView lines = old_lines_.view();
  Bytes heading;
  uint32_t searched = 0;
  for (Hunk& hunk : hunks_) {
    uint32_t line = hunk.old_lines.begin;
    while (line > searched && !opens_definition(lines[line - 1])) --line;
    if (line > searched) heading = as_heading(lines[line - 1]);
    searched = hunk.old_lines.begin;
    hunk.heading = heading;
  }
}

}  // namespace branchly
