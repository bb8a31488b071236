// Which hosts a run may reach, and as whom. A user's import and a tenant's sync answer that differently.
#pragma once

#include "base/remote_url.hpp"
#include "cli/system/child.hpp"

namespace branchly::cli::host {

struct Login {
  std::string user;
  std::string password;
};

struct WebSettings {
  // If these are empty, libcurl goes by the environment and the system.
  std::string proxy = {};
  std::string ca_file = {};
};

class Access {
 public:
  virtual ~Access() = default;

  // Asked before each connection. Throws `denied`.
  virtual void require_allowed(const RemoteUrl& /*url*/) const {}
  // Before the first request, and again if the host then asks for one.
  virtual std::optional<Login> login(const RemoteUrl& url, bool host_has_asked) = 0;
  virtual void note_verdict(const RemoteUrl& url, const Login& login, bool accepted) = 0;
  virtual WebSettings web_settings(const RemoteUrl& url) const = 0;
  // Without the destination.
  virtual CommandLine ssh_command(const RemoteUrl& url) const = 0;
};

// The lines that Git's credential helpers read, without the blank one at the end.
std::string describe_for_helper(const RemoteUrl& url, const Login& login);
// From the lines that they write. Nothing unless there is a password.
std::optional<Login> login_from_helper(Bytes answer);

// With *** wherever a host has repeated the login.
std::string without_login(std::string text, const Login& login);

}  // namespace branchly::cli::host
