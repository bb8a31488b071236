#include "cli/serve/exchange.hpp"

#include "cli/serve/in_band.hpp"
#include "cli/serve/listener.hpp"
#include "cli/serve/refusal.hpp"

namespace branchly::cli::serve {
namespace {

// A body up to this size is read before its sender is known, which saves a transaction.
constexpr uint64_t kShortBody = 64 << 10;
// A fetch's request goes to the database as one value. This is room for 200,000 wanted objects.
constexpr uint64_t kLongestFetch = 16 << 20;
constexpr size_t kFeedSize = 1 << 20;

std::string content_type(const GitRequest& request) {
  return concat("application/x-", service_name(request.service),
                request.advertisement ? "-advertisement" : "-result");
}

}  // namespace

Exchange::Exchange(Gateway& gateway, const RequestHead& head, Gone gone)
    : gateway_(gateway), gone_(std::move(gone)), wants_metrics_(head.path == "/metrics") {
  const bool is_health_check = head.path == "/healthz";
  if ((is_health_check || wants_metrics_) && head.method != "GET" && head.method != "HEAD")
    throw Refusal(Status::method_not_allowed, "use GET");
  if (is_health_check) return;
  // Otherwise a web page could reach every repository by pointing a name of its own at this machine.
  if (gateway.options.no_auth && !names_loopback(head.header("Host").value_or("localhost"))) {
    throw Refusal(Status::forbidden,
                  "with --no-auth, the URL's host must be localhost or a loopback address");
  }
  if (wants_metrics_) return;
  const GitRequest& request = request_.emplace(parse_git_request(head));
  require_credentials(gateway, request);
  if (request.advertisement) return;

  const uint64_t limit =
      request.service == Service::upload_pack ? kLongestFetch : gateway.spool_space.capacity();
  body_ = std::make_unique<Body>(gateway.spool_space, request.gzip, limit);
  if (request.length.value_or(UINT64_MAX) > kShortBody) admit(request);
  body_->expect(request.length.value_or(0));
}

// The connection goes back to the pool while the body arrives, so the credentials are checked again after.
void Exchange::admit(const GitRequest& request) {
  const Transaction transaction(gateway_, request, gone_);
  const char* cheapest_call =
      request.service == Service::upload_pack ? "branchly_refs($1, 'HEAD')" : "branchly_feed($1, ''::bytea)";
  transaction->exec(gateway_.select(cheapest_call), {request.repo()});
  admitted_ = true;
}

void Exchange::receive(Bytes bytes) {
  if (!body_) throw Refusal(Status::bad_request, "this request takes no body");
  body_->append(bytes);
}

Answer Exchange::answer() {
  if (!request_) return wants_metrics_ ? metrics() : health();
  if (request_->advertisement) return advertise(*request_);
  return request_->service == Service::upload_pack ? fetch(*request_) : push(*request_);
}

Answer Exchange::health() {
  gateway_.health_pool.acquire("SELECT 1", gone_);
  return {"text/plain; charset=utf-8", "ok\n"};
}

Answer Exchange::metrics() {
  const db::Pool::Lease connection = gateway_.health_pool.acquire("SELECT 1", gone_);
  return {"text/plain; version=0.0.4; charset=utf-8",
          connection->value(gateway_.select("branchly_metrics_text()")).value_or("")};
}

Answer Exchange::advertise(const GitRequest& request) {
  auto transaction = Transaction::for_reading(gateway_, request, gone_);
  auto refs = transaction->value(gateway_.select("branchly_advertise($1, $2, $3)"),
                                 {request.repo(), service_name(request.service), request.protocol});
  transaction.commit();
  return {content_type(request), std::move(refs).value_or("")};
}

Answer Exchange::fetch(const GitRequest& request) {
  auto transaction = Transaction::for_reading(gateway_, request, gone_);
  const std::string body = body_->read(SIZE_MAX);
  // In the select list, each row is sent as it is made.
  transaction->start(gateway_.select("branchly_upload_pack($1, $2, $3)"),
                     {request.repo(), db::Bytea{body}, request.protocol});
  // An error before the first row can still be told by the status.
  if (const auto first = transaction->next()) {
    return {content_type(request), "", std::make_unique<Relay>(gateway_, std::move(transaction), (*first)[0]),
            asks_for_side_band(body)};
  }
  transaction.commit();
  return {content_type(request), ""};
}

Answer Exchange::push(const GitRequest& request) {
  Transaction transaction(gateway_, request, gone_);
  std::string chunk = body_->read(kFeedSize);
  const bool has_side_band = asks_for_side_band(chunk);
  for (; chunk.size() == kFeedSize; chunk = body_->read(kFeedSize)) {
    if (gone_()) throw db::Abandoned();
    transaction->exec(gateway_.select("branchly_feed($1, $2)"), {request.repo(), db::Bytea{chunk}});
  }
  transaction->start(gateway_.select("branchly_receive_pack($1, $2)"), {request.repo(), db::Bytea{chunk}});
  // Once a keep-alive has gone out, the status can no longer tell of a failure.
  if (has_side_band && !transaction->answers_within(kKeepAliveMilliseconds))
    return {content_type(request), "",
            std::make_unique<Relay>(gateway_, std::move(transaction), kKeepAlive, Relay::Kind::push_report),
            true};
  std::string report;
  while (const auto row = transaction->next()) report = (*row)[0];
  if (gone_()) throw db::Abandoned();
  transaction.commit();
  return {content_type(request), std::move(report)};
}

}  // namespace branchly::cli::serve
