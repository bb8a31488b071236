#include "cli/gateway/handler.hpp"

#include "base/text.hpp"

namespace branchly::cli::serve {
namespace {

class ReadingHandler final : public Handler {
 public:
  ReadingHandler(const Context& context, Answer (*answer)(const Context&))
      : context_(context), answer_(answer) {}
  Answer answer() override { return answer_(context_); }

 private:
  const Context& context_;
  Answer (*answer_)(const Context&);
};

}  // namespace

std::unique_ptr<Handler> reading_handler(const Context& context, Answer (*answer)(const Context&)) {
  context.head.require_method("GET, HEAD");
  return std::make_unique<ReadingHandler>(context, answer);
}

// These headers mislead nobody but their sender.
std::string origin_of(const Context& context) {
  const auto first_of = [&](const char* header, Bytes otherwise) {
    Bytes list = context.head.header(header).value_or(otherwise);
    return trimmed(take_until(list, ','));
  };
  const Bytes host = first_of("X-Forwarded-Host", context.head.header("Host").value_or(""));
  if (host.empty() || !is_made_of(host, ".-_:[]"))
    throw Refusal(Status::bad_request, "the Host header names no host");
  const bool is_secure =
      !context.gateway.options.tls_cert.empty() || first_of("X-Forwarded-Proto", "") == "https";
  return concat(is_secure ? "https://" : "http://", host);
}

}  // namespace branchly::cli::serve
