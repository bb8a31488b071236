#include "cli/serve/listener.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <strings.h>

#include <system_error>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::cli::serve {
namespace {

// Leaves the port in `from`.
std::string take_host(Bytes& from) {
  if (!take_prefix(from, "[")) return std::string(take_until(from, ':'));
  std::string host(take_until(from, ']'));
  take_prefix(from, ":");
  return host;
}

bool in_loopback_net(in_addr address) { return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET; }

}  // namespace

Address::Address(Bytes text) {
  Bytes port = text;
  const std::string host = take_host(port);
  if (host.empty() || parse_decimal(port).value_or(UINT64_MAX) > UINT16_MAX) {
    throw Error(ErrorCode::invalid, in_quotes(text) + " is not HOST:PORT")
        .hint("Write 127.0.0.1:8080, [::1]:8080, or 0.0.0.0:8080 for every interface.");
  }
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), std::string(port).c_str(), &hints, &found)) {
    fail_invalid(concat("cannot resolve ", in_quotes(host), ": ", gai_strerror(error)));
  }
  *this = Address(*found->ai_addr);
  freeaddrinfo(found);
}

Address::Address(const sockaddr& address)
    : size_(address.sa_family == AF_INET6 ? sizeof(sockaddr_in6) : sizeof(sockaddr_in)) {
  std::memcpy(&storage_, &address, size_);
}

Address Address::of_socket(int fd) {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  getsockname(fd, reinterpret_cast<sockaddr*>(&storage), &size);
  return Address(reinterpret_cast<const sockaddr&>(storage));
}

bool Address::is_loopback() const { return names_loopback(text()); }

std::string Address::text() const {
  char host[NI_MAXHOST] = "";
  char port[NI_MAXSERV] = "";
  getnameinfo(get(), size_, host, sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
  return storage_.ss_family == AF_INET6 ? concat("[", host, "]:", port) : concat(host, ":", port);
}

Descriptor Address::listen() const {
  Descriptor fd(socket(storage_.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int on = 1;
  if (!fd || setsockopt(fd.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(fd.get(), get(), size_) != 0 || ::listen(fd.get(), SOMAXCONN) != 0) {
    const int error = errno;
    throw std::system_error(error, std::generic_category(), "cannot listen on " + text());
  }
  return fd;
}

bool names_loopback(Bytes host_header) {
  const std::string host = take_host(host_header);
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return in_loopback_net(v4);
  if (inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return strcasecmp(host.c_str(), "localhost") == 0;
}

}  // namespace branchly::cli::serve
