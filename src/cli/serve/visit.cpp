#include "cli/serve/visit.hpp"

#include <microhttpd.h>
#include <poll.h>

#include "base/error.hpp"
#include "cli/serve/in_band.hpp"
#include "cli/system/log.hpp"

namespace branchly::cli::serve {
namespace {

constexpr size_t kRelayBlock = 64 << 10;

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

auto lookup(MHD_Connection* connection, MHD_ValueKind kind) {
  return [=](const char* name) -> std::optional<Bytes> {
    const char* value = MHD_lookup_connection_value(connection, kind, name);
    return value == nullptr ? std::nullopt : std::optional<Bytes>(value);
  };
}

MHD_Response* response_borrowing(std::string& content) {
  return MHD_create_response_from_buffer(content.size(), content.data(), MHD_RESPMEM_PERSISTENT);
}

}  // namespace

int socket_of(MHD_Connection* connection) {
  return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

Visit::Visit(Server& server, MHD_Connection* connection, Bytes method, Bytes path)
    : server_(server), connection_(connection), socket_(socket_of(connection)), method_(method), path_(path) {
  ++server_.active_requests_;
}

Visit::~Visit() { --server_.active_requests_; }

bool Visit::gone() const {
  pollfd socket{socket_, POLLRDHUP, 0};
  return server_.stopping_ || poll(&socket, 1, 0) > 0;
}

bool Visit::begin() {
  const auto header = lookup(connection_, MHD_HEADER_KIND);
  const auto argument = lookup(connection_, MHD_GET_ARGUMENT_KIND);
  server_.deadlines_.lift(socket_);
  try {
    const PausedTimeout paused(connection_, server_.gateway_);
    const Exchange& exchange = exchange_.emplace(
        server_.gateway_, RequestHead{method_, path_, header, argument}, [this] { return gone(); });
    if (exchange.admitted()) return true;
  } catch (const std::exception&) {
    refusal_ = current_refusal();
    // An answer now spares the client its upload, but ends the connection. Every clone starts with a 401.
    // But a client that is told 200 goes on sending.
    if ((header("Transfer-Encoding") || header("Content-Length")) && !is_told_in_band()) return refuse();
  }
  server_.deadlines_.impose(socket_);
  return true;
}

bool Visit::receive(Bytes bytes) {
  received_ += bytes.size();
  try {
    if (exchange_) exchange_->receive(bytes);
  } catch (const std::exception&) {
    // The library cannot answer in the middle of a body. The rest is dropped as it comes, for a limited time.
    refusal_ = current_refusal();
    exchange_.reset();
    server_.deadlines_.impose(socket_);
  }
  return true;
}

bool Visit::finish() {
  server_.deadlines_.lift(socket_);
  if (!exchange_) return refuse();
  try {
    const PausedTimeout paused(connection_, server_.gateway_);
    answer_ = exchange_->answer();
  } catch (const std::exception&) {
    refusal_ = current_refusal();
  }
  exchange_.reset();
  if (refusal_) return refuse();
  sent_ = answer_.content.size();
  return send(Status::ok,
              answer_.relay ? MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, kRelayBlock, read_relay,
                                                                this, nullptr)
                            : response_borrowing(answer_.content),
              answer_.content_type);
}

bool Visit::is_told_in_band() const {
  // On a 401 Git asks for a password. Other clients go by the status.
  return refusal_ && refusal_->status != Status::unauthorized && method_ == "POST" &&
         (path_.ends_with("/git-upload-pack") || path_.ends_with("/git-receive-pack")) &&
         lookup(connection_, MHD_HEADER_KIND)("User-Agent").value_or("").starts_with("git/");
}

bool Visit::refuse() {
  if (!refusal_ || refusal_->status == Status::client_left) return false;
  if (is_told_in_band()) {
    const std::string service = path_.substr(path_.rfind('/') + 1);
    answer_.content = (service == "git-upload-pack" ? error_packet : error_band)(refusal_->message);
    sent_ = answer_.content.size();
    return send(Status::ok, response_borrowing(answer_.content),
                concat("application/x-", service, "-result"));
  }
  const Status status = refusal_->status;
  answer_.content = refusal_->message + '\n';
  sent_ = answer_.content.size();
  MHD_Response* response = response_borrowing(answer_.content);
  if (response == nullptr) return false;
  if (status == Status::unauthorized) {
    MHD_add_response_header(response, "WWW-Authenticate", "Basic realm=\"Branchly\"");
  } else if (status == Status::method_not_allowed) {
    MHD_add_response_header(response, "Allow", path_.ends_with("-pack") ? "POST" : "GET, HEAD");
  } else if (status == Status::unavailable) {
    MHD_add_response_header(response, "Retry-After", "1");
  }
  // Git shows its user a body of this type.
  return send(status, response, "text/plain; charset=utf-8");
}

bool Visit::send(Status status, MHD_Response* response, const std::string& content_type) {
  if (response == nullptr) return false;
  MHD_add_response_header(response, "Content-Type", content_type.c_str());
  MHD_add_response_header(response, "Cache-Control", "no-cache, no-store");
  MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
  const MHD_Result queued = MHD_queue_response(connection_, static_cast<unsigned>(status), response);
  MHD_destroy_response(response);
  return queued == MHD_YES;
}

ssize_t Visit::read_relay(void* visit, uint64_t /*position*/, char* to, size_t most) {
  Visit& self = *static_cast<Visit*>(visit);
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
  const Status status = refusal_ ? refusal_->status : delivered ? Status::ok : Status::client_left;
  const bool is_routine = path_ == "/healthz" || path_ == "/metrics";
  if (status < Status::internal_error && (server_.gateway_.options.quiet || is_routine)) return;
  const Address client(
      *MHD_get_connection_info(connection_, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
  const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - started_);
  const std::string reason = !refusal_ ? "" : refusal_->cause.empty() ? refusal_->message : refusal_->cause;
  log_line(concat(client.text(), " ", method_, " ", in_quotes(path_), " ",
                  std::to_string(static_cast<int>(status)), " in=", std::to_string(received_),
                  " out=", std::to_string(sent_), " ms=", std::to_string(elapsed.count()), " ", reason));
}

}  // namespace branchly::cli::serve
