#include "git/blame/version_differ.hpp"

namespace branchly {
namespace {

constexpr uint64_t kMostTextBytes = 32 * kMegabyte;

// The lines that lie within the first `size` bytes, which end where a line does.
LineView leading_lines(LineView lines, size_t size) {
  uint32_t low = 0;
  for (uint32_t high = lines.size(); low < high;) {
    const uint32_t middle = low + (high - low) / 2;
    if (lines.slice(0, middle).bytes().size() < size) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return lines.slice(0, low);
}

}  // namespace

void VersionDiffer::split(FileVersion& version, const Lines* similar) {
  if (version.filling_ == filling_) return;
  const Bytes text =
      texts_.emplace_back(as_compared(store_.read(version.item_.id, ObjectType::blob), rules_)).view();
  text_bytes_ += text.size();
  split_.push_back(version.lines_ = std::make_shared<Lines>());
  version.filling_ = filling_;
  if (similar != nullptr) {
    differ_.table().split(text, *version.lines_, *similar);
  } else {
    differ_.table().split(text, *version.lines_);
  }
}

LineChanges VersionDiffer::diff(FileVersion& older, FileVersion& newer) {
  if (text_bytes_ > kMostTextBytes) {
    differ_.table().clear();
    for (const auto& split : std::exchange(split_, {})) {
      if (const auto lines = split.lock()) *lines = Lines();
    }
    texts_.clear();
    text_bytes_ = 0;
    ++filling_;
  }
  split(newer, older.filling_ == filling_ ? older.lines_.get() : nullptr);
  split(older, newer.lines_.get());
  const LineView old_lines = older.lines_->view();
  const LineView new_lines = newer.lines_->view();
  Bytes old_text = old_lines.bytes();
  Bytes new_text = new_lines.bytes();
  drop_common_tail(old_text, new_text);
  return differ_.diff(leading_lines(old_lines, old_text.size()), leading_lines(new_lines, new_text.size()));
}

}  // namespace branchly
