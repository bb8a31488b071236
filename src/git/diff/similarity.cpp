#include "git/diff/similarity.hpp"

#include <algorithm>
#include <bit>

#include "base/interrupt.hpp"

namespace branchly {
namespace {

// Pieces whose hashes collide count as shared, so only Git's own hash gives Git's scores.
constexpr uint32_t kHashes = 107'927;
constexpr uint32_t kLongestPiece = 64;

class PieceHash {
 public:
  void add(uint8_t byte) {
    state_ = std::rotl(state_, 7);
    state_ = (state_ & ~uint64_t{UINT32_MAX}) | static_cast<uint32_t>(state_ + byte);
  }
  uint32_t value() const { return static_cast<uint32_t>(state_ + (state_ >> 32) * 97) % kHashes; }

 private:
  uint64_t state_ = 0;
};

}  // namespace

bool sizes_allow(uint64_t a, uint64_t b, Similarity similarity) {
  return std::min(a, b) * kIdentical >= std::max(a, b) * similarity;
}

// As in Git 2.39, a last piece that is short and has no newline counts for nothing.
Fingerprint::Fingerprint(Bytes content, bool is_text) : size_(content.size()) {
  buckets_.reserve(std::min<size_t>(content.size() / 16, kHashes));
  while (true) {
    // A CR before the newline is not counted, so that newline may stand one byte further on.
    const size_t newline = content.substr(0, kLongestPiece + 1).find('\n');
    const bool has_cr = is_text && newline != Bytes::npos && newline > 0 && content[newline - 1] == '\r';
    const bool ends_line = newline != Bytes::npos && (has_cr || newline < kLongestPiece);
    if (!ends_line && content.size() < kLongestPiece) break;
    check_interrupts();
    const Bytes piece = content.substr(0, ends_line ? newline - (has_cr ? 1 : 0) : kLongestPiece);
    PieceHash hash;
    for (const char byte : piece) hash.add(static_cast<uint8_t>(byte));
    if (ends_line) hash.add('\n');
    buckets_.push_back({hash.value(), static_cast<uint32_t>(piece.size() + (ends_line ? 1 : 0))});
    if (buckets_.size() == size_t{8} * kHashes) fold();
    content.remove_prefix(ends_line ? newline + 1 : kLongestPiece);
  }
  fold();
  buckets_.shrink_to_fit();
}

// Sorts by the 17 bits of the hash, in two counting passes, and adds up equal hashes.
void Fingerprint::fold() {
  constexpr uint32_t kDigitBits = 9;
  constexpr uint32_t kDigits = 1 << kDigitBits;
  std::vector<Bucket> sorted(buckets_.size());
  for (const uint32_t shift : {0U, kDigitBits}) {
    uint32_t places[kDigits + 1] = {};
    for (const Bucket& bucket : buckets_) ++places[(bucket.hash >> shift) % kDigits + 1];
    for (uint32_t digit = 1; digit < kDigits; ++digit) places[digit] += places[digit - 1];
    for (const Bucket& bucket : buckets_) sorted[places[(bucket.hash >> shift) % kDigits]++] = bucket;
    buckets_.swap(sorted);
  }
  size_t kept = 0;
  for (const Bucket bucket : buckets_) {
    if (kept > 0 && buckets_[kept - 1].hash == bucket.hash) {
      buckets_[kept - 1].bytes += bucket.bytes;
    } else {
      buckets_[kept++] = bucket;
    }
  }
  buckets_.resize(kept);
}

Similarity Fingerprint::similarity(const Fingerprint& other) const {
  uint64_t shared = 0;
  for (size_t i = 0, j = 0; i < buckets_.size() && j < other.buckets_.size();) {
    const Bucket mine = buckets_[i];
    const Bucket theirs = other.buckets_[j];
    shared += mine.hash == theirs.hash ? std::min(mine.bytes, theirs.bytes) : 0;
    i += mine.hash <= theirs.hash ? 1 : 0;
    j += mine.hash >= theirs.hash ? 1 : 0;
  }
  return shared == 0 ? 0 : static_cast<Similarity>(shared * kIdentical / std::max(size_, other.size_));
}

}  // namespace branchly
