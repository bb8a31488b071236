// Git's deltas: instructions that build one object from pieces of another.
#pragma once

#include <optional>
#include <vector>

#include "base/byte_source.hpp"

namespace branchly {

// Enough of a delta's start to hold both of its sizes.
inline constexpr size_t kLongestDeltaHeader = 18;

// The size of the object that a delta builds. Throws `invalid`.
uint64_t delta_result_size(Bytes delta);

// Throws `invalid` if the delta does not fit the base. The caller bounds the result's size first.
SharedBytes apply_delta(Bytes base, Bytes delta);

// The same for the delta of `size` bytes that is deflated at `offset`. A large one is never held whole.
SharedBytes apply_deflated_delta(Bytes base, ByteSource& pack, uint64_t offset, uint64_t limit, size_t size);

// For two versions of one file, whose common start and end need no index. Nothing if it would be longer than
// `longest`.
std::optional<std::string> make_delta(Bytes base, Bytes target, size_t longest);

// Makes deltas against one base, which must outlive it and be smaller than 4 GB.
class DeltaEncoder {
 public:
  explicit DeltaEncoder(Bytes base BRANCHLY_BORROWED);

  // Whether a few samples of `target` occur in the base. It costs far less than a failing encode.
  bool resembles(Bytes target) const;
  // Nothing if the delta would be longer than `longest`.
  std::optional<std::string> encode(Bytes target, size_t longest) const;

  // The instructions alone, for a base that lies at `origin` in a larger one. False if `delta` grows past
  // `longest`.
  bool append_instructions(std::string& delta, Bytes target, size_t origin, size_t longest) const;

 private:
  struct Match {
    size_t offset = 0;
    size_t length = 0;
  };

  size_t bucket_of(const char* block) const;
  Match longest_match(Bytes target) const;

  Bytes base_;
  unsigned shift_;
  // Chains of blocks with one hash. Blocks are numbered from 1, and 0 ends a chain.
  std::vector<uint32_t> first_;
  std::vector<uint32_t> next_;
};

}  // namespace branchly
