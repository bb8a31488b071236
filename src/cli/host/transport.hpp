// Carrying requests to a Git host and its answers back, over HTTP or SSH.
#pragma once

#include <memory>
#include <stdexcept>

#include "base/byte_source.hpp"
#include "cli/host/access.hpp"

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
  // With *** for any credentials that were sent.
  virtual std::string without_credentials(std::string text) const { return text; }
};

// These borrow `access`.
std::unique_ptr<Transport> make_http_transport(const RemoteUrl& url, Access& access,
                                               Clock::duration patience);
std::unique_ptr<Transport> make_ssh_transport(const RemoteUrl& url, Access& access, Clock::duration patience);

}  // namespace branchly::cli::host
