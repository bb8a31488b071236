// One request, from its headers to its answer. Nothing here knows the HTTP library.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cli/serve/body.hpp"
#include "cli/serve/gateway.hpp"
#include "cli/serve/relay.hpp"
#include "cli/serve/request.hpp"

namespace branchly::cli::serve {

struct Answer {
  std::string content_type;
  std::string content;
  // If set, the content comes from here.
  std::unique_ptr<Relay> relay{};
  // Whether a failure of the relay can be told on a side band.
  bool has_side_band = false;
};

// Each step may throw; current_refusal() says what to answer then.
class Exchange {
 public:
  Exchange(Gateway& gateway, const RequestHead& head, Gone gone);

  // Whether the sender has been found to have the right to send a long body.
  bool admitted() const { return admitted_; }
  void receive(Bytes bytes);
  // Once the whole body is here.
  Answer answer();

 private:
  void admit(const GitRequest& request);
  Answer health();
  Answer metrics();
  Answer advertise(const GitRequest& request);
  Answer fetch(const GitRequest& request);
  Answer push(const GitRequest& request);

  Gateway& gateway_;
  const Gone gone_;
  const bool wants_metrics_;
  // Absent for a health check, and for metrics.
  std::optional<GitRequest> request_;
  std::unique_ptr<Body> body_;
  bool admitted_ = false;
};

}  // namespace branchly::cli::serve
