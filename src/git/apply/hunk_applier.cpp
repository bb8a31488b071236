#include "git/apply/hunk_applier.hpp"

#include <map>

namespace branchly {
namespace {

enum class Likeness : uint8_t { exactly, but_for_line_ends };

// Without context, a hunk says nothing of the file's ends. One at the first line is taken for the whole of a
// short file, as in Git.
bool was_made_without_context(std::span<const PatchHunk> hunks) {
  if (std::any_of(hunks.begin(), hunks.end(), [](const PatchHunk& hunk) { return hunk.context_lines > 0; }))
    return false;
  return hunks.size() != 1 || hunks[0].old_start.value_or(0) > 1 || hunks[0].new_start > 1;
}

// Finds every hunk's place in the unchanged text, and then writes the result in one pass.
class HunkApplier {
 public:
  HunkApplier(Bytes text, std::span<const PatchHunk> hunks, Bytes path, Leniency leniency)
      : text_(text),
        hunks_(hunks),
        path_(path),
        leniency_(leniency),
        is_unanchored_(was_made_without_context(hunks)) {}

  std::string run() {
    for (const PatchHunk& hunk : hunks_) {
      auto place = find(hunk, Likeness::exactly);
      if (!place && leniency_.line_ends) place = find(hunk, Likeness::but_for_line_ends);
      if (!place) fail_absent(hunk);
      previous_end_ = place->end;
      taken_.emplace(std::pair(place->begin, place->end), *place);
    }
    size_t copied = 0;
    for (const auto& [range, place] : taken_) {
      append(text_.substr(copied, place.begin - copied));
      write(place);
      copied = place.end;
    }
    append(text_.substr(copied));
    return std::move(result_);
  }

 private:
  // Offsets of the starts of lines.
  struct Place {
    size_t begin;
    size_t end;
    const PatchHunk* hunk;
    Likeness match;
  };

  size_t line_after(size_t offset) const { return std::min(text_.find('\n', offset), text_.size() - 1) + 1; }
  size_t line_before(size_t offset) const { return offset < 2 ? 0 : text_.rfind('\n', offset - 2) + 1; }

  // Hunks mostly come in order, so this goes on from the last line that was sought.
  size_t seek(uint64_t line) {
    for (; line_ < line && offset_ < text_.size(); ++line_, check_interrupts()) offset_ = line_after(offset_);
    for (; line_ > line; --line_, check_interrupts()) offset_ = line_before(offset_);
    return offset_;
  }

  bool is_free(size_t begin, size_t end) const {
    const auto next = taken_.lower_bound({begin, end});
    return (next == taken_.end() || next->second.begin >= end) &&
           (next == taken_.begin() || std::prev(next)->second.end <= begin);
  }

  std::optional<Place> fit(const PatchHunk& hunk, size_t begin, Likeness match) const {
    Bytes rest = text_.substr(begin);
    for (Bytes body = hunk.body; !body.empty();) {
      check_interrupts();
      const SignedLine wanted = take_hunk_line(body);
      if (wanted.sign == '+') continue;
      const Bytes line = take_whole_line(rest);
      if (line.empty() ||
          (match == Likeness::exactly ? line != wanted.text
                                      : without_line_end(line) != without_line_end(wanted.text)))
        return std::nullopt;
    }
    const size_t end = text_.size() - rest.size();
    return is_free(begin, end) ? std::optional(Place{begin, end, &hunk, match}) : std::nullopt;
  }

  std::optional<Place> nearest(const PatchHunk& hunk, uint64_t start, Likeness match) {
    const bool at_end = !is_unanchored_ && !hunk.ends_with_context;
    if (!is_unanchored_ && start <= 1) {
      const auto place = fit(hunk, 0, match);
      return place && (!at_end || place->end == text_.size()) ? place : std::nullopt;
    }
    if (at_end) {
      size_t begin = text_.size();
      for (uint64_t count = 0; count < hunk.old_lines; ++count) begin = line_before(begin);
      return fit(hunk, begin, match);
    }
    size_t later = seek(hunk.old_lines == 0 || start == 0 ? start : start - 1);
    size_t earlier = later;
    auto place = fit(hunk, later, match);
    while (!place && (earlier > 0 || later < text_.size())) {
      if (later < text_.size()) place = fit(hunk, later = line_after(later), match);
      if (!place && earlier > 0) place = fit(hunk, earlier = line_before(earlier), match);
    }
    return place;
  }

