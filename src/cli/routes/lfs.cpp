// Git LFS: its routes, and the transfers of content.
#include "base/text.hpp"
#include "cli/gateway/body.hpp"
#include "cli/routes/download.hpp"
#include "cli/routes/lfs_api.hpp"
#include "cli/routes/routes.hpp"

namespace branchly::cli::serve {
namespace {

class JsonHandler final : public Handler {
 public:
  using Action = Answer (*)(const Context&, const wire::Json&);

  JsonHandler(const Context& context, Action action)
      : context_(context),
        action_(action),
        body_(context.gateway.spool_space, is_gzipped(context.head, kLfsMediaType), kLongestJson) {
    require_credentials(context.gateway, Request(context.head));
    body_.expect(context.head.content_length().value_or(0));
  }

  void receive(Bytes bytes) override { body_.append(bytes); }
  Answer answer() override {
    const auto json = wire::Json::parse(body_.read(SIZE_MAX));
    if (!json) throw Refusal(Status::bad_request, "the request is not a JSON object");
    return action_(context_, *json);
  }

 private:
  static constexpr uint64_t kLongestJson = 256 << 10;

  const Context& context_;
  Action action_;
  Body body_;
};

class UploadHandler final : public Handler {
 public:
  explicit UploadHandler(const Context& context)
      : context_(context),
        request_(context.head),
        size_(announced_size(context.head)),
        body_(context.gateway.spool_space, false, std::min(size_, context.gateway.spool_space.capacity())) {
    request_.writes = true;
    Transaction transaction(context.gateway, request_, context.gone);
    transaction->exec(context.gateway.select("branchly_expect_lfs($1, $2, $3)"),
                      {request_.repo(), context.head.segment(5), std::to_string(size_)});
    transaction.commit();
    body_.expect(size_);
  }

  bool admitted() const override { return true; }
  void receive(Bytes bytes) override { body_.append(bytes); }

  Answer answer() override {
    const Gateway& gateway = context_.gateway;
    Transaction transaction(context_.gateway, request_, context_.gone);
    std::string chunk = body_.read(Body::kFeedSize);
    while (chunk.size() == Body::kFeedSize) {
      if (context_.gone()) throw db::Abandoned();
      transaction->start(gateway.select("branchly_feed($1, $2, lfs => true)"),
                         {request_.repo(), db::Bytea{chunk}});
      // While the database stores the last one.
      chunk = body_.read(Body::kFeedSize);
      while (transaction->next()) {
      }
    }
    transaction->exec(gateway.select("branchly_write_lfs($1, $2, $3)"),
                      {request_.repo(), db::Bytea{chunk}, context_.head.segment(5)});
    // If the client has just given up waiting, its next attempt finds the content there.
    transaction.commit();
    return {kLfsMediaType, "{}"};
  }

 private:
  // A proxy may have made chunks of the body, so the URL that the batch gave has the size too.
  static uint64_t announced_size(const RequestHead& head) {
    const auto size =
        head.content_length() ? head.content_length() : parse_decimal(head.argument("size").value_or(""));
    if (!size) throw Refusal(Status::length_required, "an upload needs a Content-Length");
    return std::min<uint64_t>(*size, INT64_MAX / 2);
  }

  const Context& context_;
  Request request_;
  const uint64_t size_;
  Body body_;
};

Answer download_content(const Context& context) {
  const Request request(context.head);
  const std::string oid(context.head.segment(5));
  auto transaction = Transaction::for_reading(context.gateway, request, context.gone);
  const db::Parameters object = {request.repo(), oid};
  const auto size = transaction->value(
      "SELECT size::text FROM " + context.gateway.qualified("branchly_lfs_objects($1, $2)"), object);
  if (!size) throw Refusal(Status::not_found, "the repository lacks the LFS content " + oid);
  return send_download(context, std::move(transaction),
                       {.tag = oid,
                        .is_permanent = true,
                        .call = "branchly_lfs_stream($1, $2",
                        .parameters = object,
                        .size = parse_decimal(*size),
                        .file_name = oid});
}

}  // namespace

std::unique_ptr<Handler> handle_lfs(const Context& context) {
  const RequestHead& head = context.head;
  const auto is = [&](std::initializer_list<Bytes> route) {
    return std::equal(route.begin(), route.end(), head.segments().begin() + 4, head.segments().end());
  };
  const auto post = [&](JsonHandler::Action action) {
    head.require_method("POST");
    return std::make_unique<JsonHandler>(context, action);
  };
  const Bytes id = head.segment(5);
  if (is({"objects", "batch"})) return post(answer_batch);
  if (is({"objects", "verify"})) return post(answer_verify);
  if (is({"objects", id}) && parse_lfs_oid(id)) {
    head.require_method("GET, HEAD, PUT");
    if (head.method() == "PUT") return std::make_unique<UploadHandler>(context);
    return reading_handler(context, download_content);
  }
  if (is({"locks", "verify"})) return post(verify_locks);
  if (is({"locks", id, "unlock"})) return post(remove_lock);
  if (!is({"locks"})) throw Refusal(Status::not_found, "Git LFS has no such route");
  head.require_method("GET, HEAD, POST");
  if (head.method() == "POST") return post(create_lock);
  return reading_handler(context, list_locks);
}

}  // namespace branchly::cli::serve
