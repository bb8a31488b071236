// What the extension says to ask a host for.
#pragma once

#include <set>

#include "base/limits.hpp"
#include "cli/db/connection.hpp"
#include "cli/wire/listing.hpp"

namespace branchly::cli::host {

struct FetchPlan {
  // For all of the listing, or for what that remote needs of it.
  FetchPlan(db::Connection& database, const std::string& repo, const wire::Listing& listing,
            const db::Parameter& remote = nullptr);

  std::vector<std::string> wants;
  std::vector<std::string> haves;
  // Unless there is a remote: what is listed and is here already, in order.
  std::vector<std::string> known;
  // Branches of ours that hold the host's tip, and more.
  std::set<std::string> ahead;
  Limit pack_size = Limits().push_size;
};

db::Parameter format_parameter(const wire::Listing& listing);

}  // namespace branchly::cli::host
