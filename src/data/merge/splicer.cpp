#include "data/merge/splicer.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "git/text_merge/line_merge.hpp"

namespace branchly {
namespace {

// Shifting and padding can make a text longer than its versions together.
void check_spliced_size(size_t size) {
  constexpr Limit kSpliced{nullptr, "size of a file that is merged by key in bytes", 4 * kLargestDataFile};
  kSpliced.check(size);
}

std::string without_blanks(Bytes text) {
  std::string rest;
  significant_part(text, Whitespace::all, rest);
  return rest;
}

}  // namespace

Splicer::Splicer(const Trio<Bytes>& line_ends, Side winner)
    : line_ends_(line_ends),
      line_end_(changed_one(line_ends[kBase], line_ends[kOurs], line_ends[kTheirs])),
      winner_(winner) {
  for (const Bytes other : {line_ends[kOurs], line_ends[kTheirs], Bytes("\n")}) {
    if (line_end_.empty()) line_end_ = other;
  }
}

Snippet Splicer::pick(const Versions& versions, Piece piece) {
  const auto& [base, ours, theirs] = versions;
  if (ours == nullptr && theirs == nullptr) return {};
  const bool is_theirs =
      ours == nullptr || (theirs != nullptr && base != nullptr && (ours->*piece)() == (base->*piece)());
  return is_theirs ? Snippet{(theirs->*piece)(), kTheirs} : Snippet{(ours->*piece)(), kOurs};
}

Snippet Splicer::merge(const Versions& versions, Piece piece) {
  if (versions[kOurs] == nullptr || versions[kTheirs] == nullptr) return pick(versions, piece);
  const Trio<Bytes> texts = {versions[kBase] != nullptr ? (versions[kBase]->*piece)() : "",
                             (versions[kOurs]->*piece)(), (versions[kTheirs]->*piece)()};
  const auto& [base, ours, theirs] = texts;
  if (ours == theirs || theirs == base) return {ours, kOurs};
  if (ours == base && versions[kBase] != nullptr) return {theirs, kTheirs};
  const std::string words = without_blanks(base);
  if (without_blanks(theirs) == words || without_blanks(theirs) == without_blanks(ours)) return {ours, kOurs};
  if (without_blanks(ours) == words) return {theirs, kTheirs};
  // What both added is kept once, and so with one side's comments.
  if (versions[kBase] == nullptr) return {ours, kOurs};
  MergedText merged = LineMerger().merge(base, ours, theirs, {});
  if (merged.conflicts == 0) return {merged_.emplace_back(std::move(merged.text)), kOurs};
  has_comment_clash_ = true;
  return {texts[winner_], winner_};
}

void Splicer::leave_out(const Versions& versions, Side side, Piece piece) {
  if (versions[kBase] == nullptr) return;
  const std::string words = without_blanks((versions[side]->*piece)());
  has_comment_clash_ |= words.find('#') != Bytes::npos &&
                        words != without_blanks((versions[kBase]->*piece)()) &&
                        words != without_blanks((versions[opposite(side)]->*piece)());
}

void Splicer::append(const Snippet& snippet) {
  const int64_t columns = shift[snippet.side];
  const bool keeps_line_ends = line_ends_[snippet.side] == line_end_;
  if (columns == 0 && keeps_line_ends) return append_exactly(snippet.text);
  for (Bytes rest = snippet.text; !rest.empty();) {
    check_interrupts();
    check_spliced_size(text_.size());
    Bytes line = rest.substr(
        0, std::ranges::find_if(rest, [](char c) { return c == '\r' || c == '\n'; }) - rest.begin());
    rest.remove_prefix(line.size());
    if (at_line_start() && !line.empty()) {
      indent(std::max<int64_t>(columns, 0));
      for (int64_t left = -columns; left > 0 && take_prefix(line, " ");) --left;
    }
    const Bytes end = rest.substr(0, rest.starts_with("\r\n") ? 2 : 1);
    text_.append(line).append(keeps_line_ends || end.empty() ? end : line_end_);
    rest.remove_prefix(end.size());
  }
}

void Splicer::begin_line() {
  check_spliced_size(text_.size());
  if (!at_line_start()) text_ += line_end_;
}

void Splicer::set_final_line_end(bool wanted) {
  if (wanted) return begin_line();
  if (text_.ends_with('\n')) text_.pop_back();
  if (text_.ends_with('\r')) text_.pop_back();
}

}  // namespace branchly
