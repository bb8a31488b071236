#include "git/pack/pages.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

// Entries are read once and cached as objects; the index and the graph are probed all over.
constexpr size_t kMostPinnedEntryPages = 512;
constexpr size_t kMostPinnedPages = 4096;
constexpr uint32_t kMostReadAhead = 32;

uint32_t page_of(uint64_t offset) { return static_cast<uint32_t>(offset / kPageSize); }

void check_length(Bytes page, uint32_t number, uint64_t part_size) {
  if (page.size() != std::min<uint64_t>(kPageSize, part_size - uint64_t{number} * kPageSize)) {
    fail_damaged("a page of a pack has the wrong length");
  }
}

}  // namespace

PartReader::PartReader(StorageAdapter& storage, ObjectCache& cache, const PackInfo& pack, PackPart part)
    : storage_(storage),
      cache_(cache),
      key_(pack.key),
      part_(part),
      size_(pack.part_sizes[static_cast<size_t>(part)]) {}

Bytes PartReader::page(uint32_t number) {
  current_ = {};
  if (misses_ >= pinned_.size() / 4 &&
      pinned_.size() < (part_ == PackPart::entries ? kMostPinnedEntryPages : kMostPinnedPages) &&
      pinned_.size() <= page_of(size_)) {
    pinned_ = std::vector<Pinned>(pinned_.empty() ? 8 : 8 * pinned_.size());
    misses_ = 0;
  }
  Pinned& pinned = pinned_[number & (pinned_.size() - 1)];
  if (pinned.number != number) {
    ++misses_;
    const auto key = ObjectCache::Key::page(key_, part_, number);
    const auto* cached = cache_.find(key);
    SharedBytes content = cached != nullptr ? cached->object.content : SharedBytes();
    if (!content)
      storage_.read_pages(key_, part_, number, 1, [&](Bytes page) { content = SharedBytes(page); });
    check_length(content.view(), number, size_);
    if (cached == nullptr) cache_.put(key, {{ObjectType::blob, content}});
    pinned = {number, std::move(content)};
  }
  current_offset_ = uint64_t{number} * kPageSize;
  return current_ = pinned.page.view();
}

Bytes PartReader::window(uint64_t offset, size_t wanted) {
  if (offset >= size_) return {};
  wanted = std::min<uint64_t>(wanted, size_ - offset);
  uint32_t number = page_of(offset);
  const Bytes first = page(number).substr(offset % kPageSize);
  if (first.size() >= wanted) return first;
  joined_ = first;
  while (joined_.size() < wanted) joined_ += page(++number).substr(0, wanted - joined_.size());
  return joined_;
}

const char* PartReader::fetch_record(uint64_t offset, size_t length) {
  if (offset > size_ || length > size_ - offset) fail_damaged("a pack refers to a place past its end");
  return window(offset, length).data();
}

Bytes PartScanner::window(uint64_t offset, size_t wanted) {
  if (offset >= size_) return {};
  const uint64_t end = offset + std::min<uint64_t>(std::max<size_t>(wanted, 1), size_ - offset);
  const uint64_t buffer_end = buffer_offset_ + buffer_.size();
  if (offset < buffer_offset_ || end > buffer_end) {
    const uint64_t start = uint64_t{page_of(offset)} * kPageSize;
    const bool continues = start >= buffer_offset_ && start <= buffer_end;
    read_ahead_ = continues ? std::min(2 * read_ahead_ + 1, kMostReadAhead) : 0;
    buffer_.erase(0, continues ? start - buffer_offset_ : buffer_.size());
    buffer_offset_ = start;
    uint32_t number = page_of(start + buffer_.size());
    const uint32_t last = std::min(page_of(end - 1) + read_ahead_, page_of(size_ - 1));
    storage_.read_pages(key_, part_, number, last + 1 - number, [&](Bytes page) {
      check_length(page, number++, size_);
      buffer_ += page;
    });
  }
  return Bytes(buffer_).substr(offset - buffer_offset_);
}

void PartWriter::append(Bytes bytes) {
  while (partial_.size() + bytes.size() >= kPageSize) {
    check_interrupts();
    Bytes page = bytes.substr(0, kPageSize - partial_.size());
    bytes.remove_prefix(page.size());
    if (!partial_.empty()) page = partial_.append(page);
    storage_.write_page(pack_.key, part_, pages_++, page);
    partial_.clear();
  }
  partial_ += bytes;
}

void PartWriter::finish() {
  if (!partial_.empty()) storage_.write_page(pack_.key, part_, pages_, partial_);
  pack_.part_sizes[static_cast<size_t>(part_)] = size();
}

}  // namespace branchly
