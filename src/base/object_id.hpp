// The names and kinds of Git objects.
#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

enum class ObjectFormat : uint8_t { sha1, sha256 };

constexpr size_t id_size(ObjectFormat format) { return format == ObjectFormat::sha1 ? 20 : 32; }
const char* format_name(ObjectFormat format);
std::optional<ObjectFormat> parse_format(Bytes name);

// The hint for someone who brings objects of this format to a repository of the other.
std::string conversion_advice(ObjectFormat brought);

// Numbered as in a pack.
enum class ObjectType : uint8_t { commit = 1, tree = 2, blob = 3, tag = 4 };

const char* type_name(ObjectType type);
std::optional<ObjectType> parse_type(Bytes name);

std::string to_hex(Bytes bytes);
// Digits of either case. Nothing if there is another character, or an odd number of them.
std::optional<std::string> from_hex(Bytes hex);

// A hash of either format. Default-constructed it is "no object", which converts to false.
class ObjectId {
 public:
  ObjectId() = default;
  // `raw` is at most 32 bytes.
  explicit ObjectId(Bytes raw) : size_(static_cast<uint8_t>(raw.size())) {
    // Constant lengths compile to a few moves.
    if (raw.size() == 20) {
      std::memcpy(bytes_.data(), raw.data(), 20);
    } else if (raw.size() == 32) {
      std::memcpy(bytes_.data(), raw.data(), 32);
    } else {
      size_ = static_cast<uint8_t>(raw.copy(bytes_.data(), bytes_.size()));
    }
  }
  // Nothing unless `hex` is a whole id of that format. Git's all-zero id gives "no object".
  static std::optional<ObjectId> parse(Bytes hex, ObjectFormat format);

  Bytes raw() const BRANCHLY_BORROWED { return {bytes_.data(), size_}; }
  std::string hex() const { return to_hex(raw()); }
  // "No object" is written as Git's all-zero id.
  std::string hex(ObjectFormat format) const { return *this ? hex() : std::string(2 * id_size(format), '0'); }
  // Seven digits, for messages.
  std::string brief() const { return hex().substr(0, 7); }

  // Mixes two words, so that ids ground to share a prefix do not share a bucket.
  uint64_t hash() const {
    uint64_t words[2];
    std::memcpy(words, bytes_.data(), sizeof words);
    const uint64_t mixed = (words[0] ^ words[1]) * 0x9e3779b97f4a7c15;
    return mixed ^ mixed >> 32;
  }

  explicit operator bool() const { return size_ != 0; }
  bool operator==(const ObjectId& other) const {
    return std::memcmp(bytes_.data(), other.bytes_.data(), bytes_.size()) == 0 && size_ == other.size_;
  }
  std::strong_ordering operator<=>(const ObjectId& other) const { return raw() <=> other.raw(); }

 private:
  std::array<char, 32> bytes_{};
  uint8_t size_ = 0;
};

}  // namespace branchly
