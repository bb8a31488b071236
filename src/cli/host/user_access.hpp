#pragma once

#include "cli/host/access.hpp"

namespace branchly::cli::host {

// Goes by the user's own Git configuration, credential helpers and ssh, where there are any.
class UserAccess final : public Access {
 public:
  std::optional<Login> login(const RemoteUrl& url, bool host_has_asked) override;
  void note_verdict(const RemoteUrl& url, const Login& login, bool accepted) override;
  WebSettings web_settings(const RemoteUrl& url) const override;
  CommandLine ssh_command(const RemoteUrl& url) const override;

 private:
  bool is_from_helper_ = false;
  // For the address that was last asked about.
  mutable std::pair<std::string, WebSettings> known_;
};

}  // namespace branchly::cli::host
