#include "api/results/jsonb_writer.hpp"

extern "C" {
#include <utils/jsonb.h>
}

namespace branchly::api {
namespace {

constexpr size_t kWord = sizeof(JEntry);
static_assert(JsonbWriter::kLargest == JENTRY_OFFLENMASK);

void store_word(char* to, uint32_t word) { std::memcpy(to, &word, kWord); }

// Most entries hold their value's length. One in each stride holds the offset of its end instead.
JEntry make_entry(uint32_t index, uint32_t type, size_t length, size_t end) {
  const bool has_offset = index % JB_OFFSET_STRIDE == 0;
  return type | (has_offset ? JENTRY_HAS_OFF : 0) | ((has_offset ? end : length) & JENTRY_OFFLENMASK);
}

}  // namespace

JsonbWriter::Keys::Keys(std::initializer_list<Bytes> names)
    : count_(static_cast<uint32_t>(names.size())), start_(kWord * (1 + 2 * names.size()), '\0') {
  store_word(start_.data(), JB_FOBJECT | count_);
  uint32_t index = 0;
  for (const Bytes name : names) {
    start_ += name;
    names_size_ += name.size();
    store_word(&start_[kWord * (1 + index)], make_entry(index, JENTRY_ISSTRING, name.size(), names_size_));
    ++index;
  }
}

void JsonbWriter::clear(size_t likely_size) {
  // The margin takes the value that passes the limit.
  likely_size = std::min(likely_size, kLargest + kLargest / 64);
  if (likely_size > buffer_.capacity()) {
    std::string().swap(buffer_);
    buffer_.reserve(likely_size);
  }
  size_ = 0;
  open_.clear();
  extend(VARHDRSZ);
}

inline char* JsonbWriter::extend(size_t size) {
  if (size_ + size > buffer_.size()) [[unlikely]] {
    const size_t roomy = buffer_.size() + buffer_.size() / 2 + 4096;
    buffer_.resize(std::max(size_ + size, std::min(roomy, buffer_.capacity())));
  }
  return &buffer_[std::exchange(size_, size_ + size)];
}

// The padding counts as part of the value that follows it.
inline char* JsonbWriter::extend_aligned(size_t size) {
  const size_t padding = INTALIGN(size_) - size_;
  char* start = extend(padding + size);
  store_word(start, 0);
  return start + padding;
}

inline void JsonbWriter::finish_value(uint32_t type, size_t start) {
  Container& parent = open_.back();
  const uint32_t index = parent.next_entry++;
  store_word(&buffer_[parent.entries + kWord * index],
             make_entry(index, type, size_ - start, size_ - parent.data_start));
}

void JsonbWriter::begin_array(uint32_t size) {
  const size_t start = size_;
  store_word(extend_aligned(kWord + kWord * size), JB_FARRAY | size);
  open_.push_back({start, size_ - kWord * size, size_, 0});
}

void JsonbWriter::begin_object(const Keys& keys) {
  const size_t start = size_;
  std::memcpy(extend_aligned(keys.start_.size()), keys.start_.data(), keys.start_.size());
  open_.push_back({start, size_ - keys.start_.size() + kWord, size_ - keys.names_size_, keys.count_});
}

void JsonbWriter::end() {
  const size_t start = open_.back().value_start;
  open_.pop_back();
  if (!open_.empty()) finish_value(JENTRY_ISCONTAINER, start);
}

void JsonbWriter::string(Bytes text) {
  const size_t start = size_;
  text.copy(extend(text.size()), text.size());
  finish_value(JENTRY_ISSTRING, start);
}

// A numeric in its short form: a word that holds the first digit's weight, then digits of base 10,000 down to
// the last that is not zero.
void JsonbWriter::number(uint32_t value) {
  constexpr uint16_t kShortForm = 0x8000;
  constexpr uint32_t kBase = 10'000;
  const size_t weight = value < kBase ? 0 : value < kBase * kBase ? 1 : 2;
  std::array<uint16_t, 4> words{static_cast<uint16_t>(kShortForm | weight)};
  size_t count = weight + 2;
  for (size_t at = count - 1; at > 0; --at, value /= kBase) words[at] = value % kBase;
  while (words[count - 1] == 0) --count;

  const size_t start = size_;
  char* numeric = extend_aligned(VARHDRSZ + sizeof words);
  std::memcpy(numeric + VARHDRSZ, words.data(), sizeof words);
  SET_VARSIZE(numeric, VARHDRSZ + count * sizeof(uint16_t));
  size_ -= (words.size() - count) * sizeof(uint16_t);
  finish_value(JENTRY_ISNUMERIC, start);
}

void JsonbWriter::boolean(bool value) {
  finish_value(value ? JENTRY_ISBOOL_TRUE : JENTRY_ISBOOL_FALSE, size_);
}

void JsonbWriter::null() { finish_value(JENTRY_ISNULL, size_); }

bool JsonbWriter::overflowed() const { return size_ > kLargest; }

pg::Cell JsonbWriter::cell() {
  SET_VARSIZE(buffer_.data(), size_);
  return pg::Cell::varlena(buffer_.data());
}

}  // namespace branchly::api
