// Asking a host for a pack, in one round.
#pragma once

#include "cli/wire/listing.hpp"

namespace branchly::cli::wire {

// Ids in hex. The pack may be thin.
std::string fetch_request(const Listing& greeting, const std::vector<std::string>& wants,
                          const std::vector<std::string>& haves);

// `messages` gets the host's own account of its progress. Throws `invalid`.
void read_pack(Response& response, const Listing& greeting, ByteSink pack, ByteSink messages);

}  // namespace branchly::cli::wire
