#include "base/packet_line.hpp"

#include "base/object_id.hpp"

namespace branchly {

void append_packet_length(std::string& out, size_t payload) {
  std::string length;
  append_big_endian<2>(length, payload + kPacketLengthSize);
  out += to_hex(length);
}

void append_line(std::string& out, Bytes line) {
  line = line.substr(0, kLongestPacket - kPacketLengthSize - 1);
  append_packet_length(out, line.size() + 1);
  out.append(line) += '\n';
}

std::optional<size_t> parse_packet_length(Bytes digits) {
  const std::string raw = from_hex(digits).value_or("");
  const size_t length = raw.size() == 2 ? load_big_endian<2>(raw.data()) : SIZE_MAX;
  return length == 2 || length == 3 || length > kLongestPacket ? std::nullopt : std::optional(length);
}

}  // namespace branchly
