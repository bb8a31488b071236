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
  // A file that is there already, to be read only.
  Payload(Descriptor file, uint64_t size) : size_(size), file_(std::move(file)) {}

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
