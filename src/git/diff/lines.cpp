#include "git/diff/lines.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <bit>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace branchly {
namespace {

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

void LineTable::clear() {
  entries_.clear();
  slots_.clear();
  significant_.clear();
}

void LineTable::reserve(size_t lines) {
  if (2 * lines <= slots_.size()) return;
  spare_slots_.assign(std::bit_ceil(2 * lines), Slot());
  const size_t mask = spare_slots_.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.id == kNone) continue;
    size_t at = slot.hash & mask;
    while (spare_slots_[at].id != kNone) at = (at + 1) & mask;
    spare_slots_[at] = slot;
  }
  slots_.swap(spare_slots_);
}

void LineTable::start(Bytes text, Lines& into) {
  if (text.size() > kMaxTextSize) {
    throw Error(ErrorCode::limit, "text is too large to compare by line")
        .with("actual", text.size())
        .with("maximum", kMaxTextSize);
  }
  into.text_ = text;
  into.starts_.assign(1, 0);
  into.ids_.clear();
}

inline LineId LineTable::take_line(Lines& into) {
  check_interrupts();
  const uint32_t begin = into.starts_.back();
  const size_t newline = into.text_.find('\n', begin);
  const auto end = static_cast<uint32_t>(newline == Bytes::npos ? into.text_.size() : newline + 1);
  Bytes line(into.text_.data() + begin, end - begin);
  if (ignored_ != Whitespace::exact) [[unlikely]] {
    significant_.resize(entries_.size() + 1);
    significant_part(line, ignored_, significant_.back());
    line = significant_.back();
  }

  if (2 * entries_.size() >= slots_.size()) reserve(entries_.size() + 16);
  const auto hash = static_cast<uint32_t>(XXH3_64bits(line.data(), line.size()));
  const size_t mask = slots_.size() - 1;
  size_t at = hash & mask;
  for (; slots_[at].id != kNone; at = (at + 1) & mask) {
    if (slots_[at].hash != hash) continue;
    const Entry& entry = entries_[slots_[at].id];
    if (Bytes(entry.bytes, entry.size) == line) break;
  }
  if (slots_[at].id == kNone) {
    entries_.push_back({line.data(), static_cast<uint32_t>(line.size()), kNone});
    slots_[at] = {static_cast<LineId>(entries_.size() - 1), hash};
  }
  into.starts_.push_back(end);
  into.ids_.push_back(slots_[at].id);
  return slots_[at].id;
}

void LineTable::split(Bytes text, Lines& into) {
  start(text, into);
  const size_t likely_lines = std::min<size_t>(text.size() / 32, 1 << 16);
  reserve(likely_lines);
  into.starts_.reserve(likely_lines);
  into.ids_.reserve(likely_lines);
  while (into.starts_.back() < text.size()) take_line(into);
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
  into.starts_.reserve(count + 64);
  into.ids_.reserve(count + 64);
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
