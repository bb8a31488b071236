#include "git/patch/binary_patch.hpp"

#include <array>
#include "base/interrupt.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/delta.hpp"

namespace branchly {
namespace {

// Each line has a letter that counts its bytes, then five digits for each four of them.
constexpr Bytes kBase85Digits =
    "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
constexpr Bytes kCounts = kBase85Digits.substr(10, 52);

void append_base85_lines(std::string& to, Bytes data) {
  while (!data.empty()) {
    check_interrupts();
    char padded[kCounts.size()] = {};
    const size_t size = data.copy(padded, sizeof padded);
    data.remove_prefix(size);
    to += kCounts[size - 1];
    for (size_t at = 0; at < size; at += 4) {
      char group[5];
      uint32_t value = load_u32(padded + at);
      for (size_t digit = sizeof group; digit-- > 0; value /= kBase85Digits.size())
        group[digit] = kBase85Digits[value % kBase85Digits.size()];
      to.append(group, sizeof group);
    }
    to += '\n';
  }
}

// A delta is used only where it clearly pays, which saves compressing both forms to compare them.
void append_direction(std::string& to, Bytes from, Bytes result) {
  std::optional<std::string> delta;
  if (!from.empty() && !result.empty()) delta = DeltaEncoder(from).encode(result, result.size() / 2);
  const Bytes payload = delta ? *delta : result;
  std::string deflated;
  append_deflated(deflated, payload);
  to += concat(delta ? "delta " : "literal ", std::to_string(payload.size()), "\n");
  append_base85_lines(to, deflated);
  to += '\n';
}

}  // namespace

void append_binary_patch(std::string& to, Bytes old_content, Bytes new_content) {
  to += "GIT binary patch\n";
  append_direction(to, old_content, new_content);
  append_direction(to, new_content, old_content);
}

bool decode_base85_line(Bytes line, std::string& to) {
  static constexpr auto kValues = [] {
    std::array<uint8_t, 256> values{};
    values.fill(UINT8_MAX);
    for (size_t i = 0; i < kBase85Digits.size(); ++i)
      values[static_cast<uint8_t>(kBase85Digits[i])] = static_cast<uint8_t>(i);
    return values;
  }();
  const size_t size = line.empty() ? 0 : kCounts.find(line.front()) + 1;
  if (size == 0 || line.size() != 1 + (size + 3) / 4 * 5) return false;
  const size_t end = to.size() + size;
  for (line.remove_prefix(1); !line.empty(); line.remove_prefix(5)) {
    uint64_t value = 0;
    for (size_t i = 0; i < 5; ++i) {
      if (kValues[byte_at(line, i)] == UINT8_MAX) return false;
      value = value * kBase85Digits.size() + kValues[byte_at(line, i)];
    }
    if (value > UINT32_MAX) return false;
    append_big_endian<4>(to, value);
  }
  to.resize(end);
  return true;
}

}  // namespace branchly
