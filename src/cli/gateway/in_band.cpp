#include "cli/gateway/in_band.hpp"

#include "base/object_id.hpp"

namespace branchly::cli::serve {
namespace {

std::string packet_of(Bytes lead, Bytes message) {
  // Within the smaller of the two sizes of side band.
  constexpr size_t kLongestMessage = 980;
  const std::string payload = concat(lead, message.substr(0, kLongestMessage), "\n");
  std::string length;
  append_big_endian<2>(length, payload.size() + 4);
  return to_hex(length) + payload;
}

}  // namespace

bool asks_for_side_band(Bytes start) {
  const Bytes head = start.substr(0, start.find("0000PACK"));
  return head.find("side-band") != Bytes::npos || head.find("command=fetch") != Bytes::npos;
}

std::string error_packet(Bytes message) { return packet_of("ERR ", message); }

std::string error_band(Bytes message) { return packet_of("\3", message) + "0000"; }

}  // namespace branchly::cli::serve
