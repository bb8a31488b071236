// SSH public keys, and the signatures of `ssh-keygen -Y sign`, as OpenSSH's PROTOCOL.sshsig has them.
// OpenSSL does the cryptography.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

// From a line of a .pub file, to the form that signatures hold. Throws `invalid`.
std::string parse_ssh_key(Bytes line);
// As `ssh-keygen -l` shows it.
std::string ssh_fingerprint(Bytes key);

// Views into the signature, once that is without its armor.
struct SshSignature {
  static std::optional<SshSignature> parse(Bytes bytes);

  // False for a certificate, and for DSA.
  bool is_supported() const;
  // Whether its own key has signed this, for Git.
  bool covers(Bytes payload) const;

  Bytes key;
  Bytes purpose;
  Bytes hash_name;
  Bytes proof;
};

}  // namespace branchly
