// Sending a user's bytes: with a validator and ranges, and never as a page of this origin.
#pragma once

#include "cli/gateway/handler.hpp"

namespace branchly::cli::serve {

struct Download {
  // Without quotes. Equal tags mean equal bytes.
  std::string tag;
  // Whether the URL will always give these bytes.
  bool is_permanent = false;
  // A call that gives chunks, up to its last argument before `start`.
  std::string call;
  db::Parameters parameters;
  // If it is not known, a range costs one more run of the call.
  std::optional<uint64_t> size;
  std::string content_type = "application/octet-stream";
  // If given, a browser saves it under this name, and does not show it.
  std::string file_name = {};
};

Answer send_download(const Context& context, Transaction transaction, const Download& download);

}  // namespace branchly::cli::serve
