#pragma once

#include <algorithm>

#include "base/bytes.hpp"
#include "base/function_ref.hpp"
#include "base/interrupt.hpp"

namespace branchly {

using ByteSink = FunctionRef<void(Bytes)>;

// Bytes that can be read in any order, and need not fit in memory.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  virtual uint64_t size() const = 0;
  // The bytes from `offset`: at least `wanted` of them unless the source ends first, and perhaps more.
  // The view lasts until the next call.
  virtual Bytes window(uint64_t offset, size_t wanted) = 0;

  // Passes on the bytes from `offset` to `end`, which must not be past the size, in pieces.
  void copy(uint64_t offset, uint64_t end, ByteSink sink) {
    constexpr uint64_t kPiece = 256 << 10;
    while (offset < end) {
      check_interrupts();
      const size_t length = std::min(kPiece, end - offset);
      sink(window(offset, length).substr(0, length));
      offset += length;
    }
  }
};

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(Bytes bytes BRANCHLY_BORROWED) : bytes_(bytes) {}

  uint64_t size() const override { return bytes_.size(); }
  Bytes window(uint64_t offset, size_t /*wanted*/) override {
    return bytes_.substr(std::min(offset, size()));
  }

 private:
  Bytes bytes_;
};

}  // namespace branchly
