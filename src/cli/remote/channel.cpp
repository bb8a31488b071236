#include "cli/remote/channel.hpp"

#include <unistd.h>
#include <cstdio>
#include <system_error>

#include "base/error.hpp"
#include "base/packet_line.hpp"

namespace branchly::cli::remote {
namespace {

size_t payload_size(Bytes header) {
  const auto length = parse_packet_length(header);
  if (!length) fail_invalid("invalid packet length " + in_quotes(header));
  return *length < kPacketLengthSize ? 0 : *length - kPacketLengthSize;
}

// Read from git, and not yet taken.
Bytes unread;

bool read_bytes(std::string& to, size_t size) {
  while (size > 0) {
    const Bytes bytes = read_some();
    if (bytes.empty()) return false;
    const size_t taken = std::min(size, bytes.size());
    to.append(bytes.substr(0, taken));
    unread = bytes.substr(taken);
    size -= taken;
  }
  return true;
}

}  // namespace

Bytes read_some() {
  static char buffer[64 << 10];
  if (!unread.empty()) return std::exchange(unread, {});
  ssize_t size = 0;
  while ((size = read(STDIN_FILENO, buffer, sizeof buffer)) < 0) {
    if (errno != EINTR) throw std::system_error(errno, std::generic_category(), "cannot read from git");
  }
  return {buffer, static_cast<size_t>(size)};
}

std::optional<std::string> read_command() {
  std::string line;
  while (!line.ends_with('\n')) {
    if (!read_bytes(line, 1)) return std::nullopt;
  }
  line.pop_back();
  return line;
}

bool read_section(std::string& to) {
  const size_t start = to.size();
  while (read_bytes(to, kPacketLengthSize)) {
    const Bytes header = Bytes(to).substr(to.size() - kPacketLengthSize);
    if (header == kFlush) return true;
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
  const size_t size = payload_size(from.substr(0, kPacketLengthSize));
  const Bytes payload = from.substr(kPacketLengthSize, size);
  from.remove_prefix(kPacketLengthSize + payload.size());
  return payload;
}

}  // namespace branchly::cli::remote
