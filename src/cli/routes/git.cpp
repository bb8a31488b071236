// Git's smart HTTP protocol.
#include "base/text.hpp"
#include "cli/gateway/body.hpp"
#include "cli/gateway/in_band.hpp"
#include "cli/routes/routes.hpp"

namespace branchly::cli::serve {
namespace {

// A body up to this size is read before its sender is known, which saves a transaction.
constexpr uint64_t kShortBody = 64 << 10;
// A fetch's request goes to the database as one value. This is room for 200,000 wanted objects.
constexpr uint64_t kLongestFetch = 16 << 20;

class GitHandler final : public Handler {
 public:
  explicit GitHandler(const Context& context)
      : gateway_(context.gateway), gone_(context.gone), request_(context.head) {
    const RequestHead& head = context.head;
    const bool is_advertisement = head.segment(2) == "info";
    head.require_method(is_advertisement ? "GET, HEAD" : "POST");
    service_ = is_advertisement ? head.argument("service").value_or("") : head.segment(2);
    request_.writes = service_ == "git-receive-pack";
    if (!request_.writes && service_ != "git-upload-pack")
      throw Refusal(Status::forbidden, "only git-upload-pack and git-receive-pack are served");
    protocol_ = head.header("Git-Protocol");
    if (!is_ascii(protocol_.value_or("")))
      throw Refusal(Status::bad_request, "the Git-Protocol header is not ASCII");
    if (!is_advertisement) open_body(head);
  }

  bool admitted() const override { return admitted_; }
  void receive(Bytes bytes) override { body_ ? body_->append(bytes) : Handler::receive(bytes); }
  Answer answer() override { return !body_ ? advertise() : request_.writes ? push(*body_) : fetch(*body_); }

 private:
  std::string media_type(Bytes kind) const { return concat("application/x-", service_, "-", kind); }

  void open_body(const RequestHead& head) {
    const bool gzip = is_gzipped(head, media_type("request"));
    require_credentials(gateway_, request_);
    body_ = std::make_unique<Body>(gateway_.spool_space, gzip,
                                   request_.writes ? gateway_.spool_space.capacity() : kLongestFetch);
    if (head.content_length().value_or(UINT64_MAX) > kShortBody) admit();
    body_->expect(head.content_length().value_or(0));
  }

  // The connection goes back to the pool while the body arrives, so the credentials are checked again after.
  void admit() {
    Transaction(gateway_, request_, gone_).require_repo(gateway_, request_);
    admitted_ = true;
  }

  Answer advertise() {
    auto transaction = Transaction::for_reading(gateway_, request_, gone_);
    auto refs = transaction->value(gateway_.select("branchly_advertise($1, $2, $3)"),
                                   {request_.repo(), service_, protocol_});
    transaction.commit();
    return {media_type("advertisement"), std::move(refs).value_or("")};
  }

  Answer fetch(Body& sent) {
    auto transaction = Transaction::for_reading(gateway_, request_, gone_);
    const std::string body = sent.read(SIZE_MAX);
    // In the select list, each row is sent as it is made.
    transaction->start(gateway_.select("branchly_upload_pack($1, $2, $3)"),
                       {request_.repo(), db::Bytea{body}, protocol_});
    return {media_type("result"), "", relay_rows(gateway_, std::move(transaction)), asks_for_side_band(body)};
  }

  Answer push(Body& sent) {
    Transaction transaction(gateway_, request_, gone_);
    std::string chunk = sent.read(Body::kFeedSize);
    const bool has_side_band = asks_for_side_band(chunk);
    for (; chunk.size() == Body::kFeedSize; chunk = sent.read(Body::kFeedSize)) {
      if (gone_()) throw db::Abandoned();
      transaction->exec(gateway_.select("branchly_feed($1, $2)"), {request_.repo(), db::Bytea{chunk}});
    }
    transaction->start(gateway_.select("branchly_receive_pack($1, $2)"), {request_.repo(), db::Bytea{chunk}});
    // Once a keep-alive has gone out, the status can no longer tell of a failure.
    if (has_side_band && !transaction->answers_within(kKeepAliveMilliseconds))
      return {media_type("result"), "",
              std::make_unique<Relay>(gateway_, std::move(transaction), kKeepAlive, Relay::Kind::push_report),
              true};
    std::string report;
    while (const auto row = transaction->next()) report = (*row)[0];
    if (gone_()) throw db::Abandoned();
    transaction.commit();
    return {media_type("result"), std::move(report)};
  }

  Gateway& gateway_;
  const Gone& gone_;
  Request request_;
  std::string service_;
  std::optional<std::string> protocol_;
  // Null for the advertisement.
  std::unique_ptr<Body> body_;
  bool admitted_ = false;
};

}  // namespace

std::unique_ptr<Handler> handle_git(const Context& context) { return std::make_unique<GitHandler>(context); }

}  // namespace branchly::cli::serve
