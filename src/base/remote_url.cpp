#include "base/remote_url.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/object_id.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

constexpr Limit kLongestUrl{nullptr, "length of a URL in bytes", 2048};

[[noreturn]] void fail_url(Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid URL: ", problem))
      .hint("Write it as https://host/path, ssh://user@host/path or user@host:path.");
}

void refuse_controls(Bytes text) {
  if (std::any_of(text.begin(), text.end(), [](uint8_t c) { return c < ' ' || c == 0x7f; }))
    fail_url("it holds a control character");
}

std::string decoded_part(Bytes text) {
  std::string plain = percent_decoded(text);
  refuse_controls(plain);
  return plain;
}

// Leaves what follows the host: nothing, or a colon and more.
std::string take_host(Bytes& from) {
  const bool is_bracketed = from.starts_with('[') && from.find(']') != Bytes::npos;
  std::string host = ascii_lower(from.substr(0, is_bracketed ? from.find(']') + 1 : from.find(':')));
  from.remove_prefix(host.size());
  const bool is_valid =
      is_bracketed ? host.size() > 3 && host.find_first_not_of("0123456789abcdef:.", 1) == host.size() - 1
                   : !host.empty() && is_made_of(host, ".-_") && host[0] != '-' && host[0] != '.';
  if (!is_valid || !(from.empty() || from.starts_with(':'))) fail_url("it has no valid host name");
  return host;
}

uint16_t usual_port(RemoteUrl::Scheme scheme) {
  return scheme == RemoteUrl::Scheme::https ? 443 : scheme == RemoteUrl::Scheme::http ? 80 : 22;
}

void read_authority(RemoteUrl& url, Bytes authority) {
  if (const size_t at = authority.rfind('@'); at != Bytes::npos) {
    Bytes login = authority.substr(0, at);
    url.user = decoded_part(take_until(login, ':'));
    url.password = decoded_part(login);
    authority.remove_prefix(at + 1);
  }
  url.host = take_host(authority);
  if (authority.empty()) return;
  const uint64_t port = parse_decimal(authority.substr(1)).value_or(0);
  if (port == 0 || port > UINT16_MAX) fail_url("its port is not a number from 1 to 65535");
  if (port != usual_port(url.scheme)) url.port = static_cast<uint16_t>(port);
}

void read_with_scheme(RemoteUrl& url, const std::string& scheme, Bytes rest) {
  if (scheme != "https" && scheme != "http" && scheme != "ssh")
    fail_url("its scheme is not https, http or ssh");
  url.scheme = scheme == "https"  ? RemoteUrl::Scheme::https
               : scheme == "http" ? RemoteUrl::Scheme::http
                                  : RemoteUrl::Scheme::ssh;
  if (url.scheme != RemoteUrl::Scheme::ssh && rest.find_first_of("?#") != Bytes::npos)
    fail_url("it has a query or a fragment");
  const Bytes authority = rest.substr(0, rest.find('/'));
  Bytes path = rest.substr(authority.size());
  read_authority(url, authority);
  if (url.scheme == RemoteUrl::Scheme::ssh) {
    url.path = decoded_part(path.substr(path.starts_with("/~") ? 1 : 0));
    return;
  }
  while (path.ends_with('/')) path.remove_suffix(1);
  for (const char c : path)
    url.path += is_made_of({&c, 1}, "-._~%!$&'()*+,;=:@/") ? std::string(1, c) : "%" + to_hex({&c, 1});
}

void read_as_scp_does(RemoteUrl& url, Bytes text) {
  url.scheme = RemoteUrl::Scheme::ssh;
  if (text.find('@') < text.find(':')) url.user = take_until(text, '@');
  url.host = take_host(text);
  url.path = text.substr(std::min<size_t>(1, text.size()));
  // As in user:password@host:path, or in a remote helper's ext::command.
  if (url.path.starts_with(':') || url.path.substr(0, url.path.find('/')).find('@') != std::string::npos)
    fail_url("it is not of the form user@host:path");
}

}  // namespace

bool RemoteUrl::is_meant(Bytes text) { return text.find(':') < text.find('/'); }

RemoteUrl RemoteUrl::parse(Bytes text) {
  kLongestUrl.check(text.size());
  text = trimmed(text);
  refuse_controls(text);
  if (!is_meant(text)) fail_url("it names no host");
  RemoteUrl url;
  if (const size_t colon = text.find(':'); text.substr(colon).starts_with("://")) {
    read_with_scheme(url, ascii_lower(text.substr(0, colon)), text.substr(colon + 3));
  } else {
    read_as_scp_does(url, text);
  }
  if (url.scheme != Scheme::ssh) return url;
  if (!is_made_of(url.user, "._-+@") || url.user.starts_with('-')) fail_url("it has no valid user name");
  if (url.path.empty() || url.path.starts_with('-')) fail_url("it has no valid path");
  return url;
}

Error mismatched_host(ObjectFormat hosts) {
  const char* ours = format_name(hosts == ObjectFormat::sha1 ? ObjectFormat::sha256 : ObjectFormat::sha1);
  return Error(ErrorCode::invalid,
               concat("the repository holds ", ours, " objects, and the host ", format_name(hosts)))
      .with("expected", ours)
      .with("actual", format_name(hosts))
      .hint(conversion_advice(hosts));
}

std::string RemoteUrl::endpoint() const {
  return port == 0 && scheme != Scheme::http
             ? host
             : concat(host, ":", std::to_string(port != 0 ? port : usual_port(scheme)));
}

std::string RemoteUrl::web_address() const {
  return concat(scheme == Scheme::https ? "https://" : "http://", host,
                port != 0 ? ":" + std::to_string(port) : "", path);
}

}  // namespace branchly
