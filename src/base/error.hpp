// The one exception that Branchly's own code throws.
#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

class ObjectId;

enum class ErrorCode : uint8_t {
  invalid,
  not_found,
  exists,
  denied,
  limit,
  stale_ref,
  conflict,
  refused,
  // A row of the application's names a commit that is not there.
  dangling,
  damaged,
  unsupported,
};

// The five characters that SQL clients see.
const char* sqlstate(ErrorCode code);

// A plain lowercase message, facts for programs, and a hint for people.
//
//   throw Error(ErrorCode::not_found, "branch " + in_quotes(name) + " does not exist").with("ref", name);
class Error : public std::exception {
 public:
  Error(ErrorCode code, std::string message) : code_(code), message_(std::move(message)) {}

  Error&& with(Bytes key, Bytes value) &&;
  Error&& with(Bytes key, uint64_t value) &&;
  // No object is null.
  Error&& with(Bytes key, const ObjectId& id) &&;
  // `json` is the text of a JSON value.
  Error&& with_json(Bytes key, std::string json) &&;
  Error&& hint(std::string text) &&;

  ErrorCode code() const { return code_; }
  const char* what() const noexcept override { return message_.c_str(); }
  const std::string& hint() const& { return hint_; }
  // The facts as a JSON object, led by the repository's name where one is given.
  std::string detail(Bytes repo = {}) const;

 private:
  ErrorCode code_;
  std::string message_;
  std::string hint_;
  std::vector<std::pair<std::string, std::string>> facts_;
};

// Throws `invalid` or `damaged`. Out of line, so that parsers stay small.
[[noreturn]] void fail_invalid(Bytes message);
[[noreturn]] void fail_damaged(Bytes message);

// A user's text for a message: in double quotes, escaped to one line of valid UTF-8, and cut if very long.
std::string in_quotes(Bytes text);

}  // namespace branchly
