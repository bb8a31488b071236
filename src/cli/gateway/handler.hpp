// One request, from its headers to its answer. Nothing here knows the HTTP library.
#pragma once

#include <memory>

#include "cli/gateway/refusal.hpp"
#include "cli/gateway/relay.hpp"

namespace branchly::cli::serve {

struct Answer {
  static constexpr uint64_t kUnknownLength = UINT64_MAX;

  std::string content_type;
  std::string content;
  // If set, the content comes from here.
  std::unique_ptr<Relay> relay{};
  // Whether a failure of the relay can be told on a side band.
  bool has_side_band = false;
  Status status = Status::ok;
  // Of what the relay gives, or of what an answer to HEAD leaves out.
  std::optional<uint64_t> length{};
  // Unless they say otherwise, nothing may keep the answer.
  Headers headers{};
};

// All of it outlasts the handler.
struct Context {
  Gateway& gateway;
  const RequestHead& head;
  Gone gone;
};

// Making one, and each step, may throw; current_refusal() says what to answer then.
class Handler {
 public:
  virtual ~Handler() = default;

  // Whether the sender has been found to have the right to send a long body.
  virtual bool admitted() const { return false; }
  virtual void receive(Bytes /*bytes*/) { throw Refusal(Status::bad_request, "this request takes no body"); }
  // Once the whole body is here.
  virtual Answer answer() = 0;
};

// For a GET or a HEAD, which `answer` deals with once the request has ended.
std::unique_ptr<Handler> reading_handler(const Context& context, Answer (*answer)(const Context&));

// The gateway's scheme, host and port, as the client knows them. Throws Refusal if it names no host.
std::string origin_of(const Context& context);

}  // namespace branchly::cli::serve
