#include "cli/serve/server.hpp"

#include <microhttpd.h>

#include <cstdio>
#include <fstream>
#include <sstream>
#include <vector>

#include "base/error.hpp"
#include "cli/serve/visit.hpp"
#include "cli/system/log.hpp"

namespace branchly::cli::serve {
namespace {

// Holds a request's headers, and half of it is the buffer for reading its body.
constexpr intptr_t kConnectionMemory = 128 << 10;

std::string read_pem(const std::string& path) {
  std::ostringstream content;
  if (!(content << std::ifstream(path).rdbuf())) fail_invalid("cannot read " + in_quotes(path));
  return content.str();
}

}  // namespace

// No exception may reach the library.
struct Server::Callbacks {
  static MHD_Result on_request(void* server, MHD_Connection* connection, const char* path, const char* method,
                               const char* /*version*/, const char* data, size_t* size, void** state) {
    try {
      auto* visit = static_cast<Visit*>(*state);
      if (visit == nullptr) {
        *state = visit = new Visit(*static_cast<Server*>(server), connection, method, path);
        return visit->begin() ? MHD_YES : MHD_NO;
      }
      const Bytes bytes(data, std::exchange(*size, 0));
      return (bytes.empty() ? visit->finish() : visit->receive(bytes)) ? MHD_YES : MHD_NO;
    } catch (const std::exception&) {
      return MHD_NO;
    }
  }

  static void on_request_end(void* /*server*/, MHD_Connection* /*connection*/, void** state,
                             MHD_RequestTerminationCode code) {
    const std::unique_ptr<Visit> visit(static_cast<Visit*>(std::exchange(*state, nullptr)));
    try {
      if (visit) visit->end(code == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    } catch (const std::exception&) {
      // Only a line of the log is lost.
    }
  }

  static void on_connection(void* server, MHD_Connection* connection, void** /*state*/,
                            MHD_ConnectionNotificationCode code) {
    Deadlines& deadlines = static_cast<Server*>(server)->deadlines_;
    const int socket = socket_of(connection);
    try {
      code == MHD_CONNECTION_NOTIFY_STARTED ? deadlines.impose(socket) : deadlines.lift(socket);
    } catch (const std::exception&) {
      shutdown(socket, SHUT_RDWR);
    }
  }

  // RequestHead decodes, once it has parted the path.
  static size_t leave_escaped(void* /*server*/, MHD_Connection* /*connection*/, char* text) {
    return std::strlen(text);
  }

  static void on_complaint(void* /*server*/, const char* format, va_list arguments) {
    char text[512];
    std::vsnprintf(text, sizeof text, format, arguments);
    try {
      log_line(text);
    } catch (const std::exception&) {
      // Only a line of the log is lost.
    }
  }
};

Server::Server(Gateway& gateway, const Address& address) : gateway_(gateway), deadlines_(gateway.timeout()) {
  const Options& options = gateway.options;
  const bool tls = !options.tls_cert.empty();
  if (tls) {
    certificate_ = read_pem(options.tls_cert);
    key_ = read_pem(options.tls_key);
  }
  allow_all_descriptors();
  Descriptor listener = address.listen();
  url_ = concat(tls ? "https://" : "http://", Address::of_socket(listener.get()).text());

  std::vector<MHD_OptionItem> items = {
      {MHD_OPTION_LISTEN_SOCKET, listener.release(), nullptr},
      {MHD_OPTION_CONNECTION_LIMIT, options.max_connections, nullptr},
      {MHD_OPTION_PER_IP_CONNECTION_LIMIT, options.max_connections_per_address, nullptr},
      {MHD_OPTION_CONNECTION_TIMEOUT, options.timeout_seconds, nullptr},
      {MHD_OPTION_CONNECTION_MEMORY_LIMIT, kConnectionMemory, nullptr},
  };
  if (tls) {
    items.push_back({MHD_OPTION_HTTPS_MEM_CERT, 0, certificate_.data()});
    items.push_back({MHD_OPTION_HTTPS_MEM_KEY, 0, key_.data()});
    items.push_back({MHD_OPTION_HTTPS_PRIORITIES, 0, const_cast<char*>("NORMAL:-VERS-TLS1.0:-VERS-TLS1.1")});
  }
  items.push_back({MHD_OPTION_END, 0, nullptr});

  const unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                         MHD_USE_ERROR_LOG | (tls ? MHD_USE_TLS : MHD_NO_FLAG);
  daemon_ = MHD_start_daemon(flags, 0, nullptr, nullptr, Callbacks::on_request, this,       //
                             MHD_OPTION_EXTERNAL_LOGGER, Callbacks::on_complaint, this,     //
                             MHD_OPTION_NOTIFY_COMPLETED, Callbacks::on_request_end, this,  //
                             MHD_OPTION_NOTIFY_CONNECTION, Callbacks::on_connection, this,  //
                             MHD_OPTION_UNESCAPE_CALLBACK, Callbacks::leave_escaped, this,  //
                             MHD_OPTION_ARRAY, items.data(), MHD_OPTION_END);
  if (daemon_ == nullptr) {
    throw Error(ErrorCode::invalid, "the HTTP server did not start")
        .hint(tls ? "--tls-cert and --tls-key must be a matching pair of PEM files, with no passphrase."
                  : "");
  }
}

Server::~Server() {
  stopping_ = true;
  MHD_stop_daemon(daemon_);
}

void Server::stop_accepting() {
  listener_ = Descriptor(MHD_quiesce_daemon(daemon_));
  // It may not be closed while the daemon runs. This turns newcomers away, where they would wait in its
  // queue.
  shutdown(listener_.get(), SHUT_RDWR);
}

}  // namespace branchly::cli::serve
