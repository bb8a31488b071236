// Where a repository on a Git host is. The extension and the program agree through this, and no library gets
// to read a user's URL for itself: it is given one that is put together from these parts.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/object_id.hpp"

namespace branchly {

struct RemoteUrl {
  enum class Scheme : uint8_t { https, http, ssh };

  // https://, http://, ssh:// or USER@HOST:PATH. Throws `invalid` or `limit`, and never quotes the text,
  // which may hold a secret.
  static RemoteUrl parse(Bytes text);
  // Whether it is meant as a URL, of any scheme, and not as a file's name.
  static bool is_meant(Bytes text);

  // HOST for the usual port of HTTPS or SSH, and otherwise HOST:PORT. Plain HTTP always shows its port.
  std::string endpoint() const;
  // For HTTP and HTTPS: without the user and the password.
  std::string web_address() const;
  bool has_login() const { return !password.empty() || (scheme != Scheme::ssh && !user.empty()); }

  Scheme scheme = Scheme::https;
  std::string user;
  std::string password;
  // In lower case. An IPv6 address has its brackets.
  std::string host;
  // 0 for the scheme's usual one.
  uint16_t port = 0;
  // For SSH, as the host's shell is to get it. Otherwise as it was written, less any final slash.
  std::string path;
};

// For a host of this format, and a repository of the other.
Error mismatched_host(ObjectFormat hosts);

}  // namespace branchly
