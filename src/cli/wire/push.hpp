// Sending ref updates to a host, each of which it makes only if its ref is still where we saw it.
#pragma once

#include "cli/wire/listing.hpp"

namespace branchly::cli::wire {

struct Update {
  bool deletes() const { return new_id.find_first_not_of('0') == std::string::npos; }

  std::string ref;
  // In hex, with zeros for "absent".
  std::string old_id;
  std::string new_id;
  // In the host's words.
  std::optional<std::string> refusal = {};
};

// Those that have no refusal. A pack must follow, unless all of them delete. Throws `invalid` if the host
// would not report.
std::string push_commands(const Listing& greeting, const std::vector<Update>& updates);

// Gives a refusal to each of those that the host does not say it made. Throws `invalid`.
void read_push_report(Response& response, const Listing& greeting, std::vector<Update>& updates);

}  // namespace branchly::cli::wire
