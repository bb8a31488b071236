#include "git/diff/lines.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <bit>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace branchly {
namespace {

// From this size on, a text's lines are counted first, so that its arrays need not grow by doubling.
constexpr size_t kLargeText = 4 << 20;
// Below this many bytes a line, the starts of all lines would take half as much memory as the text, or more.
constexpr size_t kShortLine = 8;

uint32_t end_of_line(Bytes text, uint32_t begin) {
  const size_t newline = text.find('\n', begin);
  return static_cast<uint32_t>(newline == Bytes::npos ? text.size() : newline + 1);
}

// The compiler does the inner loop many bytes at a time.
size_t count_newlines(Bytes text) {
  constexpr size_t kBlock = 128;
  size_t count = 0;
  for (; text.size() >= kBlock; text.remove_prefix(kBlock)) {
    check_interrupts();
    uint8_t in_block = 0;
    for (size_t at = 0; at < kBlock; ++at) in_block += text[at] == '\n' ? 1 : 0;
    count += in_block;
  }
  return count + std::count(text.begin(), text.end(), '\n');
}

size_t common_prefix_length(Bytes a, Bytes b) {
  const size_t most = std::min(a.size(), b.size());
  size_t length = 0;
  while (length + 256 <= most && std::memcmp(&a[length], &b[length], 256) == 0) length += 256;
  while (length + 8 <= most && std::memcmp(&a[length], &b[length], 8) == 0) length += 8;
  while (length < most && a[length] == b[length]) ++length;
  return length;
}

}  // namespace

bool is_binary(Bytes content) {
  constexpr size_t kSniffed = 8000;
  return content.size() > kMaxTextSize || content.substr(0, kSniffed).find('\0') != Bytes::npos;
}

uint32_t Lines::search_start(uint32_t line) const {
  check_interrupts();
  uint32_t start = starts_[line / kLinesPerSparseStart];
  for (line %= kLinesPerSparseStart; line > 0; --line) start = end_of_line(text_, start);
  return start;
}

void LineTable::clear() {
  entries_.clear();
  slots_.clear();
  room_ = 0;
  kept_.clear();
}

void LineTable::reserve(size_t lines) {
  if (lines <= room_) return;
  spare_slots_.assign(slots_.size() >= lines ? 2 * slots_.size() : std::bit_ceil(2 * lines), Slot());
  const size_t mask = spare_slots_.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.id == kNone) continue;
    size_t at = slot.hash & mask;
    while (spare_slots_[at].id != kNone) at = (at + 1) & mask;
    spare_slots_[at] = slot;
  }
  slots_.swap(spare_slots_);
  // A small table is kept half empty for speed. A large one may fill further, to save memory.
  room_ = slots_.size() * sizeof(Slot) <= kLargeText ? slots_.size() / 2 : slots_.size() / 4 * 3;
  if (spare_slots_.capacity() * sizeof(Slot) >= kLargeText) spare_slots_ = LineVector<Slot>();
}

void LineTable::start(Bytes text, Lines& into) {
  if (text.size() > kMaxTextSize) {
    throw Error(ErrorCode::limit, "text is too large to compare by line")
        .with("actual", text.size())
        .with("maximum", kMaxTextSize);
  }
  into.text_ = text;
  into.is_sparse_ = false;
  into.starts_.assign(1, 0);
  into.ids_.clear();
  if (text.size() < kLargeText) return;
  const size_t lines = count_newlines(text) + 1;
  into.is_sparse_ = text.size() < lines * kShortLine;
  into.starts_.reserve(1 + (into.is_sparse_ ? lines / Lines::kLinesPerSparseStart : lines));
  into.ids_.reserve(lines);
}

Bytes LineTable::keep(Bytes significant) {
  constexpr size_t kBlock = 16 << 10;
  if (kept_.empty() || kept_.back().capacity() - kept_.back().size() < significant.size())
    kept_.emplace_back().reserve(std::max(kBlock, significant.size()));
  std::string& block = kept_.back().append(significant);
  return Bytes(block).substr(block.size() - significant.size());
}

