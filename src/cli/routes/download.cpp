#include "cli/routes/download.hpp"

#include "base/text.hpp"
#include "cli/gateway/byte_range.hpp"

namespace branchly::cli::serve {
namespace {

Headers download_headers(const Download& download, const std::string& etag) {
  Headers headers = {{"ETag", etag},
                     {"Accept-Ranges", "bytes"},
                     // A shared cache would not ask who is reading.
                     {"Cache-Control",
                      download.is_permanent ? "private, max-age=31536000, immutable" : "private, no-cache"}};
  if (!download.file_name.empty()) {
    headers.emplace_back("Content-Disposition",
                         "attachment; filename*=UTF-8''" + percent_encoded(escape_text(download.file_name)));
  }
  return headers;
}

}  // namespace

Answer send_download(const Context& context, Transaction transaction, const Download& download) {
  const std::string etag = concat("\"", download.tag, "\"");
  Answer answer{.content_type = download.content_type,
                .content = {},
                .length = download.size,
                .headers = download_headers(download, etag)};
  if (client_has(context.head, etag)) answer.status = Status::not_modified;
  if (answer.status != Status::ok || context.head.method() == "HEAD") {
    transaction.commit();
    answer.length = download.size.value_or(answer.status == Status::ok ? Answer::kUnknownLength : 0);
    return answer;
  }

  const std::string call = context.gateway.select(download.call);
  const auto measure = [&] {
    if (!answer.length) {
      answer.length = transaction->number(
          concat("SELECT sum(octet_length(chunk))::text FROM (", call, ") AS chunk) AS chunks"),
          download.parameters);
    }
    return *answer.length;
  };
  const auto range = wanted_range(context.head, etag, measure);
  if (range) {
    answer.status = Status::partial_content;
    answer.headers.emplace_back("Content-Range", concat("bytes ", std::to_string(range->start), "-",
                                                        std::to_string(range->start + range->length - 1), "/",
                                                        std::to_string(measure())));
    answer.length = range->length;
  }
  transaction->start(range ? concat(call, ", start => ", std::to_string(range->start), ", length => ",
                                    std::to_string(range->length), ")")
                           : call + ")",
                     download.parameters);
  answer.relay = relay_rows(context.gateway, std::move(transaction));
  return answer;
}

}  // namespace branchly::cli::serve