  std::optional<Place> only_place_from(size_t offset, const PatchHunk& hunk, Likeness match) const {
    std::optional<Place> only;
    for (bool more = true; more; offset = line_after(offset)) {
      more = offset < text_.size();
      const auto place = fit(hunk, offset, match);
      if (place && only) fail(hunk, "fits in more than one place", "Give it more lines of context.");
      if (place) only = place;
    }
    return only;
  }

  std::optional<Place> find(const PatchHunk& hunk, Likeness match) {
    auto place = hunk.old_start ? nearest(hunk, *hunk.old_start, match) : std::nullopt;
    if (place || !leniency_.places) return place;
    place = only_place_from(previous_end_, hunk, match);
    return place ? place : only_place_from(0, hunk, match);
  }

  Bytes line_end_at(size_t offset) const {
    const size_t after = text_.find('\n', offset);
    const size_t end = after != Bytes::npos ? after : text_.rfind('\n');
    return end != Bytes::npos && end > 0 && text_[end - 1] == '\r' ? "\r\n" : "\n";
  }

  // A last line that has no end gets one when more follows it.
  void append(Bytes lines) {
    if (!lines.empty() && !result_.empty() && !result_.ends_with('\n')) result_ += line_end_at(text_.size());
    result_ += lines;
  }

  void write(const Place& place) {
    const Bytes line_end = place.match == Likeness::exactly ? "" : line_end_at(place.begin);
    Bytes old_lines = text_.substr(place.begin);
    bool misses_open_end = false;
    for (Bytes body = place.hunk->body; !body.empty(); check_interrupts()) {
      const SignedLine line = take_hunk_line(body);
      if (line.sign != '+') {
        const Bytes old_line = take_whole_line(old_lines);
        misses_open_end = line.text.ends_with('\n') && !old_line.ends_with('\n');
        if (line.sign == ' ') append(old_line);
      } else if (line_end.empty() || !line.text.ends_with('\n')) {
        append(line.text);
      } else {
        append(concat(without_line_end(line.text), line_end));
      }
    }
    // The file had no final line end, and the patch does not say that it is to get one.
    if (misses_open_end) result_.erase(without_line_end(result_).size());
  }

  [[noreturn]] void fail_absent(const PatchHunk& hunk) {
    if (!leniency_.line_ends && find(hunk, Likeness::but_for_line_ends))
      fail(hunk, "has other line ends than the file", "With recount => true, it takes the file's.");
    fail(hunk, "does not match the file",
         "Read the file again, or pass as base the commit that the patch was made from. A handwritten patch "
         "may need recount => true.");
  }

  [[noreturn]] void fail(const PatchHunk& hunk, Bytes problem, Bytes hint) const {
    const auto number = static_cast<uint64_t>(&hunk - hunks_.data()) + 1;
    throw Error(ErrorCode::conflict, concat("hunk ", std::to_string(number), " of ", in_quotes(path_), ", ",
                                            in_quotes(hunk.header), ", ", problem))
        .with("path", path_)
        .with("hunk", number)
        .with("line", hunk.line)
        .hint(std::string(hint));
  }

  Bytes text_;
  std::span<const PatchHunk> hunks_;
  Bytes path_;
  Leniency leniency_;
  bool is_unanchored_;
  uint64_t line_ = 0;
  size_t offset_ = 0;
  size_t previous_end_ = 0;
  std::multimap<std::pair<size_t, size_t>, Place> taken_;
  std::string result_;
};

}  // namespace

std::string apply_hunks(Bytes text, std::span<const PatchHunk> hunks, Bytes path, Leniency leniency) {
  return HunkApplier(text, hunks, path, leniency).run();
}

}  // namespace branchly
