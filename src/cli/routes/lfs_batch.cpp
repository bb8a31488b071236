// The batch API, which tells a client where to send or get each file, and the check after an upload.
#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/routes/lfs_api.hpp"

namespace branchly::cli::serve {
namespace {

// git-lfs asks for 100 at a time.
constexpr size_t kMostInBatch = 1000;

std::optional<LfsPointer> pointer_in(const wire::Json& object) {
  const auto oid = parse_lfs_oid(object["oid"].text().value_or(""));
  const auto size = object["size"].number();
  return oid && size && *size < INT64_MAX / 2 ? std::optional(LfsPointer{*oid, *size}) : std::nullopt;
}

std::optional<uint64_t> stored_size(const Gateway& gateway, const Transaction& transaction,
                                    const Request& request, const ObjectId& oid) {
  return parse_decimal(
      transaction
          ->value("SELECT size::text FROM " + gateway.qualified("branchly_lfs_objects($1, $2)"),
                  {request.repo(), oid.hex()})
          .value_or(""));
}

class Batch {
 public:
  Batch(const Context& context, const Request& request)
      : gateway_(context.gateway),
        request_(request),
        objects_url_(concat(origin_of(context), "/", request.repo(), ".git/info/lfs/objects/")),
        transaction_(Transaction::for_reading(context.gateway, request, context.gone)) {
    transaction_.require_repo(gateway_, request);
  }

  Answer answer(const std::vector<wire::Json>& objects) {
    json_.begin_object()
        .key("transfer")
        .string("basic")
        .key("hash_algo")
        .string("sha256")
        .key("objects")
        .begin_array();
    for (const wire::Json& object : objects) {
      json_.begin_object().key("oid").string(object["oid"].text().value_or(""));
      json_.key("size").integer(static_cast<int64_t>(object["size"].number().value_or(0)));
      if (const auto pointer = pointer_in(object)) {
        request_.writes ? plan_upload(*pointer) : plan_download(*pointer);
      } else {
        add_error(Status::unprocessable, "an object needs an oid of 64 lowercase hex digits, and a size");
      }
      json_.end_object();
    }
    transaction_.commit();
    return lfs_answer(json_.end_array().end_object());
  }

 private:
  void add_error(Status code, Bytes message) {
    json_.key("error").begin_object().key("code").integer(static_cast<int>(code));
    json_.key("message").string(message).end_object();
  }

  void add_action(Bytes name, Bytes route) {
    json_.key(name).begin_object().key("href").string(concat(objects_url_, route)).end_object();
  }

  void plan_download(const LfsPointer& pointer) {
    const auto size = stored_size(gateway_, transaction_, request_, pointer.oid);
    if (!size) return add_error(Status::not_found, "the repository lacks this content");
    if (size != pointer.size) return add_error(Status::unprocessable, "the content has another size");
    json_.key("actions").begin_object();
    add_action("download", pointer.oid.hex());
    json_.end_object();
  }

  // Only this repository's own copy spares an upload. Otherwise a hash would be as good as the content.
  void plan_upload(const LfsPointer& pointer) {
    const std::string size = std::to_string(pointer.size);
    bool is_needed = false;
    const auto error = transaction_.attempt([&] {
      is_needed = transaction_->value(gateway_.select("branchly_expect_lfs($1, $2, $3)::text"),
                                      {request_.repo(), pointer.oid.hex(), size}) == "true";
    });
    if (error)
      return add_error(
          error->sqlstate == sqlstate(ErrorCode::limit) ? Status::too_large : Status::unprocessable,
          concat(error->what(), ". ", error->hint));
    if (!is_needed) return;
    if (pointer.size > gateway_.spool_space.capacity())
      return add_error(Status::too_large, "the file is larger than the gateway's --spool-size");
    json_.key("actions").begin_object();
    add_action("upload", concat(pointer.oid.hex(), "?size=", size));
    add_action("verify", "verify");
    json_.end_object();
  }

  const Gateway& gateway_;
  const Request& request_;
  const std::string objects_url_;
  Transaction transaction_;
  JsonWriter json_;
};

}  // namespace

Answer answer_batch(const Context& context, const wire::Json& body) {
  Request request(context.head);
  request.writes = body["operation"].text() == "upload";
  if (!request.writes && body["operation"].text() != "download")
    throw Refusal(Status::unprocessable, "the operation must be upload or download");
  if (body["hash_algo"].text().value_or("sha256") != "sha256")
    throw Refusal(Status::conflict, "the only hash algorithm is sha256");
  const std::vector<wire::Json> transfers = body["transfers"].elements();
  if (!transfers.empty() && std::none_of(transfers.begin(), transfers.end(), [](const wire::Json& transfer) {
        return transfer.text() == "basic";
      }))
    throw Refusal(Status::unprocessable, "the only transfer is basic");
  const std::vector<wire::Json> objects = body["objects"].elements();
  if (objects.size() > kMostInBatch)
    throw Refusal(Status::too_large,
                  concat("a batch may name at most ", std::to_string(kMostInBatch), " objects"));
  return Batch(context, request).answer(objects);
}

Answer answer_verify(const Context& context, const wire::Json& body) {
  const Request request(context.head);
  const auto pointer = pointer_in(body);
  if (!pointer) throw Refusal(Status::unprocessable, "give the oid and the size");
  auto transaction = Transaction::for_reading(context.gateway, request, context.gone);
  const auto size = stored_size(context.gateway, transaction, request, pointer->oid);
  transaction.commit();
  if (!size) throw Refusal(Status::not_found, "the repository lacks this content");
  if (size != pointer->size) throw Refusal(Status::unprocessable, "the content has another size");
  return {kLfsMediaType, "{}"};
}

}  // namespace branchly::cli::serve
