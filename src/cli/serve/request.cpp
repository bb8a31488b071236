#include "cli/serve/request.hpp"

#include <algorithm>

#include "base/names.hpp"
#include "base/text.hpp"
#include "base/trace_context.hpp"
#include "cli/serve/refusal.hpp"

namespace branchly::cli::serve {
namespace {

std::optional<Service> service_named(Bytes name) {
  for (const Service service : {Service::upload_pack, Service::receive_pack}) {
    if (name == service_name(service)) return service;
  }
  return std::nullopt;
}

std::optional<std::string> decode_base64(Bytes text) {
  constexpr Bytes kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  while (text.ends_with('=')) text.remove_suffix(1);
  std::string bytes;
  uint32_t bits = 0;
  int count = 0;
  for (const char c : text) {
    const size_t digit = kDigits.find(c);
    if (digit == Bytes::npos) return std::nullopt;
    bits = bits << 6 | digit;
    count += 6;
    if (count < 8) continue;
    count -= 8;
    bytes += static_cast<char>(bits >> count);
  }
  return bytes;
}

Credentials parse_credentials(Bytes header) {
  const std::string scheme = ascii_lower(take_until(header, ' '));
  header = trimmed(header);
  if (scheme == "bearer" && is_valid_text(header)) return {std::nullopt, std::string(header)};
  const std::string pair = scheme == "basic" ? decode_base64(header).value_or("") : "";
  const size_t colon = pair.find(':');
  if (colon == std::string::npos || !is_valid_text(pair)) {
    throw Refusal(Status::unauthorized,
                  "the Authorization header is neither Basic nor Bearer credentials in UTF-8");
  }
  return {pair.substr(0, colon), pair.substr(colon + 1)};
}

void parse_body_headers(const RequestHead& head, GitRequest& request) {
  // A web page cannot send this type to another site unasked, so the check also stops forged requests.
  const std::string expected = concat("application/x-", service_name(request.service), "-request");
  Bytes type = head.header("Content-Type").value_or("");
  if (ascii_lower(take_until(type, ';')) != expected) {
    throw Refusal(Status::unsupported_media_type, "the content type must be " + expected);
  }
  const std::string encoding = ascii_lower(head.header("Content-Encoding").value_or("identity"));
  request.gzip = encoding == "gzip" || encoding == "x-gzip";
  if (!request.gzip && encoding != "identity") {
    throw Refusal(Status::unsupported_media_type, "the content encoding must be gzip, or none");
  }
  if (!head.header("Transfer-Encoding"))
    request.length = parse_decimal(head.header("Content-Length").value_or("0"));
}

}  // namespace

const char* service_name(Service service) {
  return service == Service::upload_pack ? "git-upload-pack" : "git-receive-pack";
}

GitRequest parse_git_request(const RequestHead& head) {
  GitRequest request;
  Bytes rest = head.path;
  take_prefix(rest, "/");
  request.tenant = take_until(rest, '/');
  request.name = without_dot_git(take_until(rest, '/'));
  request.advertisement = rest == "info/refs";
  if (!is_tenant_name(request.tenant) || !is_repo_name(request.name) ||
      !(request.advertisement || service_named(rest))) {
    throw Refusal(Status::not_found, "not found; Git clients reach a repository at /TENANT/NAME.git");
  }
  if (request.advertisement ? head.method != "GET" && head.method != "HEAD" : head.method != "POST") {
    throw Refusal(Status::method_not_allowed, request.advertisement ? "use GET" : "use POST");
  }
  const auto service = service_named(request.advertisement ? head.argument("service").value_or("") : rest);
  if (!service) throw Refusal(Status::forbidden, "only git-upload-pack and git-receive-pack are served");
  request.service = *service;

  if (const auto protocol = head.header("Git-Protocol")) {
    if (!is_ascii(*protocol)) throw Refusal(Status::bad_request, "the Git-Protocol header is not ASCII");
    request.protocol = *protocol;
  }
  if (const auto header = head.header("Authorization")) request.credentials = parse_credentials(*header);
  if (!request.advertisement) parse_body_headers(head, request);
  // The standard has a malformed one ignored, and not refused.
  if (const auto parent = parse_traceparent(trimmed(head.header("traceparent").value_or(""))))
    request.traceparent =
        concat("00-", parent->trace_id, "-", parent->span_id, parent->sampled ? "-01" : "-00");
  return request;
}

}  // namespace branchly::cli::serve
