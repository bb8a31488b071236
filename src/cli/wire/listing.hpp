// A host's greeting and its list of refs, in versions 0 and 2 of Git's protocol.
#pragma once

#include <map>
#include <vector>

#include "base/object_id.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::wire {

struct ListedRef {
  std::string name;
  ObjectId id;
  // What an annotated tag leads to.
  ObjectId peeled = {};
};

struct Listing {
  bool offers(Bytes capability) const { return capabilities.contains(capability); }
  // HEAD and the refs, as the extension takes them.
  std::string lines() const;

  bool is_version_2 = false;
  std::map<std::string, std::string, std::less<>> capabilities;
  // Nothing if the host is empty, and did not say.
  std::optional<ObjectFormat> format;
  // An empty host may take a push in either.
  bool takes_both_formats = false;
  std::vector<ListedRef> refs;
  ObjectId head;
  std::string head_target;
};

// Each keeps only the refs that match one of `patterns`, and throws `invalid` or `limit`.
// In version 2 the greeting has no refs: they are the answer to `listing_request`.
Listing read_greeting(Response& response, const std::vector<std::string>& patterns);
void read_listed_refs(Response& response, const std::vector<std::string>& patterns, Listing& listing);

[[noreturn]] void fail_shallow_host();

std::string listing_request(const Listing& greeting, const std::vector<std::string>& patterns);
// What ends the capabilities that a request of version 0 chooses, each after a space.
std::string identifying_capabilities(const Listing& greeting);
// How a request of version 2 starts, up to its arguments.
std::string command_header(const Listing& greeting, Bytes command);

}  // namespace branchly::cli::wire
