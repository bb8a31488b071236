// Texts as lines, numbered so that comparing two lines is comparing two integers.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "git/diff/line_vector.hpp"
#include "git/diff/text_rules.hpp"

namespace branchly {

// Equal within one LineTable for lines of equal bytes, the line end included, or that differ only in the
// white space that the table ignores.
using LineId = uint32_t;

// The largest text that can be split into lines.
inline constexpr size_t kMaxTextSize = size_t{1023} << 20;

// Whether a file is compared as a whole: it has a NUL near its start, or is too large for lines.
bool is_binary(Bytes content);
// The same, unless an attribute says which it is.
inline bool is_binary(Bytes content, std::optional<bool> is_text) {
  return is_text ? !*is_text : is_binary(content);
}

class LineView;

// The lines of one text, which it borrows. Filling it again reuses its memory.
class Lines {
 public:
  LineView view() const;

 private:
  friend class LineTable;
  friend class LineView;

  static constexpr uint32_t kLinesPerSparseStart = 8;

  // The line after the last starts at the end of the text.
  uint32_t start_of(uint32_t line) const { return is_sparse_ ? search_start(line) : starts_[line]; }
  uint32_t search_start(uint32_t line) const;

  Bytes text_;
  // Set for a large text of very short lines, of which `starts_` holds only every eighth.
  bool is_sparse_ = false;
  LineVector<uint32_t> starts_{0};
  // A diff reorders them while it runs, instead of copying them, and always puts them back.
  mutable LineVector<LineId> ids_;
};

// A borrowed run of lines.
class LineView {
 public:
  LineView(const Lines& lines, uint32_t begin, uint32_t end) : lines_(&lines), begin_(begin), end_(end) {}

  uint32_t size() const { return end_ - begin_; }
  std::span<LineId> ids() const { return std::span(lines_->ids_).subspan(begin_, size()); }
  // With its line end, which only a text's last line can lack.
  Bytes operator[](uint32_t line) const { return slice(line, line + 1).bytes(); }
  Bytes bytes() const {
    const uint32_t start = lines_->start_of(begin_);
    return {lines_->text_.data() + start, lines_->start_of(end_) - start};
  }
  LineView slice(uint32_t begin, uint32_t end) const { return {*lines_, begin_ + begin, begin_ + end}; }

 private:
  const Lines* lines_;
  uint32_t begin_;
  uint32_t end_;
};

inline LineView Lines::view() const { return {*this, 0, static_cast<uint32_t>(ids_.size())}; }

// Numbers the distinct lines of any number of texts, from 0. Each text must last until clear().
class LineTable {
 public:
  explicit LineTable(Whitespace ignored = Whitespace::exact) : ignored_(ignored) {}

  // Throws `limit` past kMaxTextSize.
  void split(Bytes text, Lines& into);
  // The same result, several times faster where `text` shares runs with `similar`, a text of this table.
  void split(Bytes text, Lines& into, const Lines& similar);

  size_t size() const { return entries_.size(); }
  // Forgets every line, and keeps the memory.
  void clear();

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Entry {
    const char* bytes;
    uint32_t size;
    // Where the line may be in the similar text. Only a guess: bytes are always compared.
    uint32_t position;
  };
  struct Slot {
    LineId id = kNone;
    uint32_t hash = 0;
  };

  static void start(Bytes text, Lines& into);
  static void copy_shared_run(const Lines& from, uint32_t line, Lines& into);
  void take_all_lines(Lines& into);
  LineId take_line(Lines& into);
  LineId number_of(Bytes line);
  Bytes keep(Bytes significant);
  void reserve(size_t lines);

  Whitespace ignored_;
  // Where white space is ignored: what counts of the line at hand, and the blocks that entries point into.
  std::string significant_;
  std::deque<std::string> kept_;
  LineVector<Entry> entries_;
  LineVector<Slot> slots_;
  LineVector<Slot> spare_slots_;
  // How many entries the slots may take.
  size_t room_ = 0;
};

// Shortens both texts by most of their common end, as Git does before a diff that shows no context, such
// as blame's. It can change where hunks fall.
void drop_common_tail(Bytes& a, Bytes& b);

}  // namespace branchly
