#include "cli/host/payload.hpp"

namespace branchly::cli::host {

void Payload::append(Bytes bytes) {
  constexpr size_t kMostInMemory = 128 << 10;
  size_ += bytes.size();
  if (size_ <= kMostInMemory) {
    memory_ += bytes;
    return;
  }
  if (!file_) {
    file_ = nameless_file();
    write_out(memory_);
  }
  write_out(bytes);
}

void Payload::write_out(Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(file_.get(), bytes.data(), bytes.size());
    if (count <= 0) fail_system("cannot write to a temporary file");
    bytes.remove_prefix(count);
  }
}

Bytes Payload::window(uint64_t offset, size_t wanted) {
  offset = std::min(offset, size_);
  if (!file_) return Bytes(memory_).substr(offset);
  memory_.resize(std::min<uint64_t>(wanted, size_ - offset));
  if (pread(file_.get(), memory_.data(), memory_.size(), static_cast<off_t>(offset)) != std::ssize(memory_))
    fail_system("cannot read a temporary file");
  return memory_;
}

}  // namespace branchly::cli::host
