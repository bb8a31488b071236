// A text that is put together from pieces of three versions, so that it has one kind of line end and
// indentation.
#pragma once

#include <deque>

#include "data/merge/slot.hpp"

namespace branchly {

// Whichever changed, and ours if both did.
template <typename T>
const T& changed_one(const T& base, const T& ours, const T& theirs) {
  return ours == base ? theirs : ours;
}

struct Snippet {
  Bytes text;
  Side side = kOurs;
};

class Splicer {
 public:
  using Piece = Bytes (DataNode::*)() const;

  // A version with one line has no line end.
  Splicer(const Trio<Bytes>& line_ends, Side winner);

  // That piece from whichever side changed it.
  static Snippet pick(const Versions& versions, Piece piece);
  // The same for a piece that may hold comments. If both changed those they are merged, or else clash.
  Snippet merge(const Versions& versions, Piece piece);
  // For a piece of one side that has no place in the result. It clashes if that side changed more than its
  // blanks.
  void leave_out(const Versions& versions, Side side, Piece piece);
  bool has_comment_clash() const { return has_comment_clash_; }

  void append(const Snippet& snippet);
  void append_exactly(Bytes text) { text_ += text; }
  void indent(size_t columns) { text_.append(columns, ' '); }
  void begin_line();
  void set_final_line_end(bool wanted);
  bool at_line_start() const { return text_.empty() || text_.back() == '\n' || text_.back() == '\r'; }
  size_t column() const { return text_.size() - (text_.rfind('\n') + 1); }
  std::string take() { return std::move(text_); }

  // The columns by which each side's lines move to the right.
  Trio<int64_t> shift{};

 private:
  Trio<Bytes> line_ends_;
  Bytes line_end_;
  Side winner_;
  std::string text_;
  std::deque<std::string> merged_;
  bool has_comment_clash_ = false;
};

}  // namespace branchly
