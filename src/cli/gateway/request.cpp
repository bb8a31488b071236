#include "cli/gateway/request.hpp"

#include "base/base64.hpp"
#include "base/names.hpp"
#include "base/text.hpp"
#include "base/trace_context.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {
namespace {

Credentials parse_credentials(Bytes header) {
  const std::string scheme = ascii_lower(take_until(header, ' '));
  header = trimmed(header);
  if (scheme == "bearer" && is_valid_text(header)) return {std::nullopt, std::string(header)};
  while (header.ends_with('=')) header.remove_suffix(1);
  const std::string pair = scheme == "basic" && is_made_of(header, "+/") ? from_mime_base64(header) : "";
  const size_t colon = pair.find(':');
  if (colon == std::string::npos || !is_valid_text(pair)) {
    throw Refusal(Status::unauthorized,
                  "the Authorization header is neither Basic nor Bearer credentials in UTF-8");
  }
  return {pair.substr(0, colon), pair.substr(colon + 1)};
}

std::optional<Bytes> value_of(const std::map<std::string, std::string, std::less<>>& values, Bytes name) {
  const auto found = values.find(name);
  return found != values.end() ? std::optional<Bytes>(found->second) : std::nullopt;
}

}  // namespace

RequestHead::RequestHead(Bytes method, Bytes path) : method_(method), path_(path) {
  take_prefix(path, "/");
  while (!path.empty()) segments_.push_back(percent_decoded(take_until(path, '/')));
}

void RequestHead::add_header(Bytes name, Bytes value) { headers_.emplace(ascii_lower(name), value); }

void RequestHead::add_argument(Bytes name, Bytes value) {
  arguments_.emplace(percent_decoded(name), percent_decoded(value));
}

std::optional<Bytes> RequestHead::header(Bytes name) const { return value_of(headers_, ascii_lower(name)); }

std::optional<Bytes> RequestHead::argument(Bytes name) const { return value_of(arguments_, name); }

std::string RequestHead::content_type() const {
  Bytes type = header("Content-Type").value_or("");
  return ascii_lower(trimmed(take_until(type, ';')));
}

std::optional<uint64_t> RequestHead::content_length() const {
  return header("Transfer-Encoding") ? std::nullopt : parse_decimal(header("Content-Length").value_or("0"));
}

void RequestHead::require_method(Bytes allowed) const {
  for (Bytes rest = allowed; !rest.empty();) {
    if (trimmed(take_until(rest, ',')) == method_) return;
  }
  throw Refusal(Status::method_not_allowed, concat("use ", allowed.substr(0, allowed.find(','))))
      .with_header("Allow", allowed);
}

Request::Request(const RequestHead& head) : tenant(head.segment(0)), name(without_dot_git(head.segment(1))) {
  const size_t count = head.segments().size();
  if ((count > 0 && !is_tenant_name(tenant)) || (count > 1 && !is_repo_name(name))) refuse_unknown_route();
  if (const auto header = head.header("Authorization")) credentials = parse_credentials(*header);
  // The standard has a malformed one ignored, and not refused.
  if (const auto parent = parse_traceparent(trimmed(head.header("traceparent").value_or(""))))
    traceparent = concat("00-", parent->trace_id, "-", parent->span_id, parent->sampled ? "-01" : "-00");
}

void refuse_unknown_route() {
  throw Refusal(Status::not_found, "not found; Git clients reach a repository at /TENANT/NAME.git");
}

}  // namespace branchly::cli::serve
