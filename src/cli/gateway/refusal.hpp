// Statuses, and the answers that refuse a request.
#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly::cli::serve {

enum class Status : uint16_t {
  ok = 200,
  created = 201,
  no_content = 204,
  partial_content = 206,
  see_other = 303,
  not_modified = 304,
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  conflict = 409,
  length_required = 411,
  too_large = 413,
  unsupported_media_type = 415,
  range_not_satisfiable = 416,
  unprocessable = 422,
  // Only ever logged: there is nobody to send it to.
  client_left = 499,
  internal_error = 500,
  unavailable = 503,
};

using Headers = std::vector<std::pair<std::string, std::string>>;

struct Refusal : std::exception {
  Refusal(Status code, std::string told, std::string logged = {})
      : status(code), message(std::move(told)), cause(std::move(logged)) {}
  const char* what() const noexcept override { return message.c_str(); }
  Refusal&& with_header(Bytes name, Bytes value) && {
    headers.emplace_back(name, value);
    return std::move(*this);
  }

  Status status;
  // For the client.
  std::string message;
  // For the log alone.
  std::string cause;
  Headers headers;
};

// The answer to the exception that is being handled.
Refusal current_refusal();

}  // namespace branchly::cli::serve