[[gnu::always_inline]] inline LineId LineTable::number_of(Bytes line) {
  check_interrupts();
  if (ignored_ != Whitespace::exact) [[unlikely]] {
    significant_part(line, ignored_, significant_);
    line = significant_;
  }

  if (entries_.size() >= room_) reserve(entries_.size() + 16);
  const auto hash = static_cast<uint32_t>(XXH3_64bits(line.data(), line.size()));
  const size_t mask = slots_.size() - 1;
  size_t at = hash & mask;
  for (; slots_[at].id != kNone; at = (at + 1) & mask) {
    if (slots_[at].hash != hash) continue;
    const Entry& entry = entries_[slots_[at].id];
    if (Bytes(entry.bytes, entry.size) == line) break;
  }
  if (slots_[at].id == kNone) {
    if (ignored_ != Whitespace::exact) line = keep(line);
    entries_.push_back({line.data(), static_cast<uint32_t>(line.size()), kNone});
    slots_[at] = {static_cast<LineId>(entries_.size() - 1), hash};
  }
  return slots_[at].id;
}

inline LineId LineTable::take_line(Lines& into) {
  const uint32_t begin = into.starts_.back();
  const uint32_t end = end_of_line(into.text_, begin);
  const LineId id = number_of({into.text_.data() + begin, end - begin});
  into.starts_.push_back(end);
  into.ids_.push_back(id);
  return id;
}

void LineTable::take_all_lines(Lines& into) {
  const Bytes text = into.text_;
  while (!into.is_sparse_ && into.starts_.back() < text.size()) take_line(into);
  for (uint32_t begin = into.starts_.back(); begin < text.size();) {
    const uint32_t end = end_of_line(text, begin);
    into.ids_.push_back(number_of({text.data() + begin, end - begin}));
    if (into.ids_.size() % Lines::kLinesPerSparseStart == 0) into.starts_.push_back(end);
    begin = end;
  }
}

void LineTable::split(Bytes text, Lines& into) {
  start(text, into);
  const size_t likely_lines = std::min<size_t>(text.size() / 32, 1 << 16);
  reserve(likely_lines);
  into.starts_.reserve(likely_lines);
  into.ids_.reserve(likely_lines);
  take_all_lines(into);
}

// Appends the whole lines of `from`, starting at `line`, with which the text of `into` goes on.
void LineTable::copy_shared_run(const Lines& from, uint32_t line, Lines& into) {
  const uint32_t source = from.starts_[line];
  const uint32_t target = into.starts_.back();
  const Bytes rest = into.text_.substr(target);
  const size_t last_newline =
      rest.substr(0, common_prefix_length(from.text_.substr(source), rest)).rfind('\n');
  if (last_newline == Bytes::npos) return;
  const auto first = from.starts_.begin() + line + 1;
  const auto last = std::upper_bound(first, from.starts_.end(), source + last_newline + 1);
  const auto added = into.starts_.insert(into.starts_.end(), first, last);
  std::for_each(added, into.starts_.end(), [&](uint32_t& start) { start += target - source; });
  into.ids_.insert(into.ids_.end(), from.ids_.begin() + line, from.ids_.begin() + line + (last - first));
}

void LineTable::split(Bytes text, Lines& into, const Lines& similar) {
  start(text, into);
  const auto count = static_cast<uint32_t>(similar.ids_.size());
  if (into.is_sparse_ || similar.is_sparse_) return take_all_lines(into);
  if (text.size() < kLargeText) {
    into.starts_.reserve(std::min<size_t>(count, text.size()) + 64);
    into.ids_.reserve(std::min<size_t>(count, text.size()) + 64);
  }
  for (uint32_t line = 0; line < count; ++line) entries_[similar.ids_[line]].position = line;
  copy_shared_run(similar, 0, into);
  while (into.starts_.back() < text.size()) {
    const LineId id = take_line(into);
    if (const uint32_t position = entries_[id].position; position < count) {
      copy_shared_run(similar, position + 1, into);
    }
  }
}

void drop_common_tail(Bytes& a, Bytes& b) {
  constexpr size_t kBlock = 1024;
  size_t tail = 0;
  while (tail + kBlock <= std::min(a.size(), b.size()) &&
         a.substr(a.size() - tail - kBlock, kBlock) == b.substr(b.size() - tail - kBlock, kBlock)) {
    tail += kBlock;
  }
  Bytes dropped = a.substr(a.size() - tail);
  take_until(dropped, '\n');
  a.remove_suffix(dropped.size());
  b.remove_suffix(dropped.size());
}

}  // namespace branchly
