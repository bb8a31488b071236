// Writing Git's pkt-line framing, for a server or a client.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

inline constexpr Bytes kFlush = "0000";
inline constexpr Bytes kDelimiter = "0001";
inline constexpr Bytes kAgent = "agent=branchly";
inline constexpr size_t kPacketLengthSize = 4;
inline constexpr size_t kLongestPacket = 65520;

void append_packet_length(std::string& out, size_t payload);
// Adds the final newline.
void append_line(std::string& out, Bytes line);
// What those four digits say: the whole packet's length, or 0 for a flush and 1 for a delimiter. Returns
// nullopt for any other.
std::optional<size_t> parse_packet_length(Bytes digits);

}  // namespace branchly
