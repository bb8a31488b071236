// What the operator lets tenants reach, and what hosts have asked of each tenant. All jobs share it.
#pragma once

#include <map>
#include <mutex>

#include "cli/host/access.hpp"
#include "cli/sync/options.hpp"

namespace branchly::cli::sync {

class HostPolicy {
 public:
  // Throws `invalid` for a host that no URL could have.
  explicit HostPolicy(const Options& options);

  const Options& options() const { return options_; }
  bool allows(const RemoteUrl& url) const;

  // Hosts count requests by account and not by repository, so a pause is for whatever `key` stands for.
  void pause(const std::string& key, unsigned seconds);
  unsigned seconds_of_pause(const std::string& key);

 private:
  const Options& options_;
  std::vector<std::string> endpoints_;
  std::mutex mutex_;
  std::map<std::string, Clock::time_point> paused_until_;
};

// One tenant's credentials, and nothing of the account that the process runs as.
class TenantAccess final : public host::Access {
 public:
  TenantAccess(HostPolicy& policy, std::string tenant);

  void require_allowed(const RemoteUrl& url) const override;
  std::optional<host::Login> login(const RemoteUrl& url, bool host_has_asked) override;
  void note_verdict(const RemoteUrl& url, const host::Login& login, bool accepted) override;
  host::WebSettings web_settings(const RemoteUrl& /*url*/) const override {
    return {.ca_file = options_.ca_file};
  }
  CommandLine ssh_command(const RemoteUrl& url) const override;

 private:
  // Empty if there is no such file.
  std::string file_for(const RemoteUrl& url, Bytes ending) const;
  std::optional<host::Login> find_login(const RemoteUrl& url) const;

  HostPolicy& policy_;
  const Options& options_;
  std::string tenant_;
};

}  // namespace branchly::cli::sync
