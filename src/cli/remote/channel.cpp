#include "cli/remote/channel.hpp"

#include <charconv>
#include <cstdio>
#include <system_error>

#include "base/error.hpp"

namespace branchly::cli::remote {
namespace {

constexpr size_t kHeaderSize = 4;

size_t payload_size(Bytes header) {
  size_t length = 0;
  const char* end = header.data() + header.size();
  if (header.size() != kHeaderSize || std::from_chars(header.data(), end, length, 16).ptr != end)
    fail_invalid("invalid packet length " + in_quotes(header));
  return length < kHeaderSize ? 0 : length - kHeaderSize;
}

}  // namespace

std::optional<std::string> read_command() {
  std::string line;
  for (int c = std::getchar(); c != '\n'; c = std::getchar()) {
    if (c == EOF) return std::nullopt;
    line += static_cast<char>(c);
  }
  return line;
}

bool read_bytes(std::string& to, size_t size) {
  const size_t start = to.size();
  to.resize(start + size);
  const size_t got = std::fread(to.data() + start, 1, size, stdin);
  if (std::ferror(stdin) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot read from git");
  to.resize(start + got);
  return got == size;
}

bool read_section(std::string& to) {
  const size_t start = to.size();
  while (read_bytes(to, kHeaderSize)) {
    const Bytes header = Bytes(to).substr(to.size() - kHeaderSize);
    if (header == kFlushPacket) return true;
    if (!read_bytes(to, payload_size(header))) break;
  }
  if (to.size() > start) fail_invalid("git hung up in the middle of a request");
  return false;
}

void send(Bytes bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() || std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write to git");
}

Bytes take_packet(Bytes& from) {
  const size_t size = payload_size(from.substr(0, kHeaderSize));
  const Bytes payload = from.substr(kHeaderSize, size);
  from.remove_prefix(kHeaderSize + payload.size());
  return payload;
}

}  // namespace branchly::cli::remote
