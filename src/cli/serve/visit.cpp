#include "cli/serve/visit.hpp"

#include <microhttpd.h>
#include <poll.h>

#include "base/error.hpp"
#include "cli/gateway/in_band.hpp"
#include "cli/serve/router.hpp"
#include "cli/system/log.hpp"

namespace branchly::cli::serve {
namespace {

constexpr size_t kRelayBlock = 256 << 10;

// Time spent waiting for the database is not the client's idleness.
class PausedTimeout {
 public:
  PausedTimeout(MHD_Connection* connection, const Gateway& gateway)
      : connection_(connection), seconds_(gateway.options.timeout_seconds) {
    MHD_set_connection_option(connection_, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
  }
  PausedTimeout(const PausedTimeout&) = delete;
  PausedTimeout& operator=(const PausedTimeout&) = delete;
  ~PausedTimeout() { MHD_set_connection_option(connection_, MHD_CONNECTION_OPTION_TIMEOUT, seconds_); }

 private:
  MHD_Connection* connection_;
  unsigned seconds_;
};

RequestHead read_head(MHD_Connection* connection, Bytes method, Bytes path) {
  RequestHead head(method, path);
  const auto add = [](void* to, MHD_ValueKind kind, const char* name, const char* value) {
    try {
      (static_cast<RequestHead*>(to)->*(kind == MHD_HEADER_KIND ? &RequestHead::add_header
                                                                : &RequestHead::add_argument))(
          name, value != nullptr ? value : "");
      return MHD_YES;
    } catch (const std::exception&) {
      return MHD_NO;
    }
  };
  for (const MHD_ValueKind kind : {MHD_HEADER_KIND, MHD_GET_ARGUMENT_KIND})
    MHD_get_connection_values(connection, kind, add, &head);
  return head;
}

}  // namespace

int socket_of(MHD_Connection* connection) {
  return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

Visit::Visit(Server& server, MHD_Connection* connection, Bytes method, Bytes path)
    : server_(server),
      connection_(connection),
      socket_(socket_of(connection)),
      head_(read_head(connection, method, path)),
      context_{server.gateway_, head_, [this] { return gone(); }} {
  ++server_.active_requests_;
}

Visit::~Visit() { --server_.active_requests_; }

bool Visit::gone() const {
  pollfd socket{socket_, POLLRDHUP, 0};
  return server_.stopping_ || poll(&socket, 1, 0) > 0;
}

bool Visit::begin() {
  server_.deadlines_.lift(socket_);
  try {
    const PausedTimeout paused(connection_, server_.gateway_);
    handler_ = route(context_);
    if (handler_->admitted()) return true;
  } catch (const std::exception&) {
    refusal_ = current_refusal();
    // An answer now spares the client its upload, but ends the connection. Every clone starts with a 401.
    // But a client that is told 200 goes on sending.
    if ((head_.header("Transfer-Encoding") || head_.header("Content-Length")) &&
        !is_told_in_band(head_, *refusal_))
      return refuse();
  }
  server_.deadlines_.impose(socket_);
  return true;
}

bool Visit::receive(Bytes bytes) {
  received_ += bytes.size();
  try {
    if (handler_) handler_->receive(bytes);
  } catch (const std::exception&) {
    // The library cannot answer in the middle of a body. The rest is dropped as it comes, for a limited time.
    refusal_ = current_refusal();
    handler_.reset();
    server_.deadlines_.impose(socket_);
  }
  return true;
}

bool Visit::finish() {
  server_.deadlines_.lift(socket_);
  if (!handler_) return refuse();
  try {
    const PausedTimeout paused(connection_, server_.gateway_);
    answer_ = handler_->answer();
  } catch (const std::exception&) {
    refusal_ = current_refusal();
  }
  handler_.reset();
  return refusal_ ? refuse() : send();
}

bool Visit::refuse() {
  if (!refusal_ || refusal_->status == Status::client_left) return false;
  answer_ = answer_refusal(context_, *refusal_);
  return send();
}

bool Visit::send() {
  static_assert(Answer::kUnknownLength == MHD_SIZE_UNKNOWN);
  sent_ = answer_.content.size();
  const std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> response(
      answer_.relay || answer_.length.value_or(0) > 0
          ? MHD_create_response_from_callback(answer_.length.value_or(MHD_SIZE_UNKNOWN), kRelayBlock,
                                              read_relay, this, nullptr)
          : MHD_create_response_from_buffer(answer_.content.size(), answer_.content.data(),
                                            MHD_RESPMEM_PERSISTENT),
      MHD_destroy_response);
  if (!response) return false;
  for (const auto& [name, value] : all_headers(context_, answer_))
    MHD_add_response_header(response.get(), name.c_str(), value.c_str());
  return MHD_queue_response(connection_, static_cast<unsigned>(answer_.status), response.get()) == MHD_YES;
}

ssize_t Visit::read_relay(void* visit, uint64_t /*position*/, char* to, size_t most) {
  Visit& self = *static_cast<Visit*>(visit);
  if (!self.answer_.relay) return MHD_CONTENT_READER_END_WITH_ERROR;
  if (self.last_words_) {
    const size_t count = self.last_words_->copy(to, most);
    self.last_words_->erase(0, count);
    return count == 0 ? MHD_CONTENT_READER_END_OF_STREAM : static_cast<ssize_t>(count);
  }
  try {
    const PausedTimeout paused(self.connection_, self.server_.gateway_);
    const size_t count = self.answer_.relay->read(to, most, [&] { return self.gone(); });
    self.sent_ += count;
    return count == 0 ? MHD_CONTENT_READER_END_OF_STREAM : static_cast<ssize_t>(count);
  } catch (const std::exception&) {
    // The status has been sent. Failing a side band, a body without its last chunk tells the client that it
    // is incomplete.
    self.refusal_ = current_refusal();
    if (!self.answer_.has_side_band || self.refusal_->status == Status::client_left)
      return MHD_CONTENT_READER_END_WITH_ERROR;
    self.last_words_ = error_band(self.refusal_->message);
    return read_relay(visit, 0, to, most);
  }
}

void Visit::end(bool delivered) {
  server_.deadlines_.impose(socket_);
  const Status status = refusal_ ? refusal_->status : delivered ? answer_.status : Status::client_left;
  const bool is_routine = head_.path() == "/healthz" || head_.path() == "/metrics";
  if (status < Status::internal_error && (server_.gateway_.options.quiet || is_routine)) return;
  const Address client(
      *MHD_get_connection_info(connection_, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
  const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - started_);
  const std::string reason = !refusal_ ? "" : refusal_->cause.empty() ? refusal_->message : refusal_->cause;
  log_line(concat(client.text(), " ", head_.method(), " ", in_quotes(head_.path()), " ",
                  std::to_string(static_cast<int>(status)), " in=", std::to_string(received_),
                  " out=", std::to_string(sent_), " ms=", std::to_string(elapsed.count()), " ", reason));
}

}  // namespace branchly::cli::serve
