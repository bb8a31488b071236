#include "git/signing/signed_object.hpp"

#include "base/base64.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "git/object/tag_headers.hpp"

namespace branchly {
namespace {

Bytes signature_header(ObjectFormat format) {
  return format == ObjectFormat::sha1 ? "gpgsig" : "gpgsig-sha256";
}

// The line that may end OpenPGP's armor: a CRC-24 of the bytes (RFC 4880, 6.1).
std::string armor_checksum(Bytes bytes) {
  uint32_t sum = 0xb704ce;
  for (const char c : bytes) {
    sum ^= uint32_t{static_cast<uint8_t>(c)} << 16;
    for (int bit = 0; bit < 8; ++bit) sum = (sum & 0x800000) != 0 ? sum << 1 ^ 0x1864cfb : sum << 1;
  }
  std::string raw;
  append_big_endian<3>(raw, sum);
  return "=" + to_base64(raw);
}

}  // namespace

// An object may be signed for each format, and neither signature covers the other.
SignedObject split_signature(ObjectType type, Bytes content, ObjectFormat format) {
  SignedObject object;
  if (type == ObjectType::tag) {
    object.signature = content.substr(without_signature(content).size());
    content.remove_suffix(object.signature.size());
  }
  while (!content.empty() && !content.starts_with('\n')) {
    const Bytes header = take_whole_header(content);
    Bytes value = header;
    const Bytes name = take_until(value, ' ');
    if (type == ObjectType::commit && name == signature_header(format)) {
      for (; !value.empty(); take_prefix(value, " "))
        object.signature.append(take_until(value, '\n')) += '\n';
    } else if (type == ObjectType::commit ? !name.starts_with("gpgsig") : !is_signature_header(name)) {
      object.payload += header;
    }
  }
  object.payload += content;
  return object;
}

std::string with_signature(ObjectType type, Bytes payload, Bytes signature, ObjectFormat format) {
  if (type == ObjectType::tag) return concat(payload, signature);
  const size_t end = std::min(payload.find("\n\n"), payload.size() - 1) + 1;
  std::string content = concat(payload.substr(0, end), signature_header(format));
  while (!signature.empty()) content += concat(" ", take_until(signature, '\n'), "\n");
  return content.append(payload.substr(end));
}

bool reads_as_payload(ObjectType type, Bytes content, Bytes payload, ObjectFormat format) try {
  if (type == ObjectType::tag) {
    const TagView shown = parse_tag(content, format);
    const TagView covered = parse_tag(payload, format);
    return shown.target == covered.target && shown.target_type == covered.target_type &&
           shown.name == covered.name && shown.tagger == covered.tagger &&
           without_signature(shown.message) == covered.message;
  }
  const CommitView shown = parse_commit(content, format);
  const CommitView covered = parse_commit(payload, format);
  return shown.tree == covered.tree && shown.parents == covered.parents && shown.author == covered.author &&
         shown.committer == covered.committer && shown.encoding == covered.encoding &&
         shown.message == covered.message &&
         parse_tag_headers(shown, format) == parse_tag_headers(covered, format);
} catch (const Error& error) {
  // Taking out a signature's lines can bring a malformed parent line to where it is read.
  if (error.code() != ErrorCode::invalid) throw;
  return false;
}

std::optional<std::string> without_armor(Bytes text, Bytes label) {
  if (trimmed(take_until(text, '\n')) != concat("-----BEGIN ", label, "-----")) return std::nullopt;
  const bool is_openpgp = label.starts_with("PGP");
  std::string digits;
  while (!text.empty()) {
    const Bytes line = trimmed(take_until(text, '\n'));
    if (line == concat("-----END ", label, "-----"))
      return trimmed(text).empty() ? std::optional(from_mime_base64(digits)) : std::nullopt;
    // OpenPGP's may start with headers, and end with a checksum that adds nothing to a signature.
    if (is_openpgp &&
        ((digits.empty() && line.find(':') != Bytes::npos) || (line.size() == 5 && line[0] == '=')))
      continue;
    if (!is_made_of(line, "+/=")) return std::nullopt;
    digits += line;
  }
  return std::nullopt;
}

std::optional<std::string> without_strict_armor(Bytes text, Bytes label) {
  auto bytes = without_armor(text, label);
  if (!bytes) return std::nullopt;
  const bool is_openpgp = label.starts_with("PGP");
  const Bytes first_line = take_until(text, '\n');
  if (!is_openpgp && !first_line.ends_with('-')) return std::nullopt;
  // OpenPGP's headers end with a blank line, even if there are none.
  while (is_openpgp) {
    const Bytes line = trimmed(take_until(text, '\n'));
    if (line.empty()) break;
    const size_t colon = line.find(':');
    if (colon == Bytes::npos || (colon + 1 < line.size() && line[colon + 1] != ' ')) return std::nullopt;
  }
  std::string digits;
  while (!text.empty() && !text.starts_with("-----END ")) digits += trimmed(take_until(text, '\n'));
  Bytes rest = digits;
  if (!take_prefix(rest, to_base64(*bytes))) return std::nullopt;
  return rest.empty() || (is_openpgp && rest == armor_checksum(*bytes)) ? bytes : std::nullopt;
}

}  // namespace branchly
