#include "cli/serve/cors.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::cli::serve {
namespace {

bool is_from_named_origin(const Options& options, const RequestHead& head) {
  const auto& named = options.cors_origins;
  return std::find(named.begin(), named.end(), head.header("Origin").value_or("")) != named.end();
}

}  // namespace

void check_origins(const std::vector<std::string>& origins) {
  for (const std::string& origin : origins) {
    const size_t split = origin.find("://");
    const Bytes host = split == std::string::npos ? Bytes() : Bytes(origin).substr(split + 3);
    const bool has_usual_port = (origin.starts_with("https:") && host.ends_with(":443")) ||
                                (origin.starts_with("http:") && host.ends_with(":80"));
    if (!host.empty() && split > 0 && is_made_of(Bytes(origin).substr(0, split), "+-.") &&
        is_made_of(host, ".-_:[]") && ascii_lower(origin) == origin && !has_usual_port)
      continue;
    throw Error(ErrorCode::invalid, "--cors-origin takes an origin, and not " + in_quotes(origin))
        .hint(
            "Write it in lower case, with no path, final slash, usual port or wildcard: "
            "https://app.example.com.");
  }
}

bool is_preflight(const RequestHead& head) {
  return head.method() == "OPTIONS" && head.header("Access-Control-Request-Method");
}

Answer answer_preflight(const Context& context) {
  if (!is_from_named_origin(context.gateway.options, context.head))
    throw Refusal(Status::forbidden, "this origin is not among those of --cors-origin");
  return {.content_type = {},
          .content = {},
          .status = Status::no_content,
          .headers = {{"Access-Control-Allow-Methods", "GET, HEAD, POST, PUT"},
                      {"Access-Control-Allow-Headers",
                       "Accept, Authorization, Cache-Control, Content-Encoding, Content-Type, Git-Protocol, "
                       "If-None-Match, If-Range, Pragma, Range, traceparent, User-Agent"},
                      {"Access-Control-Max-Age", "3600"}}};
}

// A page must bring its own Authorization header: it is never allowed the login that the browser remembers.
void add_cors_headers(const Options& options, const RequestHead& head, Headers& headers) {
  if (!options.cors_origins.empty()) headers.emplace_back("Vary", "Origin");
  if (!is_from_named_origin(options, head)) return;
  headers.emplace_back("Access-Control-Allow-Origin", head.header("Origin").value_or(""));
  headers.emplace_back(
      "Access-Control-Expose-Headers",
      "Accept-Ranges, Content-Disposition, Content-Range, ETag, Retry-After, WWW-Authenticate");
}

}  // namespace branchly::cli::serve
