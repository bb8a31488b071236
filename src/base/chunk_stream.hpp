#pragma once

#include <memory>
#include <string>

#include "base/byte_source.hpp"

namespace branchly {

// Output of any size, produced as it is asked for.
class ChunkStream {
 public:
  virtual ~ChunkStream() = default;

  // Appends the next chunk, which may be empty. False once there are no more.
  virtual bool next(std::string& out) = 0;
};

struct ByteRange {
  // The part of it that lies within that many bytes.
  ByteRange within(uint64_t size) const {
    const uint64_t from = std::min(start, size);
    return {from, std::min(length, size - from)};
  }

  uint64_t start = 0;
  uint64_t length = UINT64_MAX;
};

std::unique_ptr<ChunkStream> chunks_of(std::unique_ptr<ByteSource> source, ByteRange range);
// What comes before the range is made, and dropped.
std::unique_ptr<ChunkStream> slice_of(std::unique_ptr<ChunkStream> whole, ByteRange range);

}  // namespace branchly
