#include "git/protocol/packet.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

constexpr size_t kLongestSmallPacket = 1000;

}  // namespace

void fail_request(Bytes problem) { fail_invalid(concat("malformed Git request: ", problem)); }

ObjectId parse_request_id(Bytes hex, ObjectFormat format) {
  const auto id = ObjectId::parse(hex, format);
  if (!id) fail_request(concat(in_quotes(hex), " is not a ", format_name(format), " id"));
  return *id;
}

PacketReader::Kind PacketReader::next() {
  check_interrupts();
  const Bytes digits = source_.window(offset_, kPacketLengthSize).substr(0, kPacketLengthSize);
  if (digits.empty()) return Kind::end;
  const auto parsed = parse_packet_length(digits);
  if (!parsed) fail_request(in_quotes(digits) + " is no packet length");
  const size_t length = *parsed;
  if (length < kPacketLengthSize) {
    offset_ += kPacketLengthSize;
    return length == 0 ? Kind::flush : Kind::delimiter;
  }
  const Bytes packet = source_.window(offset_, length);
  if (packet.size() < length) fail_request("a packet is cut short");
  offset_ += length;
  line_ = packet.substr(kPacketLengthSize, length - kPacketLengthSize);
  if (line_.ends_with('\n')) line_.remove_suffix(1);
  return Kind::line;
}

bool PacketReader::next_line() {
  const Kind kind = next();
  if (kind != Kind::line && kind != Kind::flush) fail_request("a section does not end with a flush packet");
  return kind == Kind::line;
}

std::string one_line(Bytes text) {
  std::string line(text.substr(0, 4096));
  std::replace_if(
      line.begin(), line.end(), [](char c) { return static_cast<uint8_t>(c) < ' ' || c == 0x7f; }, ' ');
  return line;
}

void Sideband::append(std::string& out, char band, Bytes bytes) const {
  const size_t room = (size_ == Size::large ? kLongestPacket : kLongestSmallPacket) - kPacketLengthSize - 1;
  for (size_t at = 0; at < bytes.size() && size_ != Size::none; at += room) {
    const Bytes piece = bytes.substr(at, room);
    append_packet_length(out, piece.size() + 1);
    out.append(1, band).append(piece);
  }
}

void Sideband::append_data(std::string& out, Bytes data) const {
  if (size_ == Size::none) out += data;
  append(out, '\1', data);
}

void Sideband::append_keep_alive(std::string& out) const {
  if (size_ != Size::none) out += "0005\1";
}

void Sideband::append_end(std::string& out) const {
  if (size_ != Size::none) out += kFlush;
}

}  // namespace branchly
