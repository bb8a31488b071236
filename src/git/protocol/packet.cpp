#include "git/protocol/packet.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

constexpr size_t kLengthSize = 4;
constexpr size_t kLongestPacket = 65520;
constexpr size_t kLongestSmallPacket = 1000;

void append_length(std::string& out, size_t payload) {
  std::string length;
  append_big_endian<2>(length, payload + kLengthSize);
  out += to_hex(length);
}

}  // namespace

void fail_request(Bytes problem) { fail_invalid(concat("malformed Git request: ", problem)); }

ObjectId parse_request_id(Bytes hex, ObjectFormat format) {
  const auto id = ObjectId::parse(hex, format);
  if (!id) fail_request(concat(in_quotes(hex), " is not a ", format_name(format), " id"));
  return *id;
}

PacketReader::Kind PacketReader::next() {
  check_interrupts();
  const Bytes digits = source_.window(offset_, kLengthSize).substr(0, kLengthSize);
  if (digits.empty()) return Kind::end;
  const std::string raw = from_hex(digits).value_or("");
  const size_t length = raw.size() == 2 ? load_big_endian<2>(raw.data()) : SIZE_MAX;
  if (length == 2 || length == 3 || length > kLongestPacket)
    fail_request(in_quotes(digits) + " is no packet length");
  if (length < kLengthSize) {
    offset_ += kLengthSize;
    return length == 0 ? Kind::flush : Kind::delimiter;
  }
  const Bytes packet = source_.window(offset_, length);
  if (packet.size() < length) fail_request("a packet is cut short");
  offset_ += length;
  line_ = packet.substr(kLengthSize, length - kLengthSize);
  if (line_.ends_with('\n')) line_.remove_suffix(1);
  return Kind::line;
}

bool PacketReader::next_line() {
  const Kind kind = next();
  if (kind != Kind::line && kind != Kind::flush) fail_request("a section does not end with a flush packet");
  return kind == Kind::line;
}

void append_line(std::string& out, Bytes line) {
  line = line.substr(0, kLongestPacket - kLengthSize - 1);
  append_length(out, line.size() + 1);
  out.append(line) += '\n';
}

std::string one_line(Bytes text) {
  std::string line(text.substr(0, 4096));
  std::replace_if(
      line.begin(), line.end(), [](char c) { return static_cast<uint8_t>(c) < ' ' || c == 0x7f; }, ' ');
  return line;
}

void Sideband::append(std::string& out, char band, Bytes bytes) const {
  const size_t room = (size_ == Size::large ? kLongestPacket : kLongestSmallPacket) - kLengthSize - 1;
  for (size_t at = 0; at < bytes.size() && size_ != Size::none; at += room) {
    const Bytes piece = bytes.substr(at, room);
    append_length(out, piece.size() + 1);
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
