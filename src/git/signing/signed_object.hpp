// Where a commit or a tag keeps its signature, and which bytes that covers.
#pragma once

#include "base/limits.hpp"
#include "base/object_id.hpp"

namespace branchly {

inline constexpr Limit kLargestSignature{nullptr, "size of a signature in bytes", 64 << 10};

struct SignedObject {
  std::string payload;
  // Armored. Empty if there is none.
  std::string signature;
};

SignedObject split_signature(ObjectType type, Bytes content, ObjectFormat format);
// `signature` ends in a newline.
std::string with_signature(ObjectType type, Bytes payload, Bytes signature, ObjectFormat format);

// Whether Branchly reads the same from the object as from its payload. A signature's own lines are not
// signed, so wherever they stand, they must hide nothing and add nothing.
bool reads_as_payload(ObjectType type, Bytes content, Bytes payload, ObjectFormat format);

// The bytes within one block of ASCII armor that has this label, such as "SSH SIGNATURE". Nothing if there is
// anything else around it.
std::optional<std::string> without_armor(Bytes text, Bytes label);
// The same, but it also returns nullopt for armor that gpg or ssh-keygen would not read.
std::optional<std::string> without_strict_armor(Bytes text, Bytes label);

}  // namespace branchly
