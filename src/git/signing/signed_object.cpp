#include "git/signing/signed_object.hpp"

#include "base/base64.hpp"
#include "base/text.hpp"
#include "git/object/commit.hpp"

namespace branchly {
namespace {

Bytes signature_header(ObjectFormat format) {
  return format == ObjectFormat::sha1 ? "gpgsig" : "gpgsig-sha256";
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

}  // namespace branchly
