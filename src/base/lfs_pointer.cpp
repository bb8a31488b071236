#include "base/lfs_pointer.hpp"

#include "base/text.hpp"

namespace branchly {
namespace {

constexpr Bytes kPointerVersion = "https://git-lfs.github.com/spec/v1";

// Empty at the end.
Bytes take_pointer_line(Bytes& rest) {
  while (!rest.empty()) {
    Bytes line = take_until(rest, '\n');
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (!line.empty() && !line.starts_with("ext-")) return line;
  }
  return {};
}

}  // namespace

std::optional<ObjectId> parse_lfs_oid(Bytes hex) {
  const auto raw = hex.size() == 64 && ascii_lower(hex) == hex ? from_hex(hex) : std::nullopt;
  return raw ? std::optional(ObjectId(*raw)) : std::nullopt;
}

std::optional<LfsPointer> LfsPointer::parse(Bytes blob) {
  if (!could_be_of_size(blob.size())) return std::nullopt;
  blob = trimmed(blob);
  Bytes version = take_pointer_line(blob);
  if (!take_prefix(version, "version ") ||
      (version != kPointerVersion && version != "https://hawser.github.com/spec/v1" &&
       version != "http://git-media.io/v/2"))
    return std::nullopt;
  Bytes hex = take_pointer_line(blob);
  Bytes digits = take_pointer_line(blob);
  const auto oid = take_prefix(hex, "oid sha256:") ? parse_lfs_oid(hex) : std::nullopt;
  const auto size = take_prefix(digits, "size ") ? parse_decimal(digits) : std::nullopt;
  if (!oid || !size || *size > INT64_MAX || !take_pointer_line(blob).empty()) return std::nullopt;
  return LfsPointer{*oid, *size};
}

std::string LfsPointer::text() const {
  if (size == 0) return {};
  return concat("version ", kPointerVersion, "\noid sha256:", oid.hex(), "\nsize ", std::to_string(size),
                "\n");
}

}  // namespace branchly
