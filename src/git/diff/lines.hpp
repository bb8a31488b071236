// Texts as lines, numbered so that comparing two lines is comparing two integers.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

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

// A borrowed run of lines.
class LineView {
 public:
  LineView(const char* text, const uint32_t* starts, std::span<const LineId> ids)
      : text_(text), starts_(starts), ids_(ids) {}

  uint32_t size() const { return static_cast<uint32_t>(ids_.size()); }
  std::span<const LineId> ids() const { return ids_; }
  // With its line end, which only a text's last line can lack.
  Bytes operator[](uint32_t line) const { return slice(line, line + 1).bytes(); }
  Bytes bytes() const { return {text_ + starts_[0], starts_[size()] - starts_[0]}; }
  LineView slice(uint32_t begin, uint32_t end) const {
    return {text_, starts_ + begin, ids_.subspan(begin, end - begin)};
  }

 private:
  const char* text_;
  const uint32_t* starts_;
  std::span<const LineId> ids_;
};

// The lines of one text, which it borrows. Filling it again reuses its memory.
class Lines {
 public:
  LineView view() const { return {text_.data(), starts_.data(), ids_}; }

 private:
  friend class LineTable;

  Bytes text_;
  // One more than there are lines.
  std::vector<uint32_t> starts_{0};
  std::vector<LineId> ids_;
};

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
  LineId take_line(Lines& into);
  void reserve(size_t lines);

  Whitespace ignored_;
  // Where white space is ignored, entries point here. The last is the line at hand.
  std::deque<std::string> significant_;
  std::vector<Entry> entries_;
  std::vector<Slot> slots_;
  std::vector<Slot> spare_slots_;
};

// Shortens both texts by most of their common end, as Git does before a diff that shows no context, such
// as blame's. It can change where hunks fall.
void drop_common_tail(Bytes& a, Bytes& b);

}  // namespace branchly
