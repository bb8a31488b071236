#include "base/object_id.hpp"

namespace branchly {
namespace {

constexpr auto kDigitValues = [] {
  std::array<uint8_t, 256> values{};
  values.fill(0xff);
  for (uint8_t i = 0; i < 16; ++i) {
    values[static_cast<uint8_t>("0123456789abcdef"[i])] = i;
    values[static_cast<uint8_t>("0123456789ABCDEF"[i])] = i;
  }
  return values;
}();

bool decode_hex(Bytes hex, char* to) {
  unsigned seen = 0;
  for (size_t i = 0; i < hex.size() / 2; ++i) {
    const unsigned high = kDigitValues[byte_at(hex, 2 * i)];
    const unsigned low = kDigitValues[byte_at(hex, 2 * i + 1)];
    seen |= high | low;
    to[i] = static_cast<char>(high << 4 | low);
  }
  return seen < 16;
}

}  // namespace

const char* format_name(ObjectFormat format) { return format == ObjectFormat::sha1 ? "sha1" : "sha256"; }

std::optional<ObjectFormat> parse_format(Bytes name) {
  if (name == "sha1") return ObjectFormat::sha1;
  if (name == "sha256") return ObjectFormat::sha256;
  return std::nullopt;
}

const char* type_name(ObjectType type) {
  switch (type) {
    case ObjectType::commit:
      return "commit";
    case ObjectType::tree:
      return "tree";
    case ObjectType::blob:
      return "blob";
    case ObjectType::tag:
      return "tag";
  }
  return "unknown";
}

std::optional<ObjectType> parse_type(Bytes name) {
  for (const auto type : {ObjectType::commit, ObjectType::tree, ObjectType::blob, ObjectType::tag}) {
    if (name == type_name(type)) return type;
  }
  return std::nullopt;
}

std::string to_hex(Bytes bytes) {
  std::string hex(2 * bytes.size(), '0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    hex[2 * i] = "0123456789abcdef"[byte_at(bytes, i) >> 4];
    hex[2 * i + 1] = "0123456789abcdef"[byte_at(bytes, i) & 15];
  }
  return hex;
}

std::optional<std::string> from_hex(Bytes hex) {
  std::string bytes(hex.size() / 2, '\0');
  if (hex.size() % 2 != 0 || !decode_hex(hex, bytes.data())) return std::nullopt;
  return bytes;
}

std::optional<ObjectId> ObjectId::parse(Bytes hex, ObjectFormat format) {
  ObjectId id;
  if (hex.size() != 2 * id_size(format) || !decode_hex(hex, id.bytes_.data())) return std::nullopt;
  if (id != ObjectId()) id.size_ = static_cast<uint8_t>(id_size(format));
  return id;
}

std::string conversion_advice(ObjectFormat brought) {
  return concat("branchly_fork(repo, new_repo, object_format => '", format_name(brought),
                "') makes a converted copy. A new repository takes a history of either format.");
}

}  // namespace branchly
