// Git LFS's batch API, as a client speaks it.
#pragma once

#include <span>

#include "base/lfs_pointer.hpp"
#include "base/remote_url.hpp"
#include "cli/wire/json.hpp"

namespace branchly::cli::wire {

// An address that a host has given. Like a RemoteUrl, it is put together again from checked parts.
struct LfsLink {
  // Throws `invalid` unless it is HTTP or HTTPS.
  static LfsLink parse(Bytes href);
  // From an object with "href" and "header". Nothing if it has no href.
  static std::optional<LfsLink> from_action(const Json& action);

  std::string address() const { return origin.web_address() + rest; }

  // It has no path.
  RemoteUrl origin;
  // The path and the query.
  std::string rest;
  // Each is "Name: value".
  std::vector<std::string> headers = {};
};

struct LfsPlan {
  // No transfer and no problem means that the host has the content already.
  std::optional<LfsLink> transfer;
  std::optional<LfsLink> verify;
  // The host's status for this object, or 0; and its words.
  uint64_t problem = 0;
  std::string message;
};

// `operation` is "download" or "upload".
std::string batch_request(Bytes operation, std::span<const LfsPointer> objects);
std::string verify_request(const LfsPointer& object);
// Throws `invalid` if the answer passes over that object.
LfsPlan read_plan(const Json& answer, Bytes operation, const LfsPointer& object);

}  // namespace branchly::cli::wire
