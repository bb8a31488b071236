// What a request's line and headers ask for.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly::cli::serve {

class RequestHead {
 public:
  // `path`, and the names and values of arguments, are given with their % escapes.
  RequestHead(Bytes method, Bytes path);
  void add_header(Bytes name, Bytes value);
  void add_argument(Bytes name, Bytes value);

  const std::string& method() const { return method_; }
  // As it was sent.
  const std::string& path() const { return path_; }
  // Decoded one by one, so that each may hold a slash. A final slash starts none.
  const std::vector<std::string>& segments() const { return segments_; }
  // Empty past the end.
  Bytes segment(size_t index) const BRANCHLY_BORROWED {
    return index < segments_.size() ? Bytes(segments_[index]) : Bytes();
  }
  // These give the first of that name.
  std::optional<Bytes> header(Bytes name) const BRANCHLY_BORROWED;
  std::optional<Bytes> argument(Bytes name) const BRANCHLY_BORROWED;

  // Without its parameters, in lower case.
  std::string content_type() const;
  // Absent for a chunked body.
  std::optional<uint64_t> content_length() const;
  // Throws Refusal unless the method is among those of an Allow header, such as "GET, HEAD".
  void require_method(Bytes allowed) const;

 private:
  std::string method_;
  std::string path_;
  std::vector<std::string> segments_;
  std::map<std::string, std::string, std::less<>> headers_;
  std::map<std::string, std::string, std::less<>> arguments_;
};

struct Credentials {
  // Absent for a Bearer token.
  std::optional<std::string> username;
  // Absent if the request has no credentials.
  std::optional<std::string> password;
};

// Who asks about which repository.
struct Request {
  // From /TENANT/NAME, with or without ".git". A list of repositories lacks the name, or both. Throws
  // Refusal.
  explicit Request(const RequestHead& head);

  // "TENANT/*" for a list.
  std::string repo() const { return concat(tenant, "/", name.empty() ? "*" : name); }

  std::string tenant;
  std::string name;
  bool writes = false;
  // Absent unless it is well formed.
  std::optional<std::string> traceparent;
  Credentials credentials;
};

[[noreturn]] void refuse_unknown_route();

}  // namespace branchly::cli::serve
