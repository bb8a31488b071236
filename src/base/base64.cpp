#include "base/base64.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

constexpr Bytes kAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::string to_base64(Bytes bytes) {
  std::string text;
  text.reserve((bytes.size() + 2) / 3 * 4);
  for (size_t at = 0; at < bytes.size(); at += 3, check_interrupts()) {
    char group[3] = {};
    const size_t size = bytes.copy(group, sizeof group, at);
    const uint64_t bits = load_big_endian<3>(group);
    for (size_t digit = 0; digit < 4; ++digit)
      text += digit <= size ? kAlphabet[bits >> (18 - 6 * digit) & 63] : '=';
  }
  return text;
}

std::string from_mime_base64(Bytes text) {
  std::string bytes;
  uint32_t bits = 0;
  int count = 0;
  for (const char c : text) {
    check_interrupts();
    const size_t value = kAlphabet.find(c);
    if (value == Bytes::npos) continue;
    bits = bits << 6 | static_cast<uint32_t>(value);
    count += 6;
    if (count >= 8) bytes += static_cast<char>(bits >> (count -= 8));
  }
  return bytes;
}

}  // namespace branchly
