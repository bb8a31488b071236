// Carrying requests to a Git host and its answers back, over HTTP or SSH.
#pragma once

#include <memory>
#include <stdexcept>

#include "base/byte_source.hpp"
#include "cli/host/access.hpp"
#include "cli/wire/lfs.hpp"

namespace branchly::cli::host {

enum class Service : uint8_t { upload_pack, receive_pack };
inline const char* service_name(Service service) {
  return service == Service::upload_pack ? "git-upload-pack" : "git-receive-pack";
}

// The host has asked to be left alone for a while.
struct RetryLater : std::runtime_error {
  RetryLater(const std::string& message, unsigned wait) : std::runtime_error(message), seconds(wait) {}

  unsigned seconds;
};

struct Patience {
  void check_time() const {
    if (Clock::now() > until) fail_invalid("the host has taken too long");
  }

  Clock::duration for_silence;
  // For all that is done with the host, which could otherwise keep talking for ever.
  Clock::time_point until = Clock::time_point::max();
};

struct LfsServer {
  wire::LfsLink link;
  // The repository whose login may be sent to its own host, and that login if it is known yet.
  std::optional<RemoteUrl> home;
  std::optional<Login> login;
};

inline wire::LfsLink usual_lfs_link(const RemoteUrl& url) {
  RemoteUrl origin = url;
  origin.path.clear();
  return {origin, concat(url.path, url.path.ends_with(".git") ? "" : ".git", "/info/lfs")};
}

// Every failure throws, and so does a silence as long as the patience that it was made with.
class Transport {
 public:
  virtual ~Transport() = default;

  // The host's greeting follows.
  virtual void open(Service service) = 0;
  // Its answer follows.
  virtual void send(ByteSource& request) = 0;
  // Empty at the end. It lasts until the next call.
  virtual Bytes receive() = 0;
  // Whether a greeting of version 0 is good for more than one request.
  virtual bool is_stateless() const = 0;
  // After a listing. `operation` is "download" or "upload".
  virtual LfsServer find_lfs(const char* operation) = 0;
  // With *** for any credentials that were sent.
  virtual std::string without_credentials(std::string text) const { return text; }
};

// These borrow `access`.
std::unique_ptr<Transport> make_http_transport(const RemoteUrl& url, Access& access,
                                               Clock::duration patience);
std::unique_ptr<Transport> make_ssh_transport(const RemoteUrl& url, Access& access, Clock::duration patience);

}  // namespace branchly::cli::host
