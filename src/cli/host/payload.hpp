#pragma once

#include <string>

#include "base/byte_source.hpp"
#include "cli/system/descriptor.hpp"

namespace branchly::cli::host {

// A request or a pack that waits its turn: in memory while it is small, and then in a nameless file under
// TMPDIR.
class Payload final : public ByteSource {
 public:
  explicit Payload(Bytes start = {}) { append(start); }

  void append(Bytes bytes);
  uint64_t size() const override { return size_; }
  Bytes window(uint64_t offset, size_t wanted) override;

 private:
  void write_out(Bytes bytes);

  uint64_t size_ = 0;
  // All of it, or once there is a file, the last window.
  std::string memory_;
  Descriptor file_;
};

}  // namespace branchly::cli::host
