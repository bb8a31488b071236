// How alike two files are, by Git's measure.
#pragma once

#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// The share of the larger file that the other has too, out of kIdentical.
using Similarity = uint32_t;
inline constexpr Similarity kIdentical = 60'000;

// As Git prints it.
constexpr uint32_t similarity_percent(Similarity similarity) { return similarity * 100 / kIdentical; }

// False if files of these sizes cannot be that similar.
bool sizes_allow(uint64_t a, uint64_t b, Similarity similarity);

// A file cut into lines of at most 64 bytes, and reduced to the bytes that fall under each hash.
class Fingerprint {
 public:
  // In text, CRLF is like LF.
  Fingerprint(Bytes content, bool is_text);

  Similarity similarity(const Fingerprint& other) const;
  size_t memory() const { return buckets_.size() * sizeof(Bucket); }

 private:
  struct Bucket {
    uint32_t hash;
    uint32_t bytes;
  };

  void fold();

  // Sorted by hash.
  std::vector<Bucket> buckets_;
  uint64_t size_;
};

}  // namespace branchly
