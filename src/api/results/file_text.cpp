#include "api/results/file_text.hpp"

#include "base/error.hpp"
#include "pg/server/encoding.hpp"

namespace branchly::api {

std::string file_text_for_server(std::string text, Bytes path) {
  if (pg::is_server_text(text)) return text;
  if (auto converted = pg::text_for_server(text)) return std::move(*converted);
  throw Error(ErrorCode::invalid,
              concat("file ", in_quotes(path), " holds a character that the database's encoding lacks"))
      .with("path", path)
      .hint("Read its bytes with branchly_read.");
}

}  // namespace branchly::api
